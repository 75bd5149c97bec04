"""The precisions, in bits, at which each stage of the search tries a point."""

from stepcheck.evaluate.points.trial import Accuracy

AGREEMENT_DIGITS = 30
_AGREEING = 100  # bits
_CHECKING = 24

# How hard to try a point, by whether the claim has an integral, series or limit, and any symbol.
GLANCE = {
    (False, True): Accuracy((112, 1000), _AGREEING),
    (False, False): Accuracy((112, 1000, 8000, 32000), _AGREEING, 200_000),
    (True, True): Accuracy((40, 110), _CHECKING),
    (True, False): Accuracy((40, 110, 330), _CHECKING, 200_000),
}
SCRUTINY = {
    (False, True): Accuracy((240, 1500), _AGREEING),
    (False, False): Accuracy((1000, 8000, 32000), _AGREEING, 200_000),
    (True, True): Accuracy((116, 180), _AGREEING),
    (True, False): Accuracy((116, 180, 400), _AGREEING, 200_000),
}
CLOSEST = {
    (False, False): Accuracy((8000,), _AGREEING, 2000),
    (False, True): Accuracy((4000,), _AGREEING),
    (True, True): Accuracy((240,), _AGREEING),
    (True, False): Accuracy((2000,), _AGREEING, 200_000),
}
LAST_RESORT = Accuracy((1000, 8000), _AGREEING, 3000)
