import pytest

from stepcheck.documents import check
from stepcheck.records import Finding, Role


@pytest.mark.parametrize(
    ("text", "verdict", "words"),
    [
        (r"$c(1 + r) = c + c r$", "proved", ""),
        (r"Let $f(x) = x^2$. Then $f(a + 1) = a^2 + 2a + 1$.", "proved", "$f(x)$ from line 1"),
        (r"$\cos(k \pi) = (-1)^k$", "proved", ""),
        (r"For $n \ge 1$, $\sin(n \pi) + 1 = 1$.", "proved", ""),
        (r"$\sum_{i=1}^n (x_i - \bar{x}) + 1 = 1$", "agrees", "bar"),
        (r"For a positive number $s$, $\sqrt{s^2} = s$.", "proved", ""),
        (r"$\int 2(x+1) \, dx = (x+1)^2 + C = x^2 + 2x + C$", "proved", "constant"),
        (r"Put $u = x^2$, so $du = 2x \, dx$.", "proved", "$u$ from line 1"),
        (r"$2/3 = 0.667$", "agrees", "printed digits"),
        (r"$\pi \approx 3.14$", "agrees", "printed digits"),
        (r"$\sin 30 = 1/2$", "proved", "degrees"),
        (r"$e^h = 1 + h + O(h^2)$", "agrees", "printed terms"),
        (r"$1 + 2 + \dots + n = n(n+1)/2$", "agrees", "printed terms"),
        (r"$\mathbb{E}[aX + b] = a \mathbb{E}[X] + b$", "agrees", "under any law"),
        (r"$u_{xy} + u_{yx} + a = 2 u_{xy} + a$", "proved", "u_{yx}"),
        (r"Let $f(x, y) = y^2$. Then $f_x + f_y = 2y$.", "proved", "from line 1"),
        (r"$a^2 b / a \cdot b = a$", "proved", "read as"),
        (r"$\frac{d}{dt} \int_0^t r_s \, ds = r_t$", "proved", ""),
        (r"$\frac{\partial}{\partial t}(t S_t) = S_t$", "proved", ""),
        (r"$\frac{d}{dt}(t X_t) = X_t$", "undecided", "varies with its subscript"),
        (
            r"At $a = 4$ it stops. Next, $(a + 8)/3 - 4 = (a - 4)/8$.",
            "undecided",
            "may not be meant",
        ),
        (r"$h = T - t$ and again $h = T - t$", "given", "definition"),
        (r"$x^2 = 2x$", "undecided", "needs context"),
        (r"$\mathbb{P}(X = 1) = 2 \mathbb{P}(X = 2)$", "given", "definition"),
        (r"$x + \unknown = 1$", "unread", "line 1, column 6"),
        (r"For matrices $A$ and $B$, $AB = BA$.", "undecided", "does not hold"),
    ],
)
def test_the_last_link(checked, text, verdict, words):
    record = checked(text).records[-1]
    assert (record.verdict, record.finding) == (verdict, None)
    assert words in record.method


def test_a_link_that_holds_on_a_natural_region_names_it(checked):
    (record,) = checked(r"$\sqrt{s^2} + y = s + y$").records
    assert record.verdict.accepted and not record.failed
    assert (record.finding, record.holds_if) == (Finding.ASSUMPTION, "s > 0")


def test_assumptions_come_from_comments_and_settings(checked):
    claim = r"$|a - b| = a - b$"
    assert not checked(claim).records[0].verdict.accepted
    assert checked(claim, assume=("a > b",)).records[0].verdict.accepted
    assert checked(f"<!-- stepcheck: assume a > b -->\n{claim}", "a.md").records[0].verdict.accepted


def test_a_comment_holds_to_the_end_of_its_section(checked):
    claim = r"$|a - b| = a - b$"
    text = f"\\section{{A}}\n% stepcheck: assume a > b\n{claim}\\section{{B}}{claim}"
    assert [record.verdict.accepted for record in checked(text).records] == [True, False]


def test_bad_comments_and_settings_are_problems_and_cost_nothing_else(checked):
    report = checked("\n% stepcheck: define x + 1\n$1 + 1 = 2$", assume=("x >",))
    assert [problem.line for problem in report.problems] == [None, 2]
    assert "x >" in report.problems[0].message and "define" in report.problems[1].message
    assert report.records[0].verdict == "proved"


def test_every_link_has_a_record_whatever_the_jobs(checked):
    text = r"Let $x > 0$, $y = x^2$. \[ y^2 = x^4 = x^3 \cdot x \le \foo \] and $2 + 2 = 5$."
    report = checked(text)
    assert [record.verdict for record in report.records] == [
        *("given", "given", "proved", "proved", "unread", "refuted")
    ]
    assert [record.role for record in report.records[:2]] == [Role.ASSUMPTION, Role.DEFINITION]
    assert len({record.id for record in report.records}) == 6
    assert checked(text, jobs=2) == report


def test_definitions_that_double_without_end_are_cut_short(checked):
    rows = "".join(
        f"$a_{{{n + 1}}} = (a_{{{n}}} + 1)^2 / (a_{{{n}}} - 1) + a_{{{n}}}$, " for n in range(14)
    )
    records = checked(rows + "$a_{14} + 1 = a_{14} + 2 - 1$").records
    assert records[-1].verdict == "proved"
    assert not any("internal" in record.method for record in records)


def test_progress_counts_links(write):
    seen = []
    check([write("$a = b = c$ and $d = f$")], jobs=1, progress=lambda *counts: seen.append(counts))
    assert seen == [(2, 3), (3, 3)]
