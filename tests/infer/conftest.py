import pytest

from stepcheck import infer
from stepcheck.meaning.posing import pose


def split(formulas):
    return [each.strip() for each in formulas.split(";") if each.strip()]


def question(claim, given, assume=""):
    """The arguments of `infer.stages`. Several formulas are separated by semicolons."""
    usual = pose(claim, split(assume), split(given)).understood()
    premises = [infer.Premise(f"({at})", each) for at, each in enumerate(usual.premises, 1)]
    return usual.claim.statement, premises, usual.context


@pytest.fixture
def judged():
    return lambda *texts, **options: [*infer.stages(*question(*texts), **options)][-1]


@pytest.fixture
def model():
    def build(*texts):
        conclusion, premises, context = question(*texts)
        return infer.Model(context, premises), conclusion

    return build
