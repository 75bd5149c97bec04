import pytest

from stepcheck.documents import check
from stepcheck.settings import Limits, Settings

PATIENT = Limits(timeout=120)


@pytest.fixture
def write(tmp_path):
    def write(text, name="paper.tex"):
        path = tmp_path / name
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def checked(write):
    """The report on a document with this text."""

    def checked(text, name="paper.tex", jobs=1, **settings):
        return check([write(text, name)], Settings(limits=PATIENT, **settings), jobs=jobs)

    return checked
