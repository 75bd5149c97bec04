r"""Densities such as `p(x | y)`, and claims with `\propto`.

`p(x | y)` is the probability that a variable takes the value `x`, given that another takes `y`.
Each letter, such as `p` or `q`, is a joint law of its own. An integral over all of `x` is a sum.
"""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import combinations

from stepcheck import terms
from stepcheck.sorts.probability.distributions import Distribution
from stepcheck.sorts.probability.expansion import NoExpansion, indicator, replaced
from stepcheck.sorts.probability.samples import OPEN_END, is_open
from stepcheck.terms import ONE, Apply, Declared, Expectation, Operation, Symbol, Term, compare

_NAME = re.compile(r"(?P<letter>.+?)(?:_\{(?P<label>.*?)(?:, )?(?:(?P<count>\d+)\|\d+)?\})?")
_DECORATION = re.compile(r"[_^].*|\\(?:tilde|hat|bar|mathbf|boldsymbol)|[{}]")
_GREEK = re.compile(r"(?:\\\w+\{)?\\(?!math|bold)")
_WHOLE_LINE = (-terms.INFINITY, terms.INFINITY)


def parts_of(
    node: Term, letters: Collection[str]
) -> tuple[str, Sequence[Term], Sequence[Term]] | None:
    """The law of a density, its arguments, and those behind its bar."""
    found = _NAME.fullmatch(node.name) if isinstance(node, Apply) else None
    if not found or found["letter"] not in letters or not isinstance(node, Apply):
        return None
    if any(node.orders):
        raise NoExpansion("the derivative of a density is not known")
    count = int(found["count"] or len(node.arguments))
    label = found["label"] or ""
    # The subscript of `p_{X|Y}` only repeats the arguments.
    named = label and not re.fullmatch(r"[A-Z,|]+", label)
    return (
        found["letter"] + (f"_{{{label}}}" if named else ""),
        node.arguments[:count],
        node.arguments[count:],
    )


