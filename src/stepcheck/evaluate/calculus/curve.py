"""A term as a function of its one variable, at whatever precision a method needs."""

from flint import arb, ctx

from stepcheck import terms
from stepcheck.evaluate.calculus.compiler import Closure, RealCompiler, closure
from stepcheck.evaluate.calculus.effort import FINE_BITS, Effort
from stepcheck.evaluate.calculus.outcome import UndefinedError
from stepcheck.terms import Symbol, Term, free_symbols, subterms

_HIGHEST_PRECISION = 2400


class Univariate:
    def __init__(self, term: Term, variable: Symbol, work: Effort) -> None:
        self.term = term
        self.variable = variable
        self.work = work
        nodes = list(subterms(term))
        self.size = len(nodes)
        # Such a curve has values at points, but no enclosures over wide balls.
        self.is_nested = any(
            isinstance(node, terms.Binder) and free_symbols(node) for node in nodes
        )
        self._closures: dict[int, Closure] = {}

    def like(self, term: Term) -> "Univariate":
        return Univariate(term, self.variable, self.work)

    def at(self, bits: int) -> "Univariate":
        return Univariate(self.term, self.variable, self.work.at(bits))

    def compiled(self) -> Closure:
        """At the precision in force."""
        if ctx.prec not in self._closures:
            compiler = RealCompiler(self.variable, self.work)
            self._closures[ctx.prec] = closure(compiler.compile(self.term))
        return self._closures[ctx.prec]

    def __call__(self, x: arb) -> arb:
        self.work.budget.spend(self.size * (1 + (ctx.prec // 400) ** 2))
        result: arb = self.compiled()(x)
        return result

    def enclosure(self, x: arb) -> arb:
        """Not finite, rather than an error, where the curve is undefined."""
        try:
            return self(x)
        except UndefinedError:
            return arb.nan()

    def accurate(self, x: arb, bits: int, tolerance: arb | None = None) -> arb:
        """Raise the precision until the value has `bits` bits, or an error within `tolerance`."""
        result, precision = self(x), ctx.prec
        while (
            result.rel_accuracy_bits() < bits
            and not (tolerance is not None and result.is_finite() and result.rad() <= tolerance)
            and precision < min(_HIGHEST_PRECISION, 8 * bits + FINE_BITS)
            and not self.is_nested
        ):
            precision *= 2
            with ctx.workprec(precision):
                result = self(x)
        return result


def constant(term: Term, work: Effort) -> arb:
    """A closed term to `FINE_BITS` or more; what looks like zero is looked at again, closer."""
    precision = max(FINE_BITS, ctx.prec)
    for factor in (1, 6):
        with ctx.workprec(precision * factor):
            result: arb = closure(RealCompiler(None, work).compile(term))(arb(0))
        if result.rel_accuracy_bits() > precision - 64:
            break
    return result
