"""Expectations worked out by rules that hold under every law that the model allows.

A variable is integrated out once it has a law and is independent of the rest. What remains is
factored by independence, reduced by the tower rule, and named as an unknown number.
"""

import re

from stepcheck import terms
from stepcheck.latex import ReadError, read, to_latex
from stepcheck.sorts.probability import paths, samples
from stepcheck.sorts.probability.distributions import mean_over, within_support
from stepcheck.sorts.probability.equations import LinearSdeSolver
from stepcheck.sorts.probability.expansion import (
    Monomial,
    NoExpansion,
    expanded,
    indicator,
    ordered,
    plus,
    times,
    whole,
    written,
)
from stepcheck.sorts.probability.facts import RandomFacts
from stepcheck.sorts.probability.gaussian import Gaussian
from stepcheck.sorts.probability.model import RandomModel, Variables, conditioned, family_of
from stepcheck.sorts.probability.processes import with_future
from stepcheck.terms import ONE, ZERO, Apply, Expectation, Indexed, Operation, Symbol, Term

_FILTRATION = re.compile(
    r"\\math(?:cal|scr)\{[FGH]\}(?:\^\{?\w\}?)?_\{?(.+?)\}?(?:\^\{?\w\}?)?|F_\{?(.+?)\}?"
)
_NONE: Variables = frozenset()


def filtration_time(mean: Expectation) -> Term | None:
    found = _FILTRATION.fullmatch(mean.given)
    try:
        return read(found[1] or found[2]) if found else None
    except ReadError:
        return None


