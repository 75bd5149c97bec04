r"""Declarations: what `assume`, a script, the settings or a comment can say of a name.

Besides conditions such as `x > 0`, they take `V(S,t) = function`, `h_n = sequence`,
`N = normal_cdf`, and sorts such as `z \in \mathbb{C}`.
"""

import re
from collections.abc import Callable
from dataclasses import replace

from stepcheck.functions import FUNCTIONS
from stepcheck.latex import Notation, ReadError, is_statement, read
from stepcheck.meaning import laws
from stepcheck.meaning.context import Context
from stepcheck.meaning.matrices import STRUCTURES, structure, with_matrices
from stepcheck.meaning.spellings import as_member
from stepcheck.terms import ONE, Declared, Symbol, Term, conjuncts

_IS = r"\s*(?:=|\bis\b)\s*(?:(?:the|an?)\s+)?"
_SPACE = r"\\math(?:bb|bf)\s*\{?\s*(?P<field>[RC])\s*\}?"
_SIZE = r"\s*\^\s*(?:\{(?P<size>.+)\}|(?P<one>\\?\w+))"
_SIGNATURE = re.compile(r"([^()=]+?)\s*(?:\\left)?\(([^()=]*?)(?:\\right)?\)\s*")
_NAMES = Notation(plain=frozenset((r"\pi", r"\Gamma", r"\zeta", "e")))


def name_of(text: str) -> str:
    """A name as the reader spells it. Several plain letters are one word, such as `Payoff`."""
    text = text.strip()
    if text.isascii() and text.isalpha():
        return text
    symbol = read(
        text, _NAMES if r"\vec" not in text else replace(_NAMES, matrices=frozenset((text,)))
    )
    if not isinstance(symbol, Symbol):
        raise ReadError(f"{text} is not a single name", 0)
    return symbol.name


def signature_of(text: str) -> tuple[str, tuple[Symbol, ...]] | None:
    """The name and the arguments of `C(S,t)`."""
    if (found := _SIGNATURE.fullmatch(text)) is None:
        return None
    arguments = (Symbol(name_of(each)) for each in re.split("[,;]", found[2]) if each.strip())
    return name_of(found[1]), tuple(arguments)


def subjects_of(text: str) -> list[Symbol]:
    return [Symbol(name_of(name)) for name in re.split(r",(?![^{]*\})", text)]


def _function(context: Context, found: re.Match[str]) -> Context:
    if (signature := signature_of(found["name"])) is None:
        raise ReadError("declare a function with its arguments, as in C(S,t) = function", 0)
    functions = {**context.notation.functions, signature[0]: signature[1]}
    return replace(context, notation=replace(context.notation, functions=functions))


def _sequence(context: Context, found: re.Match[str]) -> Context:
    member = as_member(Symbol(name_of(found["name"])))
    own = tuple(each for each in member.indices if isinstance(each, Symbol)) if member else ()
    if member is None or own != member.indices:
        raise ReadError("declare a sequence with its index, as in h_n = sequence", 0)
    return replace(context, sequences={**context.sequences, member.name: own})


def _known(context: Context, found: re.Match[str]) -> Context | None:
    row = FUNCTIONS.get(re.sub(r"\s+|\\_", "_", found["row"].lower()))
    # `x = abs` may be a product.
    if row is None or not ("_" in row.name or row.letters):
        return None
    notation, letter = context.notation, name_of(found["name"])
    return replace(context, notation=replace(notation, known={**notation.known, letter: row.name}))


def with_complex(context: Context, sorts: list[Declared]) -> Context:
    """The context with complex names or the unit declared, and their grammar on."""
    return replace(context, notation=replace(context.notation, complex=True)).assuming(*sorts)


def _complex(context: Context, found: re.Match[str]) -> Context:
    return with_complex(context, [Declared(each, "complex") for each in subjects_of(found["name"])])


def _imaginary_unit(context: Context, found: re.Match[str]) -> Context:
    return with_complex(context, [Declared(Symbol(name_of(found["name"])), "imaginary unit")])


def _shaped(context: Context, found: re.Match[str]) -> Context:
    sizes = [read(size) for size in (found["size"] or found["one"]).split(r"\times")]
    shape = (*sizes, read("1"))[:2]
    context = _complex(context, found) if found["field"] == "C" else context
    return _matrices(context, subjects_of(found["name"]), shape)


def _matrices(context: Context, names: list[Symbol], shape: tuple[Term, ...] = ()) -> Context:
    return with_matrices(context, [Declared(each, "matrix", shape) for each in names])


