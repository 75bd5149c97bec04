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
