"""A tree as LaTeX, in the order of its own terms. Reading the result gives the tree back."""

from fractions import Fraction
from itertools import pairwise
from typing import assert_never

from stepcheck import terms
from stepcheck.functions import FUNCTIONS
from stepcheck.latex import complex_marks, matrices_printing, probability_printing
from stepcheck.latex.notation import Notation
from stepcheck.latex.vocabulary import COMPARISONS
from stepcheck.terms import ONE, ZERO, Term

_COMMANDS = frozenset(
    (
        "exp",
        "ln",
        "max",
        "min",
        "Gamma",
        "zeta",
        "arcsin",
        "arccos",
        "arctan",
        "sin",
        "cos",
        "tan",
        "cot",
        "sec",
        "csc",
        "sinh",
        "cosh",
        "tanh",
        "coth",
    )
)
_FENCED = {
    "sqrt": r"\sqrt{{{0}}}",
    "root": r"\sqrt[{1}]{{{0}}}",
    "abs": r"\left|{0}\right|",
    "floor": r"\left\lfloor {0} \right\rfloor",
    "ceil": r"\left\lceil {0} \right\rceil",
    "binomial": r"\binom{{{0}}}{{{1}}}",
}
_USUAL_LETTERS = {"normal_cdf": r"\Phi", "normal_pdf": r"\varphi"}
_CONSTANTS = {"pi": r"\pi", "e": "e", "infinity": r"\infty"}
_CONNECTIVES = {
    "and": r"\land",
    "or": r"\lor",
    "implies": r"\Rightarrow",
    "iff": r"\Leftrightarrow",
}
_SIGNS = {meaning: sign for sign, meaning in COMPARISONS.items()}
_TALL = (r"\frac", r"\int", r"\sum", r"\prod", r"\binom", r"\begin")
_REACHING = (terms.Sum, terms.Product, terms.Limit, terms.Integral, terms.Extremum)
_SIGNED = (terms.Negate, terms.PlusMinus)


def to_latex(term: Term, notation: Notation | None = None) -> str:
    """With a notation, its own letters and its short forms of functions are used."""
    return _Printer(notation or Notation()).show(term)


def _bracket(text: str) -> str:
    return rf"\left({text}\right)" if any(tall in text for tall in _TALL) else f"({text})"


def _number(value: Fraction, places: int | None) -> str:
    sign, size = "-" if value < 0 else "", abs(value)
    if places and (size * 10**places).denominator == 1:
        digits = str(int(size * 10**places)).rjust(places + 1, "0")
        return f"{sign}{digits[:-places]}.{digits[-places:]}"
    if size.denominator == 1:
        return f"{sign}{size}"
    return rf"{sign}\frac{{{size.numerator}}}{{{size.denominator}}}"


def _is_signed(term: Term) -> bool:
    return isinstance(term, _SIGNED) or (isinstance(term, terms.Number) and term.value < 0)


def _is_multiple(call: terms.Call) -> bool:
    """`\\cos(n + 1) x` would be read as the cosine of the product."""
    circular = call.name in ("sin", "cos", "tan", "cot", "sinh", "cosh")
    return circular and isinstance(call.arguments[0], terms.Add)


def _is_partial(term: Term) -> bool:
    """A partial derivative, with or without letters that are held fixed."""
    if isinstance(term, terms.Evaluated):
        return term.lower is None and term.upper == term.variable and _is_partial(term.body)
    return isinstance(term, terms.Derivative) and term.partial