def _structured(context: Context, found: re.Match[str]) -> Context | None:
    r"""`A = symmetric`, `A \succ 0` or `A \in \mathbb{S}^n_{++}`."""
    parts = found.groupdict()
    try:
        names = subjects_of(found["name"])
    except ReadError:
        return None  # a condition on a formula, such as `A - B \succ 0`
    size = parts.get("size") or parts.get("one")
    context = _matrices(context, names, (read(size),) * 2 if size else ())
    mark = parts.get("word") or parts.get("before") or parts.get("after") or "symmetric"
    word = _DEFINITE.get(re.sub(r"[{}\s]", "", mark), mark)
    return context.assuming(*(fact for each in names for fact in structure(each, word)))


def _field(context: Context, found: re.Match[str]) -> Context:
    sizes = tuple(read(found[part] or "1") for part in ("domain", "range"))
    names = subjects_of(found["name"])
    if sizes == (ONE, ONE):
        functions = {**{each.name: () for each in names}, **context.notation.functions}
        return replace(context, notation=replace(context.notation, functions=functions))
    return with_matrices(context, [Declared(each, "field", sizes) for each in names])


_DEFINITE = {
    **dict.fromkeys((r"\succ", "++"), "positive definite"),
    **dict.fromkeys((r"\succeq", "+"), "positive semidefinite"),
}
_CONE = r"(?:\s*_\s*(?P<%s>\{\s*\+\s*\+?\s*\}|\+))?"
_POWER = r"(?:\s*\^\s*\{?(?P<%s>\w+)\}?)?"
_REALS = r"\\mathbb\s*\{?R\}?"
_FORMS: tuple[tuple[str, Callable[[Context, re.Match[str]], Context | None]], ...] = (
    (rf"(?P<name>.+?){_IS}function", _function),
    (rf"(?P<name>.+?){_IS}sequence", _sequence),
    (rf"(?P<name>.+?){_IS}(?P<word>{'|'.join(STRUCTURES)})(?: matrix)?", _structured),
    laws.WORDED,
    (rf"(?P<name>\\?[A-Za-z]+){_IS}(?P<row>[A-Za-z][A-Za-z0-9_ \\]{{1,30}})", _known),
    (r"(?P<name>[^=]+?)\s*\\in\s*\\math(?:bb|bf)\s*\{?\s*C\s*\}?", _complex),
    (
        r"(?P<name>[ij]|\\[ij]math|\\iota|\\mathrm\{[ij]\})\s*\^\s*\{?2\}?\s*=\s*-\s*1",
        _imaginary_unit,
    ),
    (r"(?P<name>[^=]+?)\s*=\s*\\sqrt\s*\{\s*-\s*1\s*\}", _imaginary_unit),
    (rf"(?P<name>[^=]+?)\s*\\in\s*{_SPACE}(?!\s*\^\s*\{{?[+*>-]){_SIZE}", _shaped),
    (
        rf"(?P<name>[^=]+?)\s*(?::|\\colon)\s*{_REALS}{_POWER % 'domain'}"
        rf"\s*\\(?:to|rightarrow)\s*{_REALS}{_POWER % 'range'}",
        _field,
    ),
    *laws.FORMS,
    (r"(?P<name>[^=]+?)\s*(?P<word>\\succ(?:eq)?)\s*(?:0|\\mathbf\s*\{?0\}?)", _structured),
    (
        rf"(?P<name>[^=]+?)\s*\\in\s*\\math(?:bb|bf|cal)\s*\{{?S\}}?{_CONE % 'before'}"
        rf"\s*\^\s*(?:\{{(?P<size>[^{{}}]+)\}}|(?P<one>\\?[^\W_]+)){_CONE % 'after'}",
        _structured,
    ),
)


def declared(context: Context, text: str) -> Context | None:
    """The context with a declaration in force, or None if the text is none. Raises `ReadError`."""
    text = text.strip()
    for pattern, apply in _FORMS:
        if (found := re.fullmatch(pattern, text)) and (result := apply(context, found)):
            return result
    return None


def declare(context: Context, text: str) -> Context:
    """The context with a declaration or a condition in force. Raises `ReadError`."""
    if result := declared(context, text):
        return result
    condition = read(text, context.notation)
    if not is_statement(condition):
        raise ReadError("expected a condition, such as x > 0", 0)
    return context.assuming(*conjuncts(condition))