class Moments:
    """`unknowns` are the expectations that the model leaves open, each with its name."""

    def __init__(
        self, model: RandomModel, facts: RandomFacts, solver: LinearSdeSolver | None = None
    ) -> None:
        self.model, self.facts, self.solver = model, facts, solver
        self.unknowns: dict[Term, Term] = {}
        self.now: Term = ZERO

    def resolved(self, term: Term) -> Term:
        """With each expectation worked out, the innermost first."""
        if isinstance(term, terms.Integral | terms.Sum):
            with self.facts.inside(term):
                term = terms.map_children(term, self.resolved)
            return samples.marginalised(term, self) if isinstance(term, terms.Sum) else term
        term = terms.map_children(term, self.resolved)
        if not isinstance(term, Expectation):
            return term
        body, conditions = conditioned(term)
        body = terms.rewrite(body, _without_zeros)
        if term.given:
            return self._given_the_past(body, filtration_time(term))
        return self._conditional(body, conditions) if conditions else self.mean(body)

    def mean(self, term: Term, given: Variables = _NONE) -> Term:
        parts = expanded(term, lambda node: bool(self.model.variables(node) - given))
        return plus(times(c, self._mean(m, given) if m else ONE) for m, c in parts.items())

    def _given_the_past(self, body: Term, now: Term | None) -> Term:
        model = self.model
        present = frozenset(map(Symbol, model.brownian))
        if now is None or not present:
            raise NoExpansion("what an expectation is conditional on is not known")
        if self.solver and self.solver.origin == now and model.variables(body) - present:
            return self.mean(body)
        if model.variables(body) - present:
            raise NoExpansion("how a random variable depends on the past is not given")
        self.facts.need(terms.compare(now, ">=", 0))
        earlier, self.now = self.now, now
        found = self.mean(with_future(body, now, model, self.facts), present)
        self.now = earlier
        return found

    def _conditional(self, body: Term, conditions: tuple[Term, ...]) -> Term:
        model = self.model
        values: dict[Term, Term] = {}
        events: list[Term] = []
        for condition in conditions:
            match condition:
                case terms.Relation("=", left, right) if not model.variables(right) and (
                    self._has_density(left)
                ):
                    values[left] = right
                case _ if model.is_event(condition):
                    events.append(condition)
                case _:
                    values[condition] = condition
        weight = indicator(terms.all_of(events)) if events else ONE
        if not values:
            return self.mean(times(body, weight)) / self.mean(weight)
        top = self._given_values(times(body, weight), values)
        return top / self._given_values(weight, values) if events else top

    def _has_density(self, term: Term) -> bool:
        variables, model = self.model.variables(term), self.model
        laws = (
            model.is_motion(x) or ((law := model.law(x)) and not law.row.discrete)
            for x in variables
        )
        return bool(variables) and all(laws)

    def _given_values(self, body: Term, values: dict[Term, Term]) -> Term:
        model = self.model
        marks = {key: self.facts.fresh("y") for key in values}
        block = _NONE.union(*map(model.variables, (body, *values)))
        if (
            all(map(model.is_gaussian, block))
            and not model.ancestors(block)
            and self.are_joint(block)
        ):
            gaussian = Gaussian(model, self.facts, block)
            joint, forms = gaussian.joint, [gaussian.form(key) for key in values]
            for key, linear in zip(values, forms, strict=True):
                if not linear or not linear[0]:
                    raise NoExpansion("a condition is not linear in the normal variables")
                joint = joint.given(linear[0], marks[key] - linear[1])
                body = gaussian.replaced(body, linear[0], marks[key] - linear[1])
            self.facts.random.update(marks.values())
            return terms.substitute(
                gaussian.mean(body, joint), {marks[k]: v for k, v in values.items()}
            )
        if not all(map(model.entry, values)):
            raise NoExpansion("a condition is neither an event nor a random variable")
        given = frozenset(values)
        observed = [x for x in values if model.parents(x) - given]
        if not observed:
            found = self.mean(body, given)
            if values.keys() != {*values.values()} and _conditionals(found):
                raise NoExpansion("a conditional law is not known")
            return terms.rewrite(found, lambda node: values.get(node, node))
        # Bayes' rule: the density of what was observed weights the law of its parents.
        hidden = model.ancestors(observed) - given
        if not all(self._stands_apart(frozenset((x,)), given | hidden) for x in observed):
            raise NoExpansion("the joint law of the conditions is not known")
        laws = ((x, model.law(x)) for x in observed)
        weight = times(*(within_support(law, values[x], self.facts) for x, law in laws if law))
        inner = terms.rewrite(
            self.mean(body, given | hidden), lambda n: values[n] if n in observed else n
        )
        if any(values[x] == x for x in observed) or given - {*observed}:
            raise NoExpansion("a posterior law needs the observed values")
        return self.mean(times(inner, weight)) / self.mean(weight)

    def _mean(self, monomial: Monomial, given: Variables) -> Term:
        model, term = self.model, written(monomial)
        variables = model.variables(term) - given
        for rule in (self._factored, self._by_tower):
            if (found := rule(monomial, given)) is not None:
                return found
        if found := samples.mean(monomial, given, self) or paths.mean(monomial, given, self):
            return found
        everything = variables | given
        leaves = variables - model.ancestors(everything)
        block = frozenset(filter(model.is_gaussian, leaves))
        if block and self.are_joint(block) and self._stands_apart(block, everything):
            return self._next(Gaussian(model, self.facts, block, self.now).mean(term), given)
        for variable in sorted(leaves, key=repr):
            alone, law = frozenset((variable,)), model.law(variable)
            if law and self._stands_apart(alone, everything):
                if model.is_gaussian(variable):
                    return self._next(Gaussian(model, self.facts, alone).mean(term), given)
                return self._next(mean_over(term, variable, law, self.facts, model.unit), given)
        if given and model.independent(variables, given) and not model.variables(term) & given:
            return self._mean(monomial, _NONE)
        return self._unknown(term, given)

    def _next(self, inner: Term, given: Variables) -> Term:
        if not self.model.variables(inner) - given:
            return inner
        inner = self.facts.closed(inner)
        if any(self.model.variables(each) - given for each in terms.operators(inner)):
            # Taken whole, since the rules for sums and integrals are meant for samples and paths.
            whole_ = Operation("kept", (inner,))
            return terms.rewrite(self.mean(whole_, given), _released)
        return self.mean(inner, given)

    def are_joint(self, block: Variables) -> bool:
        model = self.model
        pairs = ((a, b) for a in block for b in block if a != b)
        if model.separate or all(
            frozenset((a, b)) in model.covariances
            or (model.is_motion(a) and model.covariance(a, b))
            for a, b in pairs
        ):
            return True
        return all(self._stands_apart(frozenset((x,)), block) for x in block)

    def _stands_apart(self, block: Variables, everything: Variables) -> bool:
        """Whether the block has its declared law, whatever the values of the others."""
        model = self.model
        above = model.ancestors(block)
        others = everything - block - above
        if model.independent(block, others, above):
            return True
        return model.independent(block | above, others | model.ancestors(others))

    def _factored(self, monomial: Monomial, given: Variables) -> Term | None:
        model, factors = self.model, ordered(monomial)
        for first in factors if factors[1:] else ():
            own = model.variables(first[0]) - given
            for _ in factors:
                linked = {pair for pair in factors if samples.meet(model.variables(pair[0]), own)}
                own = _NONE.union(*(model.variables(atom) for atom, _ in linked)) - given
            others = _NONE.union(*(model.variables(atom) for atom, _ in monomial - linked)) - given
            these, those = ((x | model.ancestors(x)) - given for x in (own, others))
            if others and model.independent(these, those, given):
                return times(
                    self._mean(frozenset(linked), given), self._mean(monomial - linked, given)
                )
        return None

    def _by_tower(self, monomial: Monomial, given: Variables) -> Term | None:
        """`E[f(Y) Z] = E[f(Y) E[Z | Y]]`, used in the direction that gives a normal form."""
        variables = self.model.variables
        atoms = [
            (a, n) for a, n in ordered(monomial) if _is_conditional(a) and variables(a) > given
        ]
        if not atoms:
            return None
        finest = max((variables(atom) for atom, _ in atoms), key=len)
        rest = {pair for pair in monomial if not variables(pair[0]) <= finest}
        if rest:
            return self.mean(
                times(written(monomial - rest), self.mean(written(rest), finest)), given
            )
        (atom, power), *others = (pair for pair in atoms if variables(pair[0]) == finest)
        others += [
            pair
            for pair in monomial - {(atom, power)}
            if any(variables(c) == finest for c in _conditionals(pair[0]))
        ]
        if others or whole(power) != 1:
            return None
        return self.mean(times(written(monomial - {(atom, power)}), terms.children(atom)[0]), given)

    def _unknown(self, term: Term, given: Variables) -> Term:
        model = self.model
        if given:
            atom = Operation("conditional", (term, *sorted(given, key=repr)))
            self.unknowns[atom] = atom
            return atom
        members = model.variables(term)
        if len(members) == 1 and model.has(member := next(iter(members)), "iid"):
            first = terms.named_member(Indexed(family_of(member), (ONE,)))
            term = terms.rewrite(term, lambda node: first if node == member else node)
        return self.named(Expectation(term))

    def named(self, value: Term) -> Term:
        """An unknown number, or an unknown function of the indices and bound letters in it."""
        indices = {i for n in terms.subterms(value) if isinstance(n, Indexed) for i in n.indices}
        letters = sorted(terms.free_symbols(value) & {*self.facts.bound, *indices}, key=repr)
        name = rf"\left({to_latex(value)}\right)"
        found = Apply(name, tuple(letters), (0,) * len(letters)) if letters else Symbol(name)
        self.unknowns[found] = value
        return found


def _without_zeros(node: Term) -> Term:
    """As in a covariance of centred variables."""
    if not isinstance(node, terms.Add):
        return node
    return terms.total(part for part in node.terms if part != -ZERO)


def _is_conditional(term: Term) -> bool:
    return isinstance(term, Operation) and term.name == "conditional"


def _conditionals(term: Term) -> list[Term]:
    return [node for node in terms.subterms(term) if _is_conditional(node)]


def _released(node: Term) -> Term:
    return node.arguments[0] if isinstance(node, Operation) and node.name == "kept" else node
