"""Changes of ink that leave the meaning alone never turn a verdict round. Seeded."""

import random
import re

import pytest

from stepcheck import Derivation, verify
from stepcheck.documents import check

SEEDS = range(24)
BODIES = (r"<x>^2 + <a>", r"\sin(<a> <x>)", r"<a> e^{2 <x>}", r"<x>^3 - <a> <x>", r"<a> <x> + 1")
SLOPES = (r"2 <x>", r"<a> \cos(<a> <x>)", r"2 <a> e^{2 <x>}", r"3 <x>^2 - <a>", r"<a>")
AREAS = (r"1/3 + <a>", r"(1 - \cos <a>)/<a>", r"<a> (e^2 - 1)/2", r"1/4 - <a>/2", r"<a>/2 + 1")
# Each takes the defined letter, and comes to a slope or an area.
FORMS = (
    (r"\frac{<d> <y>}{<d> <x>}", SLOPES),
    (r"\frac{<d>}{<d> <x>} (<y> + 7)", SLOPES),
    (r"\frac{\partial <y>}{\partial <x>}", SLOPES),
    (r"\int_0^1 <y> \, <d> <x>", AREAS),
)
VARIABLES = ("x", "t", "s", "z", r"\theta", "q", "x_1")
DEPENDENTS = ("y", "u", "v", "P", r"\rho", "y_1", r"\tilde{w}")
PARAMETERS = ("a", "b", "m", r"\omega", r"\beta", "a_0")
UPRIGHT = (r"\mathrm{d}", r"{\rm d}", r"\text{d}", r"\operatorname{d}")


def spelled(text, **letters):
    letters = {"x": "x", "y": "y", "a": "a", "d": "d", **letters}
    return re.sub("<(.)>", lambda found: letters[found[1]] + " ", text)


def example(seed):
    """A claim about a defined letter, its definition, and whether it is true."""
    rng = random.Random(seed)
    (form, values), at, true = rng.choice(FORMS), rng.randrange(len(BODIES)), seed % 2 == 0
    value = values[at] if true else rng.choice((f"2 ({values[at]})", "0", "<y>"))
    return rng, f"{form} = {value}", BODIES[at], true


def verdict(claim, *assume):
    return verify(claim, assume, timeout=120).verdict


def is_right(found, true):
    return found.accepted if true else found == "refuted"


def never_wrong(found, true):
    return found == "undecided" or is_right(found, true)


@pytest.mark.parametrize("seed", SEEDS)
def test_letters_may_be_renamed(seed):
    rng, claim, body, true = example(seed)
    assert is_right(verdict(spelled(claim), spelled(f"<y> = {body}")), true)
    for _ in range(3):
        letters = dict(
            zip("xya", map(rng.choice, (VARIABLES, DEPENDENTS, PARAMETERS)), strict=True)
        )
        found = verdict(spelled(claim, **letters), spelled(f"<y> = {body}", **letters))
        assert never_wrong(found, true), letters


@pytest.mark.parametrize("seed", SEEDS)
def test_braces_colour_and_an_upright_d_change_nothing(seed):
    rng, claim, body, true = example(seed)
    wrappers = ("{%s}", r"{\color{red} %s}", r"\textcolor{blue}{%s}", "{{%s}}")
    letters = {letter: rng.choice(wrappers) % letter for letter in "xya"}
    dressed = spelled(claim, d=rng.choice(UPRIGHT), **letters)
    assert is_right(verdict(dressed, spelled(f"<y> = {body}")), true), dressed


@pytest.mark.parametrize("seed", SEEDS)
def test_a_definition_may_be_turned_round_or_written_out(seed):
    _, claim, body, true = example(seed)
    assert is_right(verdict(spelled(claim), spelled(f"{body} = <y>")), true)
    assert never_wrong(verdict(spelled(claim), spelled(f"<y> - ({body}) = 0")), true)
    assert is_right(verdict(spelled(claim.replace("<y>", f"({body})"))), true)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_finite_sum_may_be_unrolled(seed):
    rng, true = random.Random(seed), seed % 2 == 0
    term, slope = rng.choice(
        (("x_{#}^2", "2 x_{#}"), ("w_{#} x_{#}", "w_{#}"), (r"\sin x_{#}", r"\cos x_{#}"))
    )
    last, index = rng.randint(2, 4), rng.choice("ijk")
    member = str(rng.randint(1, last))
    rolled = rf"\sum_{{{index}=1}}^{last} {term.replace('#', index)}"
    unrolled = " + ".join(term.replace("#", str(at)) for at in range(1, last + 1))
    value = slope.replace("#", member) if true else "0"
    for total in (rolled, unrolled):
        claim = rf"\frac{{\partial}}{{\partial x_{member}}} \left({total}\right) = {value}"
        assert is_right(verdict(claim), true), claim


@pytest.mark.parametrize("seed", SEEDS)
def test_all_three_ways_in_agree(seed, tmp_path):
    _, claim, body, true = example(seed)
    claim, definition = spelled(claim), spelled(f"<y> = {body}")
    assert is_right(verdict(claim, definition), true)
    assuming, defining = Derivation("assuming"), Derivation("defining")
    defining.define("y", definition)
    assert is_right(assuming.step("claim", claim, assume=definition).verdict, true)
    assert is_right(defining.step("claim", claim).verdict, true)
    paper = tmp_path / "paper.md"
    paper.write_text(f"Let ${definition}$. Then\n$${claim}.$$\n")
    record = check([paper], jobs=1).records[-1]
    # A document needs more than a counterexample to raise an alarm.
    assert record.verdict.accepted == true
