"""Differentials, Itô's lemma, solutions of stochastic equations and the Girsanov shift."""

from dataclasses import dataclass
from functools import partial

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.infer.ito import expansion
from stepcheck.infer.normal_means import averaged
from stepcheck.meaning.atoms import atoms, contains, linear_in, settle, write_out
from stepcheck.meaning.context import differential_of
from stepcheck.prove.algebra import equal, normalise
from stepcheck.scripts.errors import RuleError
from stepcheck.scripts.operands import Formula, Operand, listed, mention
from stepcheck.scripts.proposals import solutions, through_sympy
from stepcheck.scripts.rule import Rule
from stepcheck.scripts.step_state import StepState
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    E,
    Symbol,
    Term,
    call,
    compare,
    free_symbols,
    is_equation,
    product,
    substitute,
    total,
)


def differential(equation: Formula, *, varying: Formula) -> Rule:
    """The ordinary differential of `u = ...`, with all but the `varying` symbols held fixed."""
    return Rule(f"differentiate {mention(equation)}", _differential, (equation, listed(varying)))


def ito(target: Formula, *dynamics: Formula) -> Rule:
    """Itô's lemma for `V = ...`, a defined name or a function, given `dS = a dt + b dW`.

    Two Brownian motions need their correlation among the dynamics: `dW_1 dW_2 = \\rho dt`.
    """
    return Rule(f"Itô's lemma for {mention(target)}", _ito, (target, dynamics))


def solve_sde(equation: Formula, *, via: Formula, start: Formula) -> Rule:
    """Solve through a function `via`, such as `\\ln S`, whose noise has a constant size."""
    reason = f"Itô's lemma for {mention(via)}, integrated"
    return Rule(reason, _solve_sde, (equation, via, start))


def stochastic_integral(equation: Formula, *, start: Formula, running: str = "u") -> Rule:
    """`X_t = X_0 + \\int_0^t a_u dY_u` starts at `start`, and has this equation's differential."""
    action = partial(_stochastic_integral, running=running)
    return Rule(f"integrate {mention(equation)}", action, (equation, start))


def girsanov(equation: Formula, *, drift: Formula, brownian: Formula) -> Rule:
    """The shift that gives a process a new drift, and is Brownian under the new measure."""
    reason = f"Girsanov shift of {mention(equation)} to the drift {mention(drift)}"
    return Rule(reason, _girsanov, (equation, drift, brownian))


@dataclass(frozen=True)
class _Motion:
    drift: Term
    noises: dict[Symbol, Term]  # the coefficient of each Brownian differential

    def differential(self, step: Symbol) -> Term:
        parts = ((step, self.drift), *self.noises.items())
        return total(product((coefficient, part)) for part, coefficient in parts)


