"""Points on and beside the edges of a claim: its kinks, and where an inequality is tightest."""

import itertools
from collections.abc import Iterable, Iterator

from stepcheck.evaluate.points import descent, lines
from stepcheck.evaluate.points.charts import Chart
from stepcheck.evaluate.points.trial import Point
from stepcheck.terms import (
    Relation,
    free_symbols,
)


def on_lines(bases: Iterable[Point], *, scanning: bool = True) -> Iterator[Point]:
    """Where the lines through these points, one symbol at a time, cross an edge."""
    for base in bases:
        edges = lines.edges(base.chart)
        if not scanning:
            edges = {edge: False for edge, decisive in edges.items() if decisive}
        for name in base.chart.names:
            yield from lines.along(base, name, edges)


def boundaries(chart: Chart) -> Iterator[Chart]:
    """The parts of a chart on which one of its inequalities is an equation."""
    closed = [part for part in chart.conditions if getattr(part, "operator", "")[1:] == "="]
    for relation in (*lines.turning_relations(chart.statement), *closed):
        if isinstance(relation, Relation) and free_symbols(relation) <= chart.symbols:
            yield from itertools.islice(chart.tied(relation), 6)


def downhill(bases: list[Point], *, smooth: bool) -> Iterator[Point]:
    for base in bases[:4]:
        for shortfall in descent.shortfalls(base.chart.statement):
            yield from descent.descend(base, [*descent.needs(base.chart), -shortfall])
    if not smooth:
        # A kink may enclose an island that no line through a known point crosses.
        edges = lines.edges(bases[0].chart)
        for edge in [e for e in edges if edges[e] and len(free_symbols(e)) > 1][:6]:
            for goal in (edge, -edge):
                yield from descent.descend(bases[0], [*descent.needs(bases[0].chart), goal])
