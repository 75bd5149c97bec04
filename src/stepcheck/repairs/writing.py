"""Write an edited tree in the author's own words: whatever has not changed is copied."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace

from stepcheck import terms
from stepcheck.latex import Notation, to_latex
from stepcheck.latex.tokens import tokenize
from stepcheck.latex.vocabulary import BRACKETS, SUPERSCRIPTS
from stepcheck.repairs.differences import applied
from stepcheck.repairs.fixes import Replacement
from stepcheck.repairs.sites import EditableFormula, have_one_label, sides_of, slots
from stepcheck.terms import Add, Call, Multiply, Negate, Power, Span, Symbol, Term

_TALL = re.compile(r"\\[dt]?(frac|binom)|\\(int|sum|prod)")
_ONE_TOKEN = re.compile(r"[A-Za-z0-9]|\\[A-Za-z]+")
_NAMED = re.compile(r"\\(?:operatorname|mathrm|text)\s*\{[^{}]*\}|\\[A-Za-z]+|[A-Za-z]")
_MARK = r"\\top|\\intercal|\\math\w+\s*\{T\}|T"
_TRANSPOSE = re.compile(rf"\^\s*(?:\{{\s*(?:{_MARK})\s*\}}|{_MARK})|'")
_REACHING = terms.Sum | terms.Product | terms.Limit | terms.Derivative
_TOO_LOOSE = {
    "body": (Add,),
    "numerator": (Add,),
    "operand": (Add, Negate),
    "factors": (Add, Negate),
    "denominator": (Add, Negate, Multiply, terms.Divide),
}
_FENCES = ("floor", "ceil", "abs", "norm", "frobenius", "inner", "row")
_INFIX = ("kronecker", "hadamard", "dot", "cross")
_SIGNS = ("-", "−", r"\pm", r"\mp")


class Writer:
    def __init__(self, text: str, notation: Notation, formula: EditableFormula) -> None:
        self.text = text
        self.notation = notation
        self.tree = formula.tree
        self.tokens = tokenize(text)
        self.starts = [token.start for token in self.tokens]
        placed = [site for site in formula.everywhere if site.node.span]
        self.sites = {_identity(site.node): site for site in reversed(placed)}
        tight = re.search(r"\w[+-]\w", text) and not re.search(r" [+-] ", text)
        self.gap = "" if tight else " "  # around a plus or a minus
        self.spaces_letters = bool(re.search(r"(?<![\\A-Za-z])[A-Za-z] [A-Za-z]", text))
        self.spellings = {
            site.node: self._source(site.node)
            for site in reversed(placed)
            if isinstance(site.node, Symbol | terms.Constant)
        }

    def write(self, tree: Term) -> str:
        pairs = zip(sides_of(self.tree), sides_of(tree), strict=True)
        changes = {c for old, new in pairs for c in self._replacing(None, "", old, new)}
        return applied(self.text, sorted(changes))

    def _show(self, node: Term) -> str:
        site = self.sites.get(_identity(node))
        if site is None or not _same_shape(site.node, node):
            return self._composed(node)
        start, end = self._extent(site.node)
        changes = list(self._inside(site.node, node))
        if isinstance(site.parent, Power) and site.parent.span == node.span:
            # `\sin^2 x` holds its exponent, which is no part of the sine.
            first, last = self._outer(site.parent.exponent, site.parent)
            changes.append(Replacement((self.text.rindex("^", start, first), last), ""))
        moved = [Replacement((a - start, b - start), text) for (a, b), text in sorted(changes)]
        return applied(self.text[start:end], moved)

    def _inside(self, old: Term, new: Term) -> Iterator[Replacement]:
        if isinstance(old, Call) and isinstance(new, Call) and old.name != new.name and old.span:
            head = self.tokens[bisect_left(self.starts, old.span[0])]
            yield Replacement((head.start, head.end), self._name(new))
        for ((field, _), before), (_, after) in zip(slots(old), slots(new), strict=True):
            yield from self._replacing(old, field, before, after)

    def _replacing(
        self, parent: Term | None, field: str, old: Term, new: Term
    ) -> Iterator[Replacement]:
        if old is new or old.span is None:
            return
        if _identity(old) == _identity(new) and _same_shape(old, new):
            yield from self._inside(old, new)
            return
        is_marked = isinstance(new, Power | terms.Operation) and terms.children(new)[0] is old
        if is_marked and field == "factors" and self._was_bracketed(old, field):
            yield Replacement(self._outer(old, None), self._show(new))
            return
        yield Replacement(self._extent(old), self._fitted(parent, field, old, new))

    def _fitted(self, parent: Term | None, field: str, old: Term, new: Term) -> str:
        """The new node's text, with the braces or brackets that the old one's place needs."""
        before, after = self._around(*self._extent(old))
        shown = self._show(new)
        if self._source(old)[0] in SUPERSCRIPTS:
            return _as_superscript(shown)
        if BRACKETS.get(before) == after and (before != "{" or field not in ("base", "factors")):
            return shown
        if field in ("lower", "upper", "target") and before in ("=", r"\to", r"\ge"):
            return shown
        if (
            field in ("exponent", "lower", "upper")
            or before == "_"
            or self._takes_arguments(parent)
        ):
            return shown if _ONE_TOKEN.fullmatch(shown) else f"{{{shown}}}"
        fenced = isinstance(parent, Call | terms.Operation) and parent.name in _FENCES
        if field == "arguments" and (fenced or "," in (before, after)):
            return shown
        if isinstance(parent, terms.Operation) and parent.name in _INFIX:
            return self._bracketed(shown) if isinstance(new, Add | Negate) else shown
        if field in ("arguments", "base"):
            return shown if _is_atom(new) and "^" not in shown else self._bracketed(shown)
        if isinstance(new, _TOO_LOOSE.get(field, ())):
            return self._bracketed(shown)
        if field == "factors" and shown[0].isdigit() and self._follows_factor(parent, old):
            return r"\cdot " + shown
        return shown

    def _composed(self, node: Term) -> str:
        show = self._show
        match node:
            case Symbol() | terms.Constant() if node in self.spellings:
                return self.spellings[node]
            case Symbol(name) if "_{" not in self.text:
                return re.sub(r"_\{(\w)\}", r"_\1", name)
            case Add():
                return self._sum(node)
            case Negate(operand):
                shown = show(operand)
                return "-" + (
                    self._bracketed(shown) if isinstance(operand, Add | Negate) else shown
                )
            case Multiply(parts):
                return self._product(parts)
            case terms.Divide(top, bottom):
                command = next((c for c in (r"\dfrac", r"\tfrac") if c in self.text), r"\frac")
                return f"{command}{{{show(top)}}}{{{show(bottom)}}}"
            case Power():
                return self._power(node)
            case terms.Operation("transpose", (matrix,)):
                own = _TRANSPOSE.search(self.text)
                shown = show(matrix)
                plain = _is_atom(matrix) and "^" not in shown
                return (shown if plain else self._in_own_brackets(matrix, shown)) + (
                    own[0] if own else "^T"
                )
            case Call(name, arguments):
                holders = tuple(Symbol(f"#{at}") for at in range(len(arguments)))
                template = to_latex(Call(name, holders), self.notation)
                shown_arguments = [show(argument) for argument in arguments]
                if template.endswith("!") and not _is_atom(arguments[0]):
                    shown_arguments[0] = self._bracketed(shown_arguments[0])
                if not _TALL.search(shown_arguments[0]):
                    template = template.replace(r"\left|", "|").replace(r"\right|", "|")
                if r"\log" in self.text and r"\ln" not in self.text:
                    template = template.replace(r"\ln", r"\log")
                return re.sub(r"#(\d)", lambda found: shown_arguments[int(found[1])], template)
        return to_latex(node, self.notation)

    def _sum(self, node: Add) -> str:
        text, gap = "", self.gap
        for part in _flattened(node):
            shown = self._show(part)
            if isinstance(part, Add) or self._was_bracketed(part, "terms"):
                shown = self._in_own_brackets(part, shown)
            if not text:
                text = shown
            elif shown.startswith(_SIGNS):
                text += f"{gap}-{gap}{shown[1:].lstrip()}" if shown[0] == "-" else " " + shown
            else:
                text += f"{gap}+{gap}{shown}"
        return text

    def _product(self, parts: tuple[Term, ...]) -> str:
        text, previous = "", None
        for place, part in enumerate(parts, 1):
            shown = self._show(part)
            slashed = isinstance(part, terms.Divide) and not re.match(r"\\\w*frac", shown)
            reaches = (slashed or isinstance(part, _REACHING)) and place < len(parts)
            if reaches or isinstance(part, Add | Negate) or self._was_bracketed(part, "factors"):
                shown = self._in_own_brackets(part, shown)
            text += (self._joint(previous, part, text, shown) if previous else "") + shown
            previous = part
        return text

    def _joint(self, previous: Term, part: Term, text: str, shown: str) -> str:
        one, other = (self.sites.get(_identity(node)) for node in (previous, part))
        if one and other and one.field == "factors" and other.follows(one):
            end = self._outer(one.node, one.parent)[1]
            return self.text[end : self._outer(other.node, other.parent)[0]]
        is_number = isinstance(previous, terms.Number)
        if shown[0].isdigit() or (is_number and terms.rational_value(part) is not None):
            return r" \cdot "
        if isinstance(previous, Call) and not text.endswith((")", "]", "}", "|", "!")):
            return r" \cdot "
        letters = isinstance(previous, Symbol) and shown[0].isalpha() and not self.spaces_letters
        tight = is_number or (letters and "\\" not in text) or text[-1] + shown[0] == ")("
        return "" if tight and shown[0] != "\\" else " "

    def _power(self, node: Power) -> str:
        base, exponent = self._show(node.base), self._show(node.exponent)
        if len(exponent) > 1 or "^{" in self.text:
            exponent = f"{{{exponent}}}"
        if isinstance(node.base, Call):
            head = re.match(r"\\(sin|cos|tan|cot|sec|csc)h?(?![A-Za-z^])", base)
            if head and isinstance(node.exponent, terms.Number):
                return f"{head[0]}^{exponent}{base[head.end() :]}"
            plain = base.endswith("|") or node.base.name == "binomial"
        else:
            plain = _is_atom(node.base) and "^" not in base
        return (base if plain else self._in_own_brackets(node.base, base)) + "^" + exponent

    def _name(self, node: Call) -> str:
        shown = to_latex(replace(node, arguments=(terms.ONE,) * len(node.arguments)), self.notation)
        found = _NAMED.match(shown)
        return found[0] if found else shown

    def _bracketed(self, shown: str) -> str:
        grows = _TALL.search(shown) and r"\left" in self.text
        return rf"\left({shown}\right)" if grows else f"({shown})"

    def _in_own_brackets(self, node: Term, shown: str) -> str:
        """In the brackets that the author had around it, else in round ones."""
        if site := self.sites.get(_identity(node)):
            (start, end), (first, last) = self._extent(site.node), self._outer(site.node, None)
            if self._around(start, end)[0] in ("(", "[", r"\{") and first < start:
                return self.text[first:start] + shown + self.text[end:last]
        return self._bracketed(shown)

    def _was_bracketed(self, node: Term, field: str) -> bool:
        site = self.sites.get(_identity(node))
        if site is None or site.field != field:
            return False
        return self._around(*self._extent(site.node)) in (("(", ")"), ("[", "]"))

    def _follows_factor(self, parent: Term | None, old: Term) -> bool:
        is_first = isinstance(parent, Multiply) and parent.factors[0] is old
        return not is_first and self._around(*self._extent(old))[0] not in (r"\cdot", "*")

    def _takes_arguments(self, node: Term | None) -> bool:
        if node is None or node.span is None or not isinstance(node, terms.Divide | Call):
            return False
        head = self.tokens[bisect_left(self.starts, node.span[0])]
        return head.is_sign(r"\frac", r"\sqrt", r"\binom")

    def _source(self, node: Term) -> str:
        start, end = self._extent(node)
        return self.text[start:end]

    def _extent(self, node: Term) -> Span:
        """The span, less the differential and the space that an integrand's span may take in."""
        assert node.span is not None
        if isinstance(node, Multiply) and node.factors[0].span and node.factors[-1].span:
            return self._outer(node.factors[0], node)[0], self._outer(node.factors[-1], node)[1]
        start, end = node.span
        return start, self.tokens[bisect_left(self.starts, end) - 1].end

    def _outer(self, node: Term, parent: Term | None) -> Span:
        """The extent with one pair of enclosing brackets, or all that lie inside the parent."""
        start, end = self._extent(node)
        while BRACKETS.get((around := self._around(start, end))[0]) == around[1]:
            first = self.tokens[bisect_left(self.starts, start) - 1].start
            last = self.tokens[bisect_left(self.starts, end)].end
            if parent is None:
                return first, last
            if parent.span is None or first < parent.span[0] or last > parent.span[1]:
                break
            start, end = first, last
        return start, end

    def _around(self, start: int, end: int) -> tuple[str, str]:
        first = bisect_left(self.starts, start)
        before = self.tokens[first - 1].text if first else ""
        return before, self.tokens[bisect_left(self.starts, end)].text


