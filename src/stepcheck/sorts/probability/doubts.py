"""Signs that a claim rests on something unsaid, so that a failure would not refute it."""

import re
from collections.abc import Sequence

from stepcheck import terms
from stepcheck.latex import to_latex
from stepcheck.sorts.probability.expansion import NoExpansion
from stepcheck.sorts.probability.model import RandomModel, split
from stepcheck.sorts.probability.samples import OPEN_END
from stepcheck.terms import Apply, Expectation, Indexed, Symbol, Term

_LOOKS_RANDOM = re.compile(r"[A-Z]|\\(?:hat|tilde|bar|(?:var)?epsilon|xi)")
_OPERATOR = re.compile(r"[EPVDHI]|\\math\w+\{.+\}")


def doubt_of(statement: Term, facts: Sequence[Term], model: RandomModel) -> str:
    means = [
        n
        for part in (statement, *facts)
        for n in terms.subterms(part)
        if isinstance(n, Expectation)
    ]
    if len({mean.measure for mean in means}) > 1:
        raise NoExpansion("it has expectations under several measures")
    if (
        means
        and means[0].measure.strip("}")[-1:] not in ("", "P")
        and (model.brownian or any(map(model.law, model.mentioned(statement))))
    ):
        return "under which measure the declared laws hold is not given"
    variables = model.mentioned(statement)
    for variable in sorted(variables, key=repr):
        if model.has(variable, "unknown law"):
            return f"the law of ${to_latex(variable)}$ is not among those known"
        if isinstance(variable, Indexed) and model.has(variable, "event"):
            return "how the events of a family are related is not given"
    for fact in facts:
        if any(terms.children(index) for x in model.members(fact) for index in x.indices):
            return "a recurrence between random variables is not solved"
    for node in terms.subterms(statement):
        is_value = isinstance(node, terms.Relation) and isinstance(node.right, Indexed)
        if (
            is_value
            and model.entry(terms.children(node)[0])
            and not model.variables(terms.children(node)[1])
        ):
            return "whether a sequence lists all the values of a variable is not given"
    outside = terms.rewrite(statement, lambda n: terms.ZERO if isinstance(n, Expectation) else n)
    laws = [law.term for x in variables if (law := model.law(x))]
    inside = {getattr(n, "name", "") for p in (*means, *facts, *laws) for n in terms.subterms(p)}
    for node in terms.subterms(outside):
        if (
            isinstance(node, Symbol | Apply | Indexed)
            and node.name not in inside
            and not model.entry(node)
        ):
            # As in `\sigma_X`, `\mathrm{Skew}(X)` or `E X`.
            named = any(map(model.mentioned, split(node.name)[1])) and not model.variables(node)
            called = isinstance(node, Apply) and any(map(model.variables, node.arguments))
            # The `f(x)` or `p_i` beside an expectation may be its law.
            called |= bool(means) and not (isinstance(node, Symbol) or model.variables(node))
            stray = _OPERATOR.fullmatch(node.name) and model.variables(outside)
            if named or called or stray:
                return f"what ${node.name}$ stands for is not given"
    steady = {
        n.name
        for p in (outside, *facts, *laws)
        for n in terms.subterms(p)
        if isinstance(n, Symbol | Indexed)
    }
    for mean in (node for node in terms.subterms(statement) if isinstance(node, Expectation)):
        names = {
            n.name
            for n in terms.subterms(mean)
            if isinstance(n, Symbol | Indexed) and not model.entry(n)
        }
        times = {
            x.name
            for n in terms.subterms(mean)
            if isinstance(n, Apply) and model.variables(n)
            for x in terms.free_symbols(n)
        }
        for name in sorted(names - steady - times - {OPEN_END.name}):
            if _LOOKS_RANDOM.match(name) or not model.mentioned(mean):
                return f"whether ${name}$ is random is not given"
    return ""
