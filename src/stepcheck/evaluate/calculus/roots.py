"""Every zero of a smooth curve on a closed interval, multiple ones too.

Where some derivative keeps its sign, Rolle's theorem brackets the zeros of each lower one.
"""

from itertools import pairwise

from flint import arb, ctx

from stepcheck.differentiate import differentiate
from stepcheck.evaluate.calculus.curve import Univariate
from stepcheck.evaluate.calculus.effort import FINE_BITS
from stepcheck.evaluate.calculus.outcome import UnknownError, error_ball

_MOST_CELLS = 6000
_HIGHEST_DERIVATIVE = 6
_LARGEST_DERIVATIVE = 600


def interior_roots(curve: Univariate, low: arb, high: arb) -> list[arb]:
    """In rising order. A curve that vanishes throughout has none."""
    with ctx.workprec(FINE_BITS):
        if _keeps_sign(curve(low.union(high))):
            return []
        samples = [curve(between(low, high, share)) for share in (0.4871, 0.7137)]
        if all(sample.is_finite() and sample.contains(0) for sample in samples):
            return []
        found = [low]
        for root in _Search(curve).run(low, high):
            if root > found[-1] and root < high:
                found.append(root)
    return found[1:]


def between(low: arb, high: arb, share: float = 0.4871) -> arb:
    """An exact point, off centre so that it is seldom a special one."""
    with ctx.workprec(FINE_BITS):
        if low * high > 0 and not 1 / 16 < high / low < 16:
            return (low * (high / low) ** share).mid()
        return (low + (high - low) * share).mid()


def _keeps_sign(ball: arb) -> bool:
    return ball > 0 or ball < 0


class _Search:
    def __init__(self, curve: Univariate) -> None:
        self.curves = [curve]

    def run(self, low: arb, high: arb) -> list[arb]:
        found: list[arb] = []
        cells, failures = [(low, high)], 0
        for _ in range(_MOST_CELLS):
            if not cells:
                return found
            left, right = cells.pop()
            order = self._steady_order(left.union(right), 1 + failures // 24)
            if order is None:
                failures += 1
                middle = between(left, right)
                cells += [(middle, right), (left, middle)]
            else:
                found += self._descend(order, left, right)
        raise UnknownError("its kinks and poles could not be told apart")

    def _steady_order(self, cell: arb, highest: int) -> int | None:
        for order in range(min(highest, _HIGHEST_DERIVATIVE) + 1):
            if order == len(self.curves):
                last = self.curves[-1]
                if order > 1 and last.size > _LARGEST_DERIVATIVE:
                    break
                self.curves.append(last.like(differentiate(last.term, last.variable)))
            with ctx.workprec(FINE_BITS if cell.rel_accuracy_bits() > 24 else 64):
                if _keeps_sign(self.curves[order].enclosure(cell)):
                    return order
        return None

    def _descend(self, order: int, low: arb, high: arb) -> list[arb]:
        roots: list[arb] = []
        for level in reversed(range(order)):
            points = [(x, self.curves[level](x)) for x in (low, *roots, high)]
            if not all(y.is_finite() for _, y in points):
                raise UnknownError("its kinks and poles could not be located")
            roots = [low] if points[0][1].contains(0) else []
            for (left, before), (right, after) in pairwise(points):
                if after.contains(0):
                    roots.append(right)
                elif before * after < 0:
                    roots.append(self._refined(level, left, right, rising=after > 0))
        return roots

    def _refined(self, level: int, low: arb, high: arb, *, rising: bool) -> arb:
        """Newton's method inside a bracket, then a ball whose ends differ in sign."""
        curve, slope = self.curves[level : level + 2]
        if low < 0 < high and curve(arb(0)).contains(0):
            return arb(0)
        x = between(low, high)
        for _ in range(400):
            y = curve(x)
            step = y / slope(x)
            if y.contains(0) or abs(step) < abs(x) * arb(2) ** (8 - FINE_BITS):
                ball = x + error_ball(4 * step.abs_upper() + abs(x) * arb(2) ** (8 - FINE_BITS))
                if curve(ball.lower()) * curve(ball.upper()) < 0:
                    return ball
                break
            low, high = (low, x) if (y > 0) == rising else (x, high)
            x = (x - step).mid()
            if not low < x < high:
                x = between(low, high)
        raise UnknownError("its kinks and poles could not be located")
