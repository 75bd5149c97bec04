"""What authors usually take a letter for. Each table settles only what a formula leaves open."""

COUNTERS = frozenset((*"ijklmnN", r"\ell"))
TIMES = frozenset((*"tsuT", r"\tau"))
# Any other letter in a subscript is mostly a label, as in `\sigma_x` and `v_f`.
INDICES = COUNTERS | TIMES

# What a function is of, the likeliest first.
VARIABLES = (*"xtusyz", r"\theta")
# An argument that likely runs over a function's whole domain, and is no fixed point.
RUNNING = frozenset((*VARIABLES, *"nkrpwij", r"\tau", r"\omega", r"\lambda", r"\xi"))
# An argument, and an index, of which that is sure enough to accept a claim by it.
SURE_ARGUMENTS = frozenset("xyztsuv")
SURE_INDICES = frozenset("ijkmnt")

# Functions, even where they are written without arguments.
DEPENDENT = frozenset("yuvwfgh")
# What an equation such as `pV = C` is set equal to.
INVARIANTS = frozenset((*"CcKk", r"\mathrm{const}", r"\mathrm{constant}", r"\mathrm{const.}"))
# Constants, even under a total derivative.
CONSTANTS = INVARIANTS | {*"abmnABR", r"\alpha", r"\beta", r"\gamma", r"\lambda", r"\mu", r"\hbar"}
# An argument that is likely a fixed point.
POINTS = frozenset((*"ablLRT", r"\ell"))
# A subscript that stands for a parameter, as in `p_\theta(x)`, and is seldom a component's label.
PARAMETERS = frozenset(
    (
        *"wab",
        r"\theta",
        r"\phi",
        r"\psi",
        r"\lambda",
        r"\epsilon",
        r"\varepsilon",
        r"\alpha",
        r"\beta",
        r"\eta",
    )
)
# Those of Bernoulli, Catalan, Euler, Fibonacci and the like.
NUMBER_FAMILIES = frozenset("ABCEFHLS")
