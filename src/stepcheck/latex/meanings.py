"""What a name begins: a variable, a member of a sequence, a function's value or a derivative."""

import re
from dataclasses import replace

from stepcheck.latex import probability
from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import not_scalar
from stepcheck.latex.names import FUNCTION_LETTERS, Name, spell
from stepcheck.latex.notation import Doubt
from stepcheck.latex.scope import MATRIX_WORDS
from stepcheck.latex.tokens import Token
from stepcheck.latex.unknowns import declared_function, marked_derivative
from stepcheck.terms import Apply, Constant, Expectation, Indexed, Power, Symbol, Term

_OPENERS = ("(", "[", r"\{")
_SETS = frozenset((r"\emptyset", *(rf"\mathbb{{{letter}}}" for letter in "RCZNQF")))
_ORDERS = ("O", "o", r"\mathcal{O}")
_INDEX = re.compile(r"[a-z]|\d(?: \d)*|(?:\d |- )?[i-nt](?: [-+] [\di-n])+|(?:\d|-) [i-n]")
_ALWAYS_CALLED = (r"\mathcal", r"\mathscr", r"\mathbb")
_IN_AN_INDEX = ("+", "-", ",", "(", ")", "{", "}", "^", "_", "/", "'", r"\frac")


def name_meaning(cursor: Cursor, name: Name) -> Term:
    term = _meaning(cursor, name)
    if not name.power_at or (isinstance(term, Expectation) and _names_measure(cursor, name)):
        return term
    exponent = cursor.reread(name.power_at, cursor.argument)
    if isinstance(term, Symbol | Indexed):
        term = replace(term, span=(name.start, cursor.tokens[name.power_at - 1].start))
    return Power(term, exponent, span=cursor.span_from(name.start))


def _names_measure(cursor: Cursor, name: Name) -> bool:
    """The `Q` of `E^Q_t` is no exponent."""
    script = cursor.tokens[name.power_at : cursor.after(name.power_at)]
    return bool(name.power_at) and any(token.kind in ("letter", "word") for token in script)


def _meaning(cursor: Cursor, name: Name) -> Term:
    notation, written = cursor.notation, name.text
    text = notation.aliases.get(written, written)
    if text in notation.labelled and cursor.at("(") and name.stem not in notation.expectations:
        first, last = cursor.index, cursor.closing_index(cursor.index)
        cursor.index = last
        cursor.expect(")")
        text += spell(cursor.tokens[first : last + 1])
        return Symbol(notation.aliases.get(text, text), span=cursor.span_from(name.start))
    declared = text in notation.functions
    if name.stem in notation.expectations or name.stem in probability.STEMS:
        marked = name
        if _names_measure(cursor, name):
            marked = replace(
                name, superscript=tuple(cursor.reread(name.power_at, cursor.raw_argument))
            )
        own = declared and "mathbb{E}" not in text and name.stem not in notation.expectations
        if (not own or probability.holds_event(cursor)) and (
            moment := probability.read_moment(cursor, marked)
        ):
            return moment
    word = name.stem.removeprefix(r"\mathrm{").removesuffix("}")
    if word.lower() in MATRIX_WORDS and (name.operator or cursor.at(*_OPENERS)):
        raise not_scalar("matrix algebra", name.start)
    if text in _SETS and not cursor.at(*_OPENERS) and not _is_phi(cursor, name):
        raise not_scalar("a set", name.start)
    if not declared and (derivative := marked_derivative(cursor, name)):
        return derivative
    if not (declared and notation.functions[text]) and (call := _evident_call(cursor, name)):
        return _with_own_indices(cursor, name, call)
    if declared:
        return _with_own_indices(cursor, name, declared_function(cursor, text, name.start))
    span = cursor.span_from(name.start)
    if text in ("e", r"\pi") and text not in notation.plain:
        return Constant("e" if text == "e" else "pi", span=span)
    if text == written and (member := _member(cursor, name)):
        return Indexed(*member, span=span)
    return Symbol(text, span=span)


def _is_phi(cursor: Cursor, name: Name) -> bool:
    """As a factor, the empty set is a slashed phi that a word processor has put in."""
    before = cursor.tokens[cursor.index - 2]
    after_factor = before.kind in ("letter", "digit") or before.is_sign("}", ")")
    return name.text == r"\emptyset" and (after_factor or not cursor.informal)


def _evident_call(cursor: Cursor, name: Name) -> Term | None:
    """A bracket that can be no factor, or a name that can be no variable."""
    origin, text = cursor.index, name.text
    script = _script_before_bracket(cursor) if name.stem != "e" else ""
    if cursor.at(*_OPENERS):
        bar = probability.conditioning_bar(cursor, cursor.index)
        outer = [cursor.tokens[at] for at in cursor.outer_tokens(cursor.index + 1)]
        listed = any(token.is_sign(",", ";", "=") for token in outer) and not cursor.at(r"\{")
        if bar or listed or _is_called(cursor, name, outer[:-1], script):
            arguments, given = _arguments(cursor, bar)
            if given:
                # Conditional densities are told apart by their numbers of arguments: p_{1|2}.
                counts = f"{len(arguments)}|{len(given)}"
                text = f"{name.stem}_{{{', '.join(filter(None, (spell(name.subscript), counts)))}}}"
            powered = script.isdigit()
            text += f"^{{{script}}}" if script and not powered else ""
            span, orders = cursor.span_from(name.start), (0,) * len(arguments + given)
            call = Apply(text, arguments + given, orders, span=span)
            if powered:
                return Power(call, cursor.reread(origin + 1, cursor.argument), span=span)
            return call
    cursor.index = origin
    if name.operator and cursor.at_factor():
        with cursor.nested(inside_bars=cursor.inside_bars):
            return Apply(text, (cursor.factor(),), (0,), span=cursor.span_from(name.start))
    return None