def _identity(node: Term) -> tuple[type, Span | None]:
    """An edited node keeps the type and the span of the one that it was made from."""
    return terms.Sum if isinstance(node, terms.Product) else type(node), node.span


def _same_shape(old: Term, new: Term) -> bool:
    """Whether the new node can be written by changing only the text of the old one's children."""
    if old is new:
        return True
    if isinstance(old, Add) and isinstance(new, Add):
        return len(old.terms) == len(new.terms) and all(
            _identity(one) == _identity(other)
            for one, other in zip(old.terms, new.terms, strict=True)
        )
    if isinstance(old, Call) and isinstance(new, Call):
        unnamed = (*_FENCES, "factorial", "double_factorial")
        return old.name == new.name or not (old.name in unnamed or new.name in unnamed)
    if isinstance(old, Power) and isinstance(new, Power) and old.base.span == old.span:
        return new.base.span == old.span
    return have_one_label(old, new)


def _flattened(node: Add) -> Iterator[Term]:
    for part in node.terms:
        if isinstance(part, Add) and part.span is None:
            yield from _flattened(part)
        else:
            yield part


def _as_superscript(text: str) -> str:
    """In the place of a Unicode superscript: another, if there is one."""
    plain = "".join(SUPERSCRIPTS.get(character, character) for character in text).replace(" ", "")
    raised = {low: high for high, low in SUPERSCRIPTS.items()}
    return "".join(map(raised.__getitem__, plain)) if {*plain} <= {*raised} else f"^{{{plain}}}"


def _is_atom(node: Term) -> bool:
    return isinstance(node, Symbol | terms.Number | terms.Constant | terms.Indexed | terms.Apply)
