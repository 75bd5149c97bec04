"""The settings file."""

import pytest

from stepcheck.settings import Limits, Settings, SettingsError, load_settings


@pytest.fixture
def project(tmp_path):
    (tmp_path / ".git").mkdir()
    (tmp_path / "paper").mkdir()
    (tmp_path / "own.sty").touch()
    return tmp_path.resolve()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("name", "head"), [("stepcheck.toml", ""), ("pyproject.toml", "[tool.stepcheck]\r\n")]
)
def test_settings_are_found_from_a_folder_below(project, name, head, encoding):
    text = (
        "macros = 'own.sty'\nassume = ['\\tau > 0']\nexclude = ['old']\nlimits.input-depth\u00a0= 3"
    )
    (project / name).write_bytes((head + text).encode(encoding))
    assert load_settings(project / "paper") == Settings(
        (project / "own.sty",), (r"\tau > 0",), ("old",), None, Limits(input_depth=3), project
    )


def test_another_tools_file_is_passed_over(project):
    (project / "paper/pyproject.toml").write_text("[tool.other]\nkey = 1")
    assert load_settings(project / "paper") == Settings()
    (project / "stepcheck.toml").write_text("[limits]\ntimeout = 0.5")
    assert load_settings(project / "paper").limits.timeout == 0.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("exlude = []", ":2: unknown key 'exlude'; did you mean 'exclude'?"),
        ("assumptions = []", "did you mean 'assume'?"),
        ("timeout = 1", "did you mean 'limits.timeout'?"),
        ("[limits]\nfile_size = 1", ":3: unknown key 'file_size'; did you mean 'file-size'?"),
        ("limits.nesting = 0", "nesting must be a positive integer, not 0"),
        ("limits.timeout = true", "timeout must be a positive number"),
        ("limits = 3", "limits must be a table"),
        ("assume = [1]", "assume must be a list of strings"),
        (r'assume = ["\beta > 0"]', "single quotes"),
        (r'assume = ["\sigma > 0"]', "single quotes"),
        ("macros = ['gone.sty']", "'gone.sty', which is not a file"),
        ("encoding = 'klingon'", "unknown encoding"),
        ("exclude = [", "not valid TOML"),
    ],
)
def test_errors_name_the_place_and_the_cause(project, text, message):
    (project / "stepcheck.toml").write_text(f"# Settings\n{text}\n")
    with pytest.raises(SettingsError) as caught:
        load_settings(project)
    assert message in str(caught.value)
    assert caught.value.problem.path == str(project / "stepcheck.toml")
