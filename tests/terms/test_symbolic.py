import pytest
import sympy

from stepcheck.claims import Claim
from stepcheck.evaluate import screen
from stepcheck.latex import Notation, read
from stepcheck.symbolic import ConversionError, assumptions_of, from_sympy, to_sympy
from stepcheck.terms import Symbol, compare

x, y = sympy.symbols("x y", real=True)


def tree(text):
    return read(text, Notation({"f": ()}))


@pytest.mark.parametrize(
    "text",
    [
        r"\frac{x - 1/3}{2 y^2} - \sqrt{x} e^{-y}",
        r"\sqrt[3]{x} + \log_2 y + \operatorname{arcsec}(x + 2)",
        r"\max(x, y) + |x| + \lceil y \rceil + \binom{x}{2} + x!",
        r"\begin{cases} x & x > y \\ y^2 & \text{otherwise} \end{cases}",
        r"f''(2x) + \frac{d}{dx} f(x)^2",
        r"\int_0^x t y \, dt + \sum_{k=1}^{3} k x + \prod_{k=1}^{2} (x + k)",
        r"\lim_{h \to 0^-} \frac{|h|}{h} + \left[ t^2 \right]_x^y",
    ],
)
def test_crossing_and_coming_back_keeps_the_value(text):
    back = from_sympy(to_sympy(tree(text)))
    assert screen(Claim(compare(tree(text), "=", back))) is True
    assert screen(Claim(compare(tree(text), "=", back + 1))) is False


def test_assumptions_become_flags_of_free_symbols_only():
    facts = [tree("x > 2"), tree(r"y \in \mathbb{Z}"), tree("z > -1")]
    assert to_sympy(tree("x"), facts).is_positive
    assert to_sympy(tree("y"), facts).is_integer
    assert to_sympy(tree("z"), facts).is_positive is None
    assert to_sympy(tree(r"\int_{-1}^{1} |x| dx"), facts).doit() == 1


def test_a_name_is_never_parsed():
    name = "__import__('os').getcwd()"
    assert to_sympy(Symbol(name)).name == name


def test_names_come_back_as_latex():
    assert from_sympy(sympy.Symbol("sigma") * sympy.Symbol("d1")) == tree(r"d_1 \sigma")


def test_a_float_is_the_decimal_that_it_shows():
    assert from_sympy(sympy.Float(0.1)) == tree("1/10")


def test_flags_come_back_as_assumptions():
    n = sympy.Symbol("n", integer=True, positive=True)
    assert assumptions_of(n + x) == (tree(r"n \in \mathbb{Z}"), tree("n > 0"))


@pytest.mark.parametrize(
    "expression", [sympy.zoo * x, sympy.nan, sympy.hankel1(0, x), sympy.Matrix([x]), "x + 1"]
)
def test_what_has_no_tree_is_refused(expression):
    with pytest.raises(ConversionError):
        from_sympy(expression)
