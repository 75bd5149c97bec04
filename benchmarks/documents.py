"""Time `stepcheck check` on a generated paper, and on one with ten times the links.

    python benchmarks/documents.py [--links 300] [--jobs 2]

The paper has definitions, algebra, calculus, sums, figures, equations that are no identities, and
lines that follow from others.
One section in ten holds a slip. The time is that of the whole command, start-up included.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from string import Template

SECTION = Template(r"""
\section{Model $number}
Let $$\sigma > 0$$ and put $$h = T - t$$. The loss is
\begin{align*}
L &= ($a x + $b y)^2 - ($a x - $b y)^2 + \frac{x^2 - $bb}{x - $b} \\
  &= $four_ab x y + \frac{(x - $b)(x + $b)}{x - $b} \\
  &= $four_ab x y + x $sign $b .
\end{align*}
With $$f(x) = e^{$a x} \sin x$$ the slope is $$f'(x) = e^{$a x} ($a \sin x + \cos x)$$, and
\[ \int_0^h e^{-$b s} \, ds = \left[ -\frac{e^{-$b s}}{$b} \right]_0^h
   = \frac{1 - e^{-$b (T - t)}}{$b} . \]
For a positive integer $$n$$,
\[ \sum_{k=1}^n ($a k + $b) = \frac{$a n (n + 1)}{2} + $b n . \]
We solve $$x^2 - $a x + $b = 0$$, and note that $$\frac{$a}{7} \approx $figure$$ and
$$\ln(\sigma^{$a} e^{$b}) = $a \ln \sigma + $b$$. The two balances are
\begin{equation} m g - F_{$number} = $a m w_{$number} \end{equation}
\begin{equation} F_{$number} R^2 = $b J w_{$number} \end{equation}
Eliminating the force gives
\begin{equation} w_{$number} = \frac{m g R^2}{$a m R^2 + $b J} . \end{equation}
""")
LINKS_A_SECTION = 16


def paper(links: int) -> tuple[str, int]:
    """The text, and how many slips it holds."""
    chance = random.Random(links)
    sections, slips = [], 0
    for number in range(-(-links // LINKS_A_SECTION)):
        a, b = chance.sample(range(2, 10), 2)
        wrong = number % 10 == 5
        slips += wrong
        figures = {"bb": b * b, "four_ab": 4 * a * b, "figure": f"{a / 7:.3f}"}
        sign = "-" if wrong else "+"
        sections.append(SECTION.substitute(figures, number=number, a=a, b=b, sign=sign))
    body = "".join(sections)
    return f"\\documentclass{{article}}\n\\begin{{document}}{body}\\end{{document}}\n", slips


def measure(links: int, jobs: int) -> float:
    text, slips = paper(links)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "paper.tex")
        path.write_text(text, encoding="utf-8")
        command = [sys.executable, "-m", "stepcheck", "check", str(path), "--format", "json"]
        start = time.perf_counter()
        done = subprocess.run(
            [*command, "--no-cache", "--jobs", str(jobs)], capture_output=True, check=False
        )
        seconds = time.perf_counter() - start
    steps = json.loads(done.stdout)["steps"]
    errata = sum(step["finding"] == "erratum" for step in steps)
    verdicts = ", ".join(f"{n} {name}" for name, n in Counter(s["verdict"] for s in steps).items())
    print(f"{len(steps)} links in {seconds:.1f} s: {verdicts}; {errata} of {slips} slips reported")
    if errata != slips:
        sys.exit("the report is wrong, so its time means nothing")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--links", type=int, default=300)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    short, long = (measure(scale * arguments.links, arguments.jobs) for scale in (1, 10))
    print(f"ten times the links take {long / short:.1f} times as long")


if __name__ == "__main__":
    main()
