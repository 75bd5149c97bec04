"""Random vectors, lowered to claims about matrices.

Each vector is its mean plus a centred part. Products are expanded in order, and two centred
factors contract to their covariance matrix. A normal vector has no odd moments, and its generating
function, entropy, density and divergences are known in closed form.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.latex import to_latex
from stepcheck.sorts.probability.distributions import Distribution
from stepcheck.sorts.probability.expansion import NoExpansion, replaced, whole
from stepcheck.sorts.probability.model import ENTROPIES, RandomModel, conditioned
from stepcheck.terms import ONE, PI, ZERO, Declared, E, Expectation, Operation, Symbol, Term, call

_OF_MATRICES = ("transpose", "trace", "determinant", "norm", "inner", "dot")
_MOST_WORDS = 400


class _Centred(NamedTuple):
    vector: Term
    transposed: bool = False


_Word: TypeAlias = tuple[Term | _Centred, ...]


def has_vectors(parts: Iterable[Term], model: RandomModel, others: Sequence[Declared]) -> bool:
    parts = [*parts]
    laws = [law.term for x in model.mentioned(*parts) if (law := model.law(x))]
    nodes = {node for part in (*parts, *laws) for node in terms.subterms(part)}
    declared = any(fact.sort == "matrix" and fact.subject in nodes for fact in others)
    return declared or any(isinstance(n, Operation) and n.name in _OF_MATRICES for n in nodes)


def lowered(
    statement: Term, facts: Sequence[Term], model: RandomModel, others: Sequence[Declared]
) -> Claim:
    vectors = _Vectors(model, others)
    statement, *assumed = (
        terms.rewrite(_outer(part), vectors.resolved) for part in (statement, *facts)
    )
    if any(map(model.variables, assumed)) or (
        any(map(model.law, model.variables(statement))) and not _is_equation(statement)
    ):
        raise NoExpansion("a condition on the outcome of a random vector is not checked")
    if vectors.unknowns and not _is_equation(statement):
        raise NoExpansion("an inequality between moments of random vectors is not checked")
    for at in range(len(assumed)):
        match assumed[at]:
            case terms.Relation("=", left, right) if left in vectors.unknowns:
                statement, *assumed = (replaced(p, {left: right}) for p in (statement, *assumed))
    assumed = [
        fact for fact in assumed if len({*terms.children(fact)}) > 1 or not _is_equation(fact)
    ]
    return Claim(statement, tuple(dict.fromkeys((*others, *vectors.declarations, *assumed))))


def _is_equation(statement: Term) -> bool:
    return all(getattr(link, "operator", "") == "=" for link in terms.conjuncts(statement))


def _transpose(term: Term) -> Term:
    if isinstance(term, Operation) and term.name == "transpose":
        return term.arguments[0]
    return term if isinstance(term, terms.Number) else Operation("transpose", (term,))


def _trace(*factors: Term) -> Term:
    return Operation("trace", (terms.product(factors),))


def _outer(term: Term) -> Term:
    """The reader writes a variance as a square, and a covariance as a product. Both are outer."""

    def is_centred(part: Term) -> bool:
        match part:
            case terms.Add((value, terms.Negate(Expectation(body)))):
                return value == body
        return False

    def change(node: Term) -> Term:
        match node:
            case Expectation(terms.Power(base, terms.Number(value=2))) if is_centred(base):
                return Expectation(base * _transpose(base), node.measure, node.given)
            case Expectation(terms.Multiply((one, other))) if is_centred(one) and is_centred(other):
                return Expectation(one * _transpose(other), node.measure, node.given)
        return node

    return terms.rewrite(term, change)


class _Vectors:
    def __init__(self, model: RandomModel, others: Sequence[Declared]) -> None:
        self.model = model
        self.shapes = {
            f.subject: f.parameters for f in others if f.sort == "matrix" and f.parameters
        }
        self.declarations: dict[Term, None] = {}
        self.unknowns: set[Term] = set()

    def resolved(self, node: Term) -> Term:
        match node:
            case Expectation():
                if node.given or conditioned(node)[1]:
                    raise NoExpansion("a conditional expectation of vectors is not checked")
                return self._mean(node.body)
            case Operation(name, (vector,)) if name in ENTROPIES:
                spread = self._normal(vector)[1]
                return call("ln", Operation("determinant", (2 * PI * E * spread,))) / 2
            case Operation("relative entropy", (first, second)):
                (m, a), (n, b) = self._normal(first), self._normal(second)
                logs = [call("ln", Operation("determinant", (each,))) for each in (b, a)]
                distance = _transpose(n - m) * b**-1 * (n - m)
                return (_trace(b**-1, a) - _trace(b**-1, b) + distance + logs[0] - logs[1]) / 2
            case Operation("density", (subject, value)):
                mean, spread = self._normal(subject)
                distance = _transpose(value - mean) * spread**-1 * (value - mean)
                scale = call("sqrt", Operation("determinant", (2 * PI * spread,)))
                return E ** (-distance / 2) / scale
            case terms.Relation("sim", left, right) if Distribution.of(right):
                pairs = zip(self._normal(left), self._normal(right), strict=True)
                return terms.all_of(terms.compare(one, "=", other) for one, other in pairs)
        return node

    def _normal(self, subject: Term) -> tuple[Term, Term]:
        """The mean and covariance of a normal law, or of a linear function of normal vectors."""
        if law := Distribution.of(subject):
            return self._parameters(law, subject)
        variables = self.model.variables(subject)
        linear = all(sum(isinstance(x, _Centred) for x in w) <= 1 for w in self._words(subject))
        if not (variables and linear and self._are_normal(variables)):
            raise NoExpansion(f"the law of ${to_latex(subject)}$ is not known")
        mean = self._mean(subject)
        return mean, self._mean((subject - mean) * _transpose(subject - mean))

    def _are_normal(self, variables: frozenset[Term]) -> bool:
        model = self.model
        apart = all(model.independent(frozenset((x,)), variables - {x}) for x in variables)
        return apart and all(map(model.law, variables))

    def _parameters(self, law: Distribution, subject: Term) -> tuple[Term, Term]:
        if law.row.name != "normal" or self.model.variables(law.term):
            raise NoExpansion("among laws of vectors only the normal one is known")
        mean, spread = law.parameters
        size = self._size(subject, mean, spread)
        if not any(n in self.shapes or _looks_like_a_matrix(n) for n in terms.subterms(spread)):
            raise NoExpansion(f"${to_latex(spread)}$ is not known to be a covariance matrix")
        for part, columns in ((subject, ONE), (mean, ONE), (spread, size)):
            self._shaped(part, size, columns)
        if isinstance(spread, Symbol) and spread.name not in ("I", r"\mathbf{I}"):
            self.declarations[terms.compare(Operation("definiteness", (spread,)), ">", 0)] = None
        return mean, spread

    def _size(self, *parts: Term) -> Term:
        known = (self.shapes[part][0] for part in parts if part in self.shapes)
        return next(
            known,
            next((shape[0] for shape in self.shapes.values() if shape[1] == ONE), Symbol("n")),
        )

    def _shaped(self, name: Term, rows: Term, columns: Term) -> None:
        if isinstance(name, Symbol) and name not in self.shapes and "I" not in name.name:
            self.shapes[name] = rows, columns
            self.declarations[Declared(name, "matrix", (rows, columns))] = None

    def _unknown(self, name: str, rows: Term, columns: Term) -> Term:
        self.unknowns.add(letter := Symbol(name))
        self._shaped(letter, rows, columns)
        return letter

    def _centre(self, x: Term) -> Term:
        if law := self.model.law(x):
            return self._parameters(law, x)[0]
        if not isinstance(x, Symbol) or self.shapes.get(x, (ONE, ZERO))[1] != ONE:
            raise NoExpansion(f"${to_latex(x)}$ is not known to be a vector")
        return self._unknown(rf"\mathbb{{E}}[{x.name}]", self._size(x), ONE)

    def _covariance(self, x: Term, y: Term) -> Term:
        if x == y and (law := self.model.law(x)):
            return self._parameters(law, x)[1]
        if self.model.independent(frozenset((x,)), frozenset((y,))):
            return ZERO
        if repr(x) > repr(y):
            return _transpose(self._covariance(y, x))
        name = rf"\mathrm{{Cov}}({to_latex(x)}, {to_latex(y)})"
        found = self._unknown(name, self._size(x), self._size(y))
        if x == y:
            self.declarations[terms.compare(Operation("definiteness", (found,)), ">", 0)] = None
        return found

    def _mean(self, body: Term) -> Term:
        random = self.model.variables
        match body:
            case _ if not random(body):
                return body
            case terms.Add() | terms.Negate():
                return terms.map_children(body, self._mean)
            case Operation("trace", (inner,)):
                return _trace(self._mean(inner))
            case terms.Power(base, exponent) if base == E:
                return self._generating(exponent)
            case terms.Call("exp", (exponent,)):
                return self._generating(exponent)
        return terms.total(map(self._contracted, self._words(body)))

    def _generating(self, exponent: Term) -> Term:
        mean, variance = self._normal(exponent)
        return E ** (mean + variance / 2)

    def _words(self, term: Term) -> list[_Word]:
        if not self.model.variables(term):
            return [(term,)] if term != ZERO else []
        match term:
            case terms.Add(parts):
                return [word for part in parts for word in self._words(part)]
            case terms.Negate(operand):
                return [(terms.as_term(-1), *word) for word in self._words(operand)]
            case terms.Divide(top, bottom) if not self.model.variables(bottom):
                return [(1 / bottom, *word) for word in self._words(top)]
            case Operation("transpose", (inner,)):
                return [tuple(map(_flipped, word[::-1])) for word in self._words(inner)]
            case Operation("inner" | "dot", (one, other)):
                return self._words(_transpose(one) * other)
            case terms.Power(Operation("norm", (inner, *order)), terms.Number(value=2)) if (
                order in ([], [terms.as_term(2)])
            ):
                return self._words(_transpose(inner) * inner)
            case terms.Power(base, exponent) if whole(exponent) == 2:
                return self._words(base * base)
            case terms.Multiply(factors):
                found: list[_Word] = [()]
                for words in map(self._words, factors):
                    found = [(*one, *other) for one in found for other in words]
                    if len(found) > _MOST_WORDS:
                        raise NoExpansion("an expectation has too many terms to expand")
                return found
        if not self.model.entry(term):
            raise NoExpansion(f"the expectation of ${to_latex(term)}$ is not known")
        return [*self._words(self._centre(term)), (_Centred(term),)]

    def _contracted(self, word: _Word) -> Term:
        centred = [x for x in word if isinstance(x, _Centred)]
        gaps: list[list[Term]] = [[]]
        for factor in word:
            if isinstance(factor, _Centred):
                gaps.append([])
            else:
                gaps[-1].append(factor)
        before, *between = map(terms.product, gaps)
        normal = self._are_normal(frozenset(x.vector for x in centred))
        if len(centred) < 2 or (normal and len(centred) % 2):
            return ZERO if centred else before
        turns = [x.transposed for x in centred]
        if len(centred) == 2:
            shared, middle = self._covariance(centred[0].vector, centred[1].vector), between[0]
            if shared == ZERO:
                return ZERO
            if turns == [True, False]:
                inner = _trace(middle, _transpose(shared))
            elif turns == [False, True]:
                inner = terms.product((middle, shared))
            elif middle != ONE:
                turned = _transpose(middle)
                inner = turned * shared if turns[0] else shared * turned
            else:
                raise NoExpansion("the order of a product of vectors is not clear")
            return terms.product((before, inner, between[1]))
        if normal and turns == [True, False] * 2 and len({x.vector for x in centred}) == 1:
            spread, (a, scale, b, after) = self._covariance(*[centred[0].vector] * 2), between
            crossed = _trace(a, spread, b, spread) + _trace(a, spread, _transpose(b), spread)
            return terms.product(
                (before, scale, _trace(a, spread) * _trace(b, spread) + crossed, after)
            )
        raise NoExpansion("a higher moment of random vectors is not known")


def _flipped(factor: Term | _Centred) -> Term | _Centred:
    return (
        factor._replace(transposed=not factor.transposed)
        if isinstance(factor, _Centred)
        else _transpose(factor)
    )


def _looks_like_a_matrix(node: Term) -> bool:
    name = node.name if isinstance(node, Symbol) else ""
    return name.lstrip("\\")[:1].isupper() or "bf{" in name or "bold" in name