class Densities:
    def __init__(self, letters: Collection[str], statement: Term) -> None:
        self.letters = letters
        self.calls = [f for node in terms.subterms(statement) if (f := parts_of(node, letters))]
        self.laws: dict[str, dict[str, Symbol]] = {}
        self.together: set[frozenset[str]] = set()

    @property
    def doubt(self) -> str:
        r"""`u_1` and `u_2`, or `u` and `\tilde u`, may be two values of one variable."""
        names = sorted({name for each in self.laws.values() for name in each})
        for pair in combinations(names, 2):
            related = len({_DECORATION.sub("", name) for name in pair}) == 1
            if related and not any(group.issuperset(pair) for group in self.together):
                return f"${pair[0]}$ and ${pair[1]}$ may be values of one variable"
        for _, values, _ in self.calls:
            # The reader does not tell `p(x; \theta)` from `p(x, \theta)`.
            last = values[-1]
            alone = any(last in own[:-1] or own == (last,) for _, own, _ in self.calls)
            if values[1:] and not alone and isinstance(last, Symbol) and _GREEK.match(last.name):
                return f"${last.name}$ may be a parameter"
        return ""

    def _law(self, name: str) -> str:
        r"""The `p` beside `p_\theta` is the same law, but `p_r` and `p_g` are two."""
        letter = name.partition("_")[0]
        labelled = {law for law, _, _ in self.calls if law.startswith(f"{letter}_")}
        return letter if len(labelled) < 2 else name

    def written(self, term: Term) -> Term:
        if isinstance(term, terms.Integral | terms.Sum) and self._runs_over_values(term):
            index, body = term.variable, term.body
            for node in terms.subterms(body):
                if isinstance(node, terms.Indexed) and node.indices == (index,):
                    # `\sum_i p(u_i)` runs over the values of one variable.
                    value = Symbol(node.name)
                    body = replaced(body, {node: value})
                    if index in terms.free_symbols(body):
                        raise NoExpansion("a sum over densities is not known")
                    index = value
                    break
            return terms.Sum(self.written(body), index, ONE, OPEN_END)
        if isinstance(term, Operation) and term.name == "multiple":
            return terms.product(map(self.written, term.arguments))
        if isinstance(term, Symbol) and term.name in self.letters:
            raise NoExpansion(f"${term.name}$ stands both for a density and for a number")
        if not (found := parts_of(term, self.letters)):
            return terms.map_children(term, self.written)
        law, values, given = self._law(found[0]), found[1], found[2]
        names = [str(getattr(each, "name", "")).replace("'", "") for each in (*values, *given)]
        self.together.add(frozenset(names))
        if len({*names}) < len(names):
            raise NoExpansion("a density holds one letter twice")
        event, *conditions = (
            terms.all_of(self._event(law, each) for each in part)
            for part in (values, given)
            if part
        )
        return Expectation(
            Operation("given", (indicator(event), *conditions)) if given else indicator(event)
        )

    def _runs_over_values(self, node: terms.Integral | terms.Sum) -> bool:
        found = (parts_of(each, self.letters) for each in terms.subterms(node.body))
        if not any(
            node.variable in terms.free_symbols(x) for f in found if f for x in (*f[1], *f[2])
        ):
            return False
        if node.lower is None or is_open(node) or (node.lower, node.upper) == _WHOLE_LINE:
            return True
        raise NoExpansion("whether a sum or an integral takes in all values is not known")

    def _event(self, law: str, value: Term) -> Term:
        if not isinstance(value, Symbol):
            raise NoExpansion("which variable a density belongs to is not known")
        if ":" in value.name or "<" in value.name or "dots" in value.name:
            raise NoExpansion(f"${value.name}$ may stand for several variables")
        name = value.name.replace("'", "")
        variables = self.laws.setdefault(law, {})
        label = f"^{{{law}}}" if len(self.laws) > 1 and law != next(iter(self.laws)) else ""
        variable = variables.setdefault(name, Symbol(rf"\mathsf{{{name}}}{label}".replace("_", "")))
        return compare(variable, "=", value)

    def declarations(self, stated: Sequence[Declared]) -> list[Declared]:
        """What is declared of a letter, small or capital, is said of the variable behind it."""
        groups = [Operation("jointly", tuple(each.values())) for each in self.laws.values()]
        found = [Declared(x, "random") for group in groups for x in group.arguments]
        found += [Declared(Operation("independent", tuple(groups)), "random")] * (len(groups) > 1)
        own = next(iter(self.laws.values()), {})
        values = {Symbol(name) for each in self.laws.values() for name in each}
        variables: dict[Term, Term] = {Symbol(name.upper()): x for name, x in own.items()}
        variables |= {Symbol(name): x for name, x in own.items()}
        for fact in stated:
            if isinstance(fact.subject, Operation):
                moved = replaced(fact, variables)
                found += [moved] if isinstance(moved, Declared) else []
            if fact.subject in variables and any(map(Distribution.of, fact.parameters)):
                raise NoExpansion("a density with a named law is written as in $f_X(x)$")
            if values.isdisjoint(terms.subterms(fact.subject)):
                found.append(fact)
        return found


def proportional(statement: Term, letters: Collection[str]) -> tuple[Term, list[Term]]:
    """The claim for the likeliest variable, and for each other one that may be meant.

    Two sides are proportional if their ratio is the same at two values of the variable.
    """
    match statement:
        case terms.Relation("=", left, Operation("multiple", (right, _))):
            pass
        case _:
            return statement, []
    shared = terms.free_symbols(left) & terms.free_symbols(right)
    own = parts_of(left, letters) or (
        isinstance(left, Operation) and left.name == "density" and (0, left.arguments[1:])
    )
    variables = [x for x in own[1] if isinstance(x, Symbol)] if own else []
    uses = Counter(node for node in terms.subterms(statement) if node in shared)
    usual = (r"\theta", "x", r"\lambda", r"\mu", "p", "z", r"\tau", "w", "y")
    ranked = sorted(
        shared,
        key=lambda x: (-uses[x], usual.index(x.name) if x.name in usual else len(usual), x.name),
    )
    if not (variables or ranked):
        raise NoExpansion("in which variable the sides are proportional is not known")

    def in_variables(chosen: Sequence[Symbol]) -> Term:
        moved = {x: terms.fresh_symbol(x, statement) for x in chosen}
        return compare(left * _moved(right, moved), "=", _moved(left, moved) * right)

    likely = [x for x in ranked[1:] if x.name in usual or ranked[0].name not in usual]
    others = [] if variables else [in_variables([x]) for x in likely]
    return in_variables(variables or ranked[:1]), others


def _moved(term: Term, values: dict[Symbol, Symbol]) -> Term:
    return replace(terms.substitute(term, dict(values)), span=None)
