import gzip
import io
import json
import tarfile
import tempfile
import zipfile
from pathlib import Path

import pytest

from stepcheck import archives

SLIP = "Expanding gives\n\\[ \\sq{a+b} = a^2 + ab + b^2 \\]\n"
MASTER = "\\documentclass{article}\n\\def\\sq#1{(#1)^2}\n\\begin{document}\n%s\n\\end{document}\n"
PAPER = {
    "main.tex": MASTER % r"\input{parts/é}",
    "parts/é.tex": SLIP,
    "old.tex": "$1 + 1 = 3$",
    "figure.pdf": "%PDF-",
    "data.txt": "\0" * 50,
    "__MACOSX/._main.tex": "\0",
}


def pack(name, files, links=None):
    if name.endswith(".zip"):
        with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
            for path, text in files.items():
                archive.writestr(path, text)
            for path, target in (links or {}).items():
                (member := zipfile.ZipInfo(path)).external_attr = 0o120777 << 16
                archive.writestr(member, target)
        return name
    with tarfile.open(name, "w" if name.endswith(".tar") else "w:gz") as archive:
        for path, text in files.items():
            (member := tarfile.TarInfo(path)).size = len(text.encode())
            archive.addfile(member, io.BytesIO(text.encode()))
        for path, target in (links or {}).items():
            member = tarfile.TarInfo(path)
            member.type, member.linkname = tarfile.SYMTYPE, target
            archive.addfile(member)
    return name


@pytest.fixture
def check(stepcheck, folder, monkeypatch):
    """The status, the places of the errata, and standard error. Nothing may be left behind."""
    (scratch := folder / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))

    def check(*paths):
        before = set(folder.rglob("*"))
        status, output, errors = stepcheck("check", *paths, "--format", "json", "--timeout", "120")
        assert set(folder.rglob("*")) == before
        assert "stepcheck-" not in output + errors
        assert "secret" not in output
        steps = json.loads(output)["steps"]
        return status, [f"{s['path']}:{s['line']}" for s in steps if s["failed"]], errors

    return check


@pytest.mark.parametrize("name", ["a.zip", "a.tar.gz", "a.TGZ", "a.tar", "2401.01234v2"])
def test_the_master_is_found_and_places_are_paths_in_the_archive(check, name):
    status, errata, errors = check(pack(name, PAPER))
    assert (status, errata) == (1, ["parts/é.tex:2"])
    assert errors == "Not checked, since no master file includes them: old.tex\n"


def test_its_corrected_twin_is_clean(check):
    twin = {**PAPER, "parts/é.tex": SLIP.replace("ab", "2ab")}
    assert check(pack("a.zip", twin))[:2] == (0, [])


def test_beside_other_inputs_a_place_names_its_archive(check):
    pack("a.zip", {f"top/{path}": text for path, text in PAPER.items()})
    assert check("a.zip", "paper.tex")[1] == ["a.zip/top/parts/é.tex:2", "paper.tex:3"]


@pytest.mark.parametrize("name", ["2401.01234.gz", "2401.01234", "2401.01234.tar.gz"])
def test_a_single_gzipped_file(check, name):
    Path(name).write_bytes(gzip.compress((MASTER % SLIP).encode()))
    assert check(name)[:2] == (1, ["2401.01234.tex:5"])


def test_a_draft_and_a_patch_come_from_an_archive(stepcheck):
    pack("a.zip", PAPER)
    assert "Derivation(" in stepcheck("draft", "a.zip")[1]
    patch = stepcheck("check", "a.zip", "--diff", "--timeout", "120")[1]
    assert patch.startswith("--- a/parts/é.tex\n")


@pytest.mark.parametrize("name", ["a.zip", "a.tar.gz"])
def test_no_member_or_link_reaches_outside(check, folder, name):
    (outside := folder / "scratch/outside.tex").write_text("$secret = 1 + 1 = 3$")
    inputs = (
        rf"\input{{link}}\input{{up/outside}}\input{{../outside}}\input{{{outside}}}\input{{b}}"
    )
    escapes = ["../new.tex", "a/../../new.tex", r"..\new.tex", f"{folder}/new.tex", "C:/new.tex"]
    files = {"main.tex": MASTER % inputs, "a.tex": SLIP, **dict.fromkeys(escapes, SLIP)}
    links = {"link.tex": str(outside), "up": "..", "b.tex": "a.tex"}
    status, errata, errors = check(pack(name, files, links))
    assert (status, errata) == (2, ["b.tex:2"])
    assert errors.count("is left out") == len(escapes) + 2


@pytest.mark.parametrize("macros", ["../outside.sty", "{folder}/scratch/outside.sty"])
def test_its_settings_name_no_file_outside(check, folder, macros):
    (folder / "scratch/outside.sty").write_text(r"\def\a{secret}")
    settings = f"macros = ['{macros.format(folder=folder)}']"
    status, _, errors = check(pack("a.zip", {"p.tex": r"$\a = 1$", "stepcheck.toml": settings}))
    assert (status, errors) == (
        2,
        "stepcheck.toml:1: error: macros names a file outside the archive\n",
    )


def test_its_settings_hold_but_raise_no_limit(check):
    files = {"p.tex": SLIP, "own.sty": r"\def\sq#1{(#1)^2}"}
    files["stepcheck.toml"] = "macros = ['own.sty']\nlimits.file-size = 1000"
    assert check(pack("a.zip", files))[:2] == (1, ["p.tex:2"])
    Path("stepcheck.toml").write_text("limits.file-size = 30")
    assert "over the limit of 30 bytes" in check("a.zip")[2]


@pytest.mark.parametrize("name", ["a.zip", "a.tar.gz"])
@pytest.mark.parametrize("limit", ["MOST_MEMBERS", "MOST_BYTES", "MOST_TEXT_BYTES"])
def test_past_a_limit_it_is_refused(check, monkeypatch, name, limit):
    monkeypatch.setattr(archives, limit, 5)
    status, errata, errors = check(pack(name, PAPER))
    assert (status, errata) == (2, [])
    assert errors.startswith(f"{name}: error: the archive is over the limit of ")


@pytest.mark.parametrize("kind", [tarfile.REGTYPE, tarfile.XHDTYPE])
def test_a_size_is_refused_from_its_header_alone(check, kind):
    member = tarfile.TarInfo("huge.pdf")
    member.size, member.type = 4 << 30, kind
    Path("a.tgz").write_bytes(gzip.compress(member.tobuf() + bytes(2000)))
    assert "over the limit" in check("a.tgz")[2]


@pytest.mark.parametrize("name", ["a.zip", "a.tar.gz"])
def test_damage_gets_one_line_and_costs_no_other_file(check, name):
    whole = Path(pack(name, PAPER)).read_bytes()
    for content, cause in ((whole[:-9], "damaged"), (b"<html>", "not a zip"), (b"", "not a zip")):
        Path(name).write_bytes(content)
        status, errata, errors = check(name, "paper.tex")
        assert (status, errata, errors.count("\n")) == (2, ["paper.tex:3"], 1)
        assert cause in errors


def test_an_archive_with_no_document_says_so(check):
    assert "holds no LaTeX" in check(pack("a.zip", {"figure.png": "", "blank.tex": "\n"}))[2]