class _Dynamics:
    def __init__(self, work: StepState, equations: tuple[Operand, ...]) -> None:
        context = work.context
        self.step = differential_of(context.time)
        self.noises = [differential_of(name) for name in sorted(context.brownian)]
        self.motions = {Symbol(context.time): _Motion(ONE, {})}
        for name in sorted(context.brownian):
            self.motions[Symbol(name)] = _Motion(ZERO, {differential_of(name): ONE})
        self.correlations: dict[frozenset[Term], Term] = {}
        self.stated: dict[Term, Term] = {}
        names = {differential_of(name): Symbol(name) for name in context.notation.differentials}
        for equation in map(work.equation, equations):
            left, right = equation.left, write_out(equation.right, self.stated)
            if isinstance(left, terms.Multiply) and {*left.factors} <= {*self.noises}:
                self.correlations[frozenset(left.factors)] = write_out(right, {self.step: ONE})
            elif isinstance(left, Symbol) and left in names:
                self.stated[left] = right
                self.motions[names[left]] = self._motion(work, right)
            else:
                raise RuleError("each of the dynamics is dX = a dt + b dW, or dW_1 dW_2 = c dt")
        self.moving = frozenset(names.values())

    def _motion(self, work: StepState, change: Term) -> _Motion:
        parts = [self.step, *(noise for noise in self.noises if contains(change, noise))]
        zeros: dict[Term, Term] = dict.fromkeys(parts, ZERO)
        drift, *sizes = (
            normalise(write_out(change, {**zeros, p: ONE}), work.assumptions) for p in parts
        )
        motion = _Motion(drift, dict(zip(parts[1:], sizes, strict=True)))
        if not equal(change, motion.differential(self.step), work.assumptions):
            raise RuleError("a differential must be linear in dt and the declared Brownian motions")
        return motion

    def of(self, function: Term) -> _Motion:
        symbols = sorted(free_symbols(function) & self.moving, key=str)
        if unknown := [symbol.name for symbol in symbols if symbol not in self.motions]:
            raise RuleError(f"the dynamics of {unknown[0]} are not given")
        forms = {s: {self.step: self.motions[s].drift, **self.motions[s].noises} for s in symbols}
        unstated: dict[Symbol, str] = {}

        def correlation(one: Symbol, other: Symbol) -> Term:
            if self.step in (one, other) or one == other:
                return ZERO if self.step in (one, other) else ONE
            names = " ".join(sorted((one.name, other.name)))
            unstated[Symbol(names)] = f"give the correlation, as in {names} = 0"
            return self.correlations.get(frozenset((one, other)), Symbol(names))

        form = dict(expansion(function, forms, self.step, correlation))
        drift = form.pop(self.step, ZERO)
        for symbol in (symbol for symbol in unstated if contains(drift, symbol)):
            raise RuleError(unstated[symbol])
        return _Motion(drift, {n: form[n] for n in self.noises if form.get(n, ZERO) != ZERO})


def _named(work: StepState, target: Operand) -> tuple[str, Term]:
    """The name that takes the `d`, and what it stands for."""
    stated = work.parse(target)
    name = stated.left if is_equation(stated) else stated
    if not isinstance(name, Symbol | Apply):
        raise RuleError("name the quantity, as in V = ...")
    return name.name, settle(work.context.resolve(stated.right if is_equation(stated) else name))


def _differential(work: StepState, target: Operand, varying: tuple[Operand, ...]) -> None:
    name, value = _named(work, target)
    symbols = [work.symbol(each) for each in varying]
    change = total(product((differentiate(value, s), differential_of(s.name))) for s in symbols)
    work.infer(compare(differential_of(name), "=", change))


def _ito(work: StepState, target: Operand, equations: tuple[Operand, ...]) -> None:
    name, value = _named(work, target)
    dynamics = _Dynamics(work, equations)
    derived = compare(differential_of(name), "=", dynamics.of(value).differential(dynamics.step))
    work.infer(derived)
    if not work.deriving:
        # The printed form may keep dS, or the name of the quantity itself.
        for change, stated in dynamics.stated.items():
            work.use(compare(change, "=", stated))
        if not isinstance(value, Apply):
            work.use(compare(Symbol(name), "=", value))


def _process(work: StepState, source: Operand) -> tuple[_Dynamics, Symbol, Symbol]:
    dynamics = _Dynamics(work, (source,))
    process = next(s for s in dynamics.motions if differential_of(s.name) in dynamics.stated)
    noises = dynamics.motions[process].noises
    if len(noises) != 1:
        raise RuleError("the equation must be driven by one Brownian motion")
    return dynamics, process, next(iter(noises))


def _solve_sde(work: StepState, source: Operand, via: Operand, start: Operand) -> None:
    dynamics, process, noise = _process(work, source)
    time, brownian = Symbol(work.context.time), Symbol(noise.name[1:])
    function = work.read(via)
    motion = dynamics.of(function)
    drift, size = (
        normalise(t, work.assumptions) for t in (motion.drift, motion.noises.get(noise, ZERO))
    )
    if contains(drift, process) or contains(size, process) or contains(size, time):
        raise RuleError("this function does not remove the process from its own drift and noise")
    grown = through_sympy(
        lambda sympy, a, t: sympy.integrate(a, t), [drift, time], work.assumptions
    )
    first = substitute(function, {process: work.read(start), time: ZERO})
    zero = function - first - grown + substitute(grown, {time: ZERO}) - size * brownian
    found = solutions([zero], [process], work.assumptions)
    if len(found) != 1:
        raise RuleError("this function cannot be inverted")
    value = found[0][process]
    wanted = substitute(dynamics.stated[differential_of(process.name)], {process: value})
    work.require(compare(dynamics.of(value).differential(dynamics.step), "=", wanted))
    work.require(compare(substitute(value, {time: ZERO, brownian: ZERO}), "=", work.read(start)))
    work.infer(compare(process, "=", value))