class _Printer:
    def __init__(self, notation: Notation) -> None:
        self.notation = notation
        self._shown: dict[int, tuple[Term, str]] = {}

    def show(self, term: Term) -> str:
        # An operator looks at its body in two forms, which would double the work at each level.
        if id(term) not in self._shown:
            self._shown[id(term)] = term, self._new(term)
        return self._shown[id(term)][1]

    def _new(self, term: Term) -> str:
        show, term = self.show, terms.as_node(term)
        match term:
            case terms.Number(value, places):
                return _number(value, places)
            case terms.Symbol(name):
                return name
            case terms.Constant(name):
                return _CONSTANTS[name]
            case terms.Add(parts):
                return self._sum(parts)
            case terms.Negate(terms.PlusMinus(operand)):
                return r"\mp " + self._summand(operand)
            case terms.Negate(operand):
                return "-" + self._summand(operand)
            case terms.PlusMinus(operand):
                return r"\pm " + self._summand(operand)
            case terms.Multiply(factors):
                return self._product(factors)
            case terms.Divide(numerator, denominator):
                return rf"\frac{{{show(numerator)}}}{{{show(denominator)}}}"
            case terms.Power(base, exponent):
                return f"{self._base(base)}^{{{show(exponent)}}}"
            case terms.Call():
                return self._call(term)
            case terms.Apply():
                return self._application(term)
            case terms.Operation(name, arguments):
                if own := complex_marks.written(term, show):
                    return own
                if own := matrices_printing.written(term, show, self._base):
                    return own
                if own := probability_printing.written(term, show):
                    return own
                return rf"\operatorname{{{name}}}" + _bracket(", ".join(map(show, arguments)))
            case terms.Indexed(name, indices):
                return f"{name}_{{{','.join(map(show, indices))}}}"
            case terms.Cases():
                return self._cases(term)
            case terms.Expectation(body, measure, given):
                letter = min(self.notation.expectations, default=r"\mathbb{E}")
                inside = show(body) + (rf" \middle| {given}" if given else "")
                return letter + (f"_{{{measure}}}" if measure else "") + rf"\left[{inside}\right]"
            case terms.Differential(body):
                inner = show(body) if isinstance(body, terms.Symbol | terms.Apply) else None
                sign = "d" if self.notation.differentials else r"\mathrm{d}"
                return sign + (inner or _bracket(show(body)))
            case terms.Dots():
                return r"\cdots"
            case terms.Relation() | terms.Member() | terms.Logic():
                return self._statement(term)
            case terms.Declared():
                return probability_printing.written(term, show) or self._declaration(term)
            case terms.Extremum(body, variable, condition, kind):
                head = rf"\arg\{kind[3:]}" if kind.startswith("arg") else "\\" + kind
                domain = variable.name + (f" : {show(condition)}" if condition else "")
                return f"{head}_{{{domain}}} {self._summand(body)}"
            case terms.Derivative() | terms.Integral() | terms.Limit() | terms.Evaluated():
                return self._operator(term)
            case terms.Sum() | terms.Product():
                sign = r"\sum" if isinstance(term, terms.Sum) else r"\prod"
                limits = f"_{{{term.variable.name} = {show(term.lower)}}}^{{{show(term.upper)}}}"
                return f"{sign}{limits} {self._summand(term.body)}"
            case _:
                assert_never(term)

    def _sum(self, parts: tuple[Term, ...]) -> str:
        text = ""
        for part in parts:
            shown = _bracket(self.show(part)) if isinstance(part, terms.Add) else self.show(part)
            if not text:
                text = shown
            elif _is_signed(part):
                text += " - " + shown[1:] if shown[0] == "-" else " " + shown
            else:
                text += " + " + shown
        return text

    def _summand(self, term: Term) -> str:
        loose = isinstance(term, terms.Add) or _is_signed(term)
        return _bracket(self.show(term)) if loose else self.show(term)

    def _product(self, factors: tuple[Term, ...]) -> str:
        text = ""
        for place, factor in enumerate(factors, 1):
            shown = self.show(factor)
            reaches = self._reaches(factor) and place < len(factors)
            if reaches or isinstance(factor, terms.Add | terms.Multiply) or _is_signed(factor):
                shown = _bracket(shown)
            if text:
                text += self._joint(factors[place - 2], factor, shown)
            text += shown
        return text

    def _joint(self, before: Term, factor: Term, shown: str) -> str:
        if isinstance(factor, terms.Differential):
            return r" \, "
        bracketed = shown.startswith(("(", r"\left("))
        name = getattr(before, "name", None)
        # A bracket could be taken for the argument of a name, or the point of a derivative.
        callable_ = isinstance(before, terms.Derivative) or name in (
            *self.notation.functions,
            *self.notation.known,
            r"\Gamma",
            r"\zeta",
            "O",
            "o",
        )
        numeric = shown[0].isdigit() or (
            isinstance(before, terms.Number) and shown.startswith(_TALL[0])
        )
        joins = name in ("d", r"\Delta", r"\delta") and isinstance(before, terms.Symbol)
        circular = isinstance(before, terms.Call) and _is_multiple(before)
        return r" \cdot " if numeric or joins or circular or (bracketed and callable_) else " "

    def _reaches(self, term: Term) -> bool:
        """Whether a factor after this one would be drawn into it."""
        if isinstance(term, terms.Multiply):
            return self._reaches(term.factors[-1])
        return isinstance(term, _REACHING) or (
            isinstance(term, terms.Derivative) and not self._is_short(term.body)
        )

    def _is_short(self, term: Term) -> bool:
        return isinstance(term, terms.Symbol | terms.Apply)

    def _base(self, term: Term) -> str:
        shown = self.show(term)
        if isinstance(term, terms.Number):
            plain = shown[0].isdigit()
        elif isinstance(term, terms.Call):
            plain = not shown.endswith("!") and term.name not in ("sqrt", "root")
        else:
            simple = isinstance(term, terms.Symbol | terms.Constant | terms.Indexed | terms.Apply)
            plain = simple and "^" not in shown and "\\partial" not in shown
        return shown if plain or matrices_printing.is_closed(term) else _bracket(shown)

    def _call(self, term: terms.Call) -> str:
        name, arguments = term.name, [self.show(argument) for argument in term.arguments]
        if name in _FENCED:
            return _FENCED[name].format(*arguments)
        if name in ("factorial", "double_factorial"):
            return self._base(term.arguments[0]) + ("!" if name == "factorial" else "!!")
        if name == "log":
            return rf"\log_{{{arguments[1]}}}{_bracket(arguments[0])}"
        own = [letter for letter, row in self.notation.known.items() if row == name]
        if own or name in _USUAL_LETTERS:
            head = own[0] if own else _USUAL_LETTERS[name]
        elif (spelling := (*FUNCTIONS[name].spellings, name)[0]) in _COMMANDS:
            head = "\\" + spelling
        else:
            head = r"\operatorname{" + spelling.replace("_", r"\_") + "}"
        count = FUNCTIONS[name].subscripts
        head += f"_{{{', '.join(arguments[:count])}}}" if count else ""
        return head + (_bracket(", ".join(arguments[count:])) if arguments[count:] else "")

    def _declaration(self, term: terms.Declared) -> str:
        subject, parameters = self.show(term.subject), [*map(self.show, term.parameters)]
        match term.sort, parameters:
            case "complex", []:
                return rf"{subject} \in \mathbb{{C}}"
            case "imaginary unit", _:
                return rf"{subject} = \sqrt{{-1}}"
            case "matrix", [rows, columns]:
                return rf"{subject} \in \mathbb{{R}}^{{{rows} \times {columns}}}"
            case "field", [source, target]:
                return rf"{subject} : \mathbb{{R}}^{{{source}}} \to \mathbb{{R}}^{{{target}}}"
        return rf"{subject} = \text{{{term.sort}}}" + (
            _bracket(", ".join(parameters)) if parameters else ""
        )

    def _application(self, term: terms.Apply) -> str:
        if term.name == r"\ast" and not any(term.orders):
            return _bracket(r" \ast ".join(map(self._base, term.arguments)))
        if term.name.startswith((r"\langle", r"\|")) and not any(term.orders):
            first, *rest = term.name.split(r"\cdot", len(term.arguments))
            return first + "".join(
                f" {self.show(a)} {r}" for a, r in zip(term.arguments, rest, strict=False)
            )
        usual = self.notation.functions.get(term.name, ())
        shown = (
            "" if usual == term.arguments else _bracket(", ".join(map(self.show, term.arguments)))
        )
        order = sum(term.orders)
        if order == 0:
            return term.name + shown
        if len(term.orders) == 1:
            return term.name + ("'" * order if order < 4 else f"^{{({order})}}") + shown
        if not usual and all(isinstance(argument, terms.Symbol) for argument in term.arguments):
            usual, top = term.arguments, term.name + shown  # type: ignore[assignment]
        elif not usual:
            return f"{term.name}^{{({','.join(map(str, term.orders))})}}{shown}"
        elif shown:
            letters = [
                s.name for s, count in zip(usual, term.orders, strict=True) for _ in range(count)
            ]
            return f"{term.name}_{{{' '.join(letters)}}}{shown}"
        else:
            top = term.name
        bottom = " ".join(
            rf"\partial {symbol.name}" + (f"^{{{count}}}" if count > 1 else "")
            for symbol, count in zip(usual, term.orders, strict=True)
            if count
        )
        power = f"^{{{order}}}" if order > 1 else ""
        return rf"\frac{{\partial{power} {top}}}{{{bottom}}}"

    def _cases(self, term: terms.Cases) -> str:
        if term.values == (ONE,) and term.otherwise == ZERO:
            return rf"\mathbf{{1}}_{{{self.show(term.conditions[0])}}}"
        rows = [
            rf"{self.show(value)} & \text{{if }} {self.show(condition)}"
            for value, condition in zip(term.values, term.conditions, strict=True)
        ]
        if term.otherwise is not None:
            rows.append(rf"{self.show(term.otherwise)} & \text{{otherwise}}")
        return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"

    def _operator(
        self, term: terms.Derivative | terms.Integral | terms.Limit | terms.Evaluated
    ) -> str:
        show, name, body = self.show, term.variable.name, self._summand(term.body)
        if contour := complex_marks.written_contour(term, show):
            return rf"{contour} {body} \, d{name}"
        match term:
            case terms.Derivative(inner, _, order):
                power = "" if order == ONE else f"^{{{show(order)}}}"
                sign = r"\partial" if term.partial else "d"
                if self._is_short(inner):
                    return rf"\frac{{{sign}{power} {body}}}{{{sign} {name}{power}}}"
                return rf"\frac{{{sign}{power}}}{{{sign} {name}{power}}}" + _bracket(show(inner))
            case terms.Integral(inner, _, lower, upper):
                limits = f"_{{{show(lower)}}}^{{{show(upper)}}}" if lower and upper else ""
                if self._reaches(inner) and not isinstance(inner, terms.Integral):
                    body = _bracket(show(inner))
                return rf"\int{limits} {body} \, d{name}"
            case terms.Limit(_, _, target, side):
                mark = "" if side == "both" else f"^{{{side}}}"
                aim = self._base(target) if mark else show(target)
                return rf"\lim_{{{name} \to {aim}{mark}}} {body}"
            case terms.Evaluated(inner, _, lower, upper):
                if lower is None and upper == term.variable and _is_partial(inner):
                    held = [name]
                    while isinstance(inner, terms.Evaluated):
                        held, inner = [inner.variable.name, *held], inner.body
                    return rf"\left({show(inner)}\right)_{{{', '.join(held)}}}"
                if lower is None:
                    return rf"\left[{show(inner)}\right]_{{{name} = {show(upper)}}}"
                return rf"\left[{show(inner)}\right]_{{{name} = {show(lower)}}}^{{{show(upper)}}}"

    def _statement(self, term: terms.Relation | terms.Member | terms.Logic) -> str:
        if isinstance(term, terms.Relation):
            if order := matrices_printing.written_order(term, self.show):
                return order
            return f"{self.show(term.left)} {_SIGNS[term.operator]} {self.show(term.right)}"
        if isinstance(term, terms.Member):
            letter = "Z" if term.domain == "integers" else "R"
            return rf"{self.show(term.element)} \in \mathbb{{{letter}}}"
        if term.connective == "not":
            return r"\neg " + _bracket(self.show(term.operands[0]))
        links = [part for part in term.operands if isinstance(part, terms.Relation)]
        chained = all(one.right == other.left for one, other in pairwise(links))
        if term.connective == "and" and chained and len(links) == len(term.operands) > 0:
            rest = (f" {_SIGNS[link.operator]} {self.show(link.right)}" for link in links)
            return self.show(links[0].left) + "".join(rest)
        parts = [
            _bracket(self.show(part)) if isinstance(part, terms.Logic) else self.show(part)
            for part in term.operands
        ]
        return f" {_CONNECTIVES[term.connective]} ".join(parts)
