"""Reports made up for the tests, and the outside programs that judge the formats."""

import os
import re
import shutil
import subprocess

import pytest

from stepcheck.claims import Verdict
from stepcheck.records import Curve, Edit, Finding, Plot, Problem, Record, Report, Role, Source

LONG_SUM = " + ".join(rf"\frac{{a_{{{k}}} x^{{{k}}}}}{{{k}!}}" for k in range(1, 31))
PAPER = "Expand the square.\n\\[\n  (a+b)^2 = a^2 + ab + b^2\n\\]\nSo $\\sqrt{x^2} = x$, $y = 2$.\n"


def step(id, claim, verdict=Verdict.PROVED, method="polynomial normal form", **fields):
    fields.setdefault("section", "The heat equation")
    return Record("paper", id, claim, verdict, method, **fields)


def given(id, claim, role, **fields):
    return step(id, claim, Verdict.GIVEN, "recorded", role=role, **fields)


def audit_records():
    yield given("gbm", r"dS = \mu S\,dt + \sigma S\,dW", Role.ASSUMPTION, label="Section 2")
    yield given("unused", "q = 0", Role.ASSUMPTION, label="Dividends", says="There is no dividend.")
    yield given("kernel", "", Role.THEOREM, label="Kernel", says="The heat kernel solves it.")
    yield step(
        "eq-b1",
        r"\frac{\partial c}{\partial \tau} = c_{xx} + (\tilde r - 1) c_x - \tilde r c",
        label="Equation (B1)",
        tag="B1",
        reason=r"change variables to $x$ and $\tau$",
        rests_on=("gbm",),
        assumptions=(r"\sigma > 0",),
    )
    yield step(
        "u",
        r"u(x,\tau) = \frac{1}{2\sqrt{\pi\tau}} \int_{-\infty}^{\infty} u_0(y)"
        r" e^{-\frac{(x-y)^2}{4\tau}} \, dy",
        label="Appendix B, u",
        reason="heat kernel",
        rests_on=("eq-b1", "kernel"),
    )
    yield step(
        "u-2",
        r"= \frac{1}{\sqrt{2\pi}} \int_{-x/\sqrt{2\tau}}^{\infty} \left( e^{\frac12 (\tilde r + 1)"
        r"(x + z\sqrt{2\tau})} - e^{\frac12 (\tilde r - 1)(x + z\sqrt{2\tau})} \right)"
        r" e^{-z^2/2} \, dz",
        label="Appendix B",
        reason=r"substitute $z = (y - x)/\sqrt{2\tau}$",
        rests_on=("u",),
    )
    yield step("u-3", "", derived="= H_1 - H_2", reason="split the integral", rests_on=("u-2",))
    yield step(
        "d1",
        r"d_1 = \frac{x}{\sqrt{2\pi}} + \sqrt{\frac{\tau}{2}} (\tilde r + 1)",
        Verdict.REFUTED,
        "counterexample",
        finding=Finding.ERRATUM,
        fix=r"d_1 = \frac{x}{\sqrt{2\tau}} + \sqrt{\frac{\tau}{2}} (\tilde r + 1)",
        counterexample={"x": "1/10", r"\tau": "1/50", r"\tilde r": "5"},
        values=("0.639894", "1.1"),
        label="Appendix B, $d_1$",
        reason="complete the square",
        affects_result=False,
        rests_on=("u-3",),
    )
    yield step("series", f"f(x) = {LONG_SUM}", Verdict.AGREES, "40 digits", reason="expand")
    yield step(
        "garbled",
        r"rac{x}{\sqrt{ au}} ight)",
        Verdict.UNREAD,
        "column 1: unknown word",
        finding=Finding.GARBLED,
        fix=r"\frac{x}{\sqrt{\tau}}",
    )
    yield step(
        "payoff",
        r"u(0,x) = \begin{cases} K(e^x - 1) & \text{if } x \ge 0 \\ 0 & \text{otherwise}"
        r" \end{cases}",
        Verdict.REFUTED,
        finding=Finding.ASSUMPTION,
        holds_if="m > 0",
        note="The exercise side flips with the sign of $m$.",
    )
    yield step(
        "call",
        r"C = S N(d_1) - K e^{-(r+\delta)(T-t)} N(d_2)",
        role=Role.RESULT,
        label="The call",
        tag="11",
        reason="undo the change of variables",
        rests_on=("d1",),
        assumptions=("t < T",),
    )
    table = {"role": Role.NUMBER, "section": "Table 2"}
    yield step("k100", "2.1612", derived="2.16119", label="Strike 100", says="call price", **table)
    yield step(
        "k105",
        "0.5672",
        Verdict.REFUTED,
        finding=Finding.ROUNDING,
        derived="0.567616",
        fix="0.5676",
        label="Strike 105",
        **table,
    )
    yield step(
        "quadrature",
        "",
        Verdict.AGREES,
        "40 digits at 12 points",
        role=Role.CROSS_CHECK,
        section="Table 2",
        label="Quadrature of the payoff",
    )