def _is_called(cursor: Cursor, name: Name, inside: list[Token], script: str) -> bool:
    """Whether a bracket with one entry holds an argument or an index, rather than a factor."""
    notation = cursor.notation
    if name.operator or (name.stem in _ORDERS and not name.subscript):
        return name.text not in notation.plain
    declared = name.text in notation.functions
    if name.stem.startswith(r"\mathrm") and not cursor.token.spaced:
        return declared or cursor.prefers(Doubt.CALL, cursor.informal or bool(name.stem[9:-1]))
    if name.stem.startswith(_ALWAYS_CALLED) and not name.subscript:
        return declared or cursor.prefers(Doubt.CALL, cursor.informal)
    if cursor.at("(") and name.superscript and name.stem in FUNCTION_LETTERS and len(inside) == 1:
        return True
    if cursor.at("[") and not script and name.text not in ("e", r"\pi"):
        index = _INDEX.fullmatch(" ".join(token.text for token in inside))
        limits = cursor.tokens[cursor.after(cursor.index)].is_sign("_")
        return (
            bool(index) and not limits and cursor.prefers(Doubt.INDEX, cursor.informal or declared)
        )
    return False


def _script_before_bracket(cursor: Cursor) -> str:
    if not cursor.at("^") or not cursor.tokens[cursor.after(cursor.index + 1)].is_sign(*_OPENERS):
        return ""
    cursor.advance()
    return spell(cursor.raw_argument())


def _arguments(cursor: Cursor, bar: int | None) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
    def listed() -> tuple[Term, ...]:
        """`\\mu = 0` passes its value."""
        values = [cursor.expression()]
        while cursor.at(",", ";", "="):
            if cursor.advance().text == "=":
                values.pop()
            values.append(cursor.expression())
        return tuple(values)

    with cursor.before_bar(bar):
        arguments = listed()
    if bar is None:
        return arguments, ()
    closing = cursor.index - 1
    cursor.index = bar + 1 + cursor.tokens[bar + 1].is_sign("|")
    with cursor.nested(listing=True):
        given = listed()
    if cursor.index != closing:
        raise cursor.unexpected(cursor.tokens[closing].text)
    cursor.advance()
    return arguments, given


def _with_own_indices(cursor: Cursor, name: Name, term: Term) -> Term:
    """Under a sum over `i`, `f_i(x)` is another function for each `i`."""
    if not isinstance(term, Apply) or not _runs(cursor.bound_indices, name.subscript):
        return term
    _, indices = _member(cursor, name) or ("", ())
    family = term.name.replace(f"_{{{spell(name.subscript)}", r"_{\cdot", 1)
    orders = (0,) * len(indices) + term.orders
    return Apply(family, indices + term.arguments, orders, span=term.span)


def _runs(indices: list[str] | frozenset[str], script: tuple[Token, ...]) -> bool:
    return any(token.kind == "letter" and token.text in indices for token in script)


def _member(cursor: Cursor, name: Name) -> tuple[str, tuple[Term, ...]] | None:
    """The name of a sequence and the indices of this member, if an index stands in the name."""
    running = [*cursor.bound_indices, *cursor.notation.indices]
    below = _runs(running, name.subscript)
    above = [token for token in name.superscript if _runs(cursor.bound_indices, (token,))]
    if not (below or above):
        return None
    indices: tuple[Term, ...] = ()
    if above:
        name = replace(name, superscript=_blanked(name.superscript, above))
    if below:
        if all(t.kind in ("letter", "digit") or t.is_sign(*_IN_AN_INDEX) for t in name.subscript):
            name, indices = replace(name, subscript=()), _indices(cursor, name)
        else:
            # What is no index, as in `y_{i\bullet}`, stays in the name.
            letters = [token for token in name.subscript if _runs(running, (token,))]
            rest = (*name.superscript, *_blanked(name.subscript, letters))
            name, indices = replace(name, subscript=(), superscript=rest), _symbols(letters)
    elif name.subscript:
        name = replace(name, subscript=(), superscript=(*name.superscript, *name.subscript))
    return name.text, indices + _symbols(above)


def _blanked(script: tuple[Token, ...], indices: list[Token]) -> tuple[Token, ...]:
    return tuple(Token("sign", r"\cdot", 0, 0) if token in indices else token for token in script)


def _symbols(letters: list[Token] | tuple[Token, ...]) -> tuple[Term, ...]:
    return tuple(Symbol(token.text, span=(token.start, token.end)) for token in letters)


def _indices(cursor: Cursor, name: Name) -> tuple[Term, ...]:
    kinds = [token.kind for token in name.subscript]
    if set(kinds) == {"letter"}:
        return _symbols(name.subscript)
    if "sign" not in kinds:
        # `a_{2k}` has one index, but `a_{1k}` and `a_{k2}` have two.
        multiple = kinds[0] == "digit" and name.subscript[0].text not in "01"
        if not multiple or cursor.doubts(Doubt.INDEX_PAIR):
            first = name.subscript_at + 1
            return tuple(cursor.reread(first + at, cursor.argument) for at in range(len(kinds)))
    return cursor.reread(name.subscript_at, lambda: cursor.bracketed(cursor.listed, listing=True))