def _changing(work: StepState, change: Term) -> Symbol:
    for name in work.context.notation.differentials:
        if differential_of(name) == change:
            return Symbol(name)
    raise RuleError("the equation must have one differential alone on its left")


def _stochastic_integral(work: StepState, source: Operand, start: Operand, *, running: str) -> None:
    printed, context = work.statement, work.context
    process = _changing(work, work.equation(source).left)
    if not is_equation(printed):
        raise RuleError("the step must print a process, equal to a sum of integrals")

    def at_present(node: Term) -> Term:
        if not isinstance(node, Symbol):
            return node
        if node.name == context.time or f"_{{{context.time}}}" in node.name:
            return Symbol(node.name + "'")  # fixed while the running time moves
        name = context.time if node.name == running else node.name
        name = name.replace(f"_{{{running}}}", f"_{{{context.time}}}")
        return Symbol(context.notation.aliases.get(name, name))

    integrals = [atom for atom in atoms(printed.right) if isinstance(atom, terms.Integral)]
    changes, claims = [], []
    for integral in integrals:
        pair = linear_in(printed.right, integral)
        if pair is None or integral.lower is None or integral.upper is None:
            raise RuleError("each integral must have limits and be a term of the sum")
        if any(s.name in context.notation.differentials for s in free_symbols(pair[0])):
            raise RuleError("only a constant can stand before a stochastic integral")
        driver = at_present(integral.variable)
        assert isinstance(driver, Symbol)
        changes.append(
            pair[0] * terms.rewrite(integral.body, at_present) * differential_of(driver.name)
        )
        claims += [
            compare(integral.lower, "=", 0),
            compare(integral.upper, "=", Symbol(context.time)),
        ]
    rest = write_out(printed.right, dict.fromkeys(integrals, ZERO))
    claims.append(compare(substitute(printed.left, {process: work.read(start)}), "=", rest))
    claims.append(compare(work.meaning(terms.Differential(printed.left)), "=", total(changes)))
    work.statement = terms.Logic("and", tuple(claims))
    work.use(work.read(source))


def _girsanov(work: StepState, source: Operand, target: Operand, name: Operand) -> None:
    dynamics, process, noise = _process(work, source)
    motion, shifted = dynamics.motions[process], work.symbol(name)
    work.require_nonzero(motion.noises[noise])
    price = normalise((motion.drift - work.read(target)) / motion.noises[noise], work.assumptions)
    time = Symbol(work.context.time)
    if free_symbols(price) & dynamics.moving:
        raise RuleError("the market price of risk must be constant")
    _require_brownian_law(work, price, time)
    work.use(compare(differential_of(process.name), "=", motion.differential(dynamics.step)))
    work.use(compare(shifted, "=", Symbol(noise.name[1:]) + price * time))
    work.use(compare(differential_of(shifted.name), "=", noise + price * dynamics.step))


def _require_brownian_law(work: StepState, price: Term, time: Symbol) -> None:
    """Under the new density, the shifted motion has the generating function of N(0, t)."""
    z, rate = (terms.fresh_symbol(Symbol(name), price) for name in ("z", r"\lambda"))
    motion = call("sqrt", time) * z
    density = E ** (-price * motion - price**2 * time / 2)
    body = E ** (rate * (motion + price * time)) * density
    law = compare(averaged(body, z), "=", E ** (rate**2 * time / 2))
    work.require(law, compare(time, ">", 0))