def make_audit():
    curves = (
        Curve(r"$\delta = 0.05$", (80.0, 90.0, 100.0), (54.6, 31.8, 21.7)),
        Curve("simulated", (80.0, 90.0), (53.0, 33.0), "points", (2.0, 1.5)),
        Curve("", (85.0, 95.0), (5.0, 9.0), "bars"),
    )
    plot = Plot("skew", "The skew.", "strike $K$", "volatility (%)", curves, section="Table 2")
    source = Source("paper", "A call option", "A working paper", ("S > 0", "K > 0"), (plot,))
    return Report("audit", tuple(audit_records()), (source,))


def make_check(text=PAPER, name="paper.tex", encoding="utf-8"):
    def link(id, claim, verdict, method, line, column, **fields):
        place = {"path": name, "line": line, "end_line": line, "column": column}
        return Record(name, id, claim, verdict, method, **place, **fields)

    slip = link(
        "1",
        "(a+b)^2 = a^2 + ab + b^2",
        Verdict.REFUTED,
        "counterexample",
        3,
        3,
        finding=Finding.ERRATUM,
        failed=True,
        counterexample={"a": "1", "b": "2"},
        values=("9", "7"),
        fix="(a+b)^2 = a^2 + 2ab + b^2",
        edits=(Edit(3, 19, 3, 20, "2a"),),
    )
    natural = link("2", r"\sqrt{x^2} = x", Verdict.PROVED, "signs", 5, 5, holds_if="x > 0")
    waiting = link("3", "y = 2", Verdict.UNDECIDED, "needs context", 5, 23)
    return Report("check", (slip, natural, waiting), (Source(name, text=text, encoding=encoding),))


HOSTILE = (
    r"\input{/etc/passwd}",
    r"\immediate\write18{touch owned}",
    r"^^5cinput{secret} \end{document} \catcode`\%=12",
    r"x = \text{<script>document.title='owned'</script><img src=x onerror=alert(1)>}",
    r"x = \text{\input{secret}} + \operatorname{<b>} + \href{javascript:alert(1)}{y}",
    '"><svg onload=alert(1)> </style></math> [a](javascript:alert(1)) ``` | ![b](c) $ & # %',
    "x\n::error::owned\r\x1b[2J\x00\u202e\udce9 中文 😀 é",
    r"\left( \frac{a}{b \right] }} ^ _ \\ \begin{cases} & & &",
    "{" * 400 + "x" + "}" * 400,
    "W" * 150,
    r"\frac{\sqrt{e^{" + "WWWW + " * 22 + "1}}}{2} = x_{" + "W" * 70 + "}",
)


def make_hostile(command="audit"):
    """Each hostile text in each field that a user can fill."""
    records, sources = [], []
    for text in HOSTILE:
        common = dict.fromkeys(("label", "section", "tag", "says", "reason", "note"), text)
        common |= dict.fromkeys(("fix", "holds_if", "derived", "path", "cross_check"), text)
        common |= {"counterexample": {text: text}, "values": (text, text), "assumptions": (text,)}
        common |= {"line": 1, "column": 1, "end_line": 1, "edits": (Edit(1, 1, 1, 2, text),)}
        for role, finding in (
            (Role.RESULT, None),
            (Role.NUMBER, Finding.ROUNDING),
            (Role.CROSS_CHECK, Finding.ERRATUM),
        ):
            fields = {"role": role, "finding": finding, "contradicted": not finding, **common}
            records.append(Record(text, text, text, Verdict.REFUTED, text, **fields))
        sources.append(Source(text, f"${text}$", text, (text,), text=text))
    problems = tuple(Problem(text, text, 1, 1) for text in HOSTILE)
    return Report(command, tuple(records), tuple(sources), problems)


@pytest.fixture
def audit_report():
    return make_audit()


@pytest.fixture
def check_report():
    """A function, since tests vary the file's line ends, name and encoding."""
    return make_check


@pytest.fixture
def hostile_report():
    return make_hostile


def installed(*names):
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip(f"{names[0]} is not installed")
    return program


@pytest.fixture
def program():
    return installed


@pytest.fixture
def pdflatex(tmp_path):
    """Compiles LaTeX, and gives the log's complaints of boxes that overflow."""
    program = installed("pdflatex")

    def compile(latex, files=None):
        for name, content in {"report.tex": latex, **(files or {})}.items():
            (tmp_path / name).write_bytes(content)
        command = [program, "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=300, check=False)
        log = (tmp_path / "report.log").read_text("latin-1")
        assert done.returncode == 0, log[-1500:]
        return re.findall(r"^(?:Overfull|Missing character).*", log, re.MULTILINE)

    return compile


@pytest.fixture
def chromium(tmp_path):
    """Loads a page, and gives its document as the browser holds it afterwards."""
    command = [
        installed("chromium", "chromium-browser", "google-chrome"),
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update"),
        f"--user-data-dir={tmp_path / 'profile'}",
        "--window-size=1280,900",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # it does not start as root otherwise

    def load(page):
        path = tmp_path / "report.html"
        path.write_text(page, "utf-8")
        arguments = [*command, "--dump-dom", path.as_uri()]
        return subprocess.run(
            arguments, capture_output=True, timeout=300, check=True
        ).stdout.decode()

    return load
