"""Folders, included files, encodings, and files that cannot be read."""

import io
import os
import sys
from pathlib import Path

import pytest

from stepcheck.documents.blocks import Formula
from stepcheck.documents.reading import read_documents
from stepcheck.settings import Settings


def master(body, preamble=""):
    return f"\\documentclass{{article}}{preamble}\n\\begin{{document}}\n{body}\n\\end{{document}}"


@pytest.fixture
def read(tmp_path, monkeypatch):
    (tmp_path / ".git").mkdir()
    monkeypatch.chdir(tmp_path)

    def formulas_and_problems(files, *paths, **settings):
        for name, content in files.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        documents, problems = read_documents(paths, Settings(**settings))
        formulas = [
            (Path(block.file.path).as_posix(), block.text)
            for document in documents
            for block in document.blocks
            if isinstance(block, Formula)
        ]
        return formulas, problems

    return formulas_and_problems


BOOK = {
    "main.tex": master(r"$a$ \include{parts/one} \input parts/two $d$", r"\usepackage{x,own}"),
    "own.sty": r"\newcommand{\f}{b} $unused$",
    "parts/one.tex": r"$\f$ \def\g{c}",
    "parts/two.tex": r"$\g$ \input{parts/one}",
}


@pytest.mark.parametrize("paths", [["main.tex"], ["."], ["parts/two.tex", "main.tex", "."]])
def test_included_files_are_read_in_place_and_once(read, paths):
    expected = [("main.tex", "a"), ("parts/one.tex", "b"), ("parts/two.tex", "c")]
    assert read(BOOK, *paths) == ([*expected, ("main.tex", "d")], [])


def test_a_chapter_takes_the_macros_of_its_master(read):
    other = {"another.tex": master("", r"\def\f{wrong}")}
    assert read(BOOK | other, "parts/one.tex") == ([("parts/one.tex", "b")], [])


@pytest.mark.parametrize(
    "first_line", ["% !TeX root = ../main.tex", r"\documentclass[../main]{subfiles}"]
)
def test_a_chapter_may_name_its_master(read, first_line):
    files = {
        "main.tex": master(r"\subfile{parts/a}", r"\def\f{b}"),
        "parts/a.tex": first_line + "\n$\\f$",
    }
    assert read(files, "parts/a.tex") == ([("parts/a.tex", "b")], [])


def test_a_switch_holds_in_the_files_that_are_included(read):
    files = {"main.tex": master(r"\input{a}", r"\newif\ifold"), "a.tex": r"\ifold $a$\else $b$\fi"}
    assert read(files, "main.tex") == ([("a.tex", "b")], [])


def test_given_macros(read):
    files = {"else/m.sty": r"\def\f{b}", "paper/a.md": r"$\f$"}
    assert read(files, "paper", macros=(Path("else/m.sty"),)) == ([("paper/a.md", "b")], [])


def test_given_macros_stand_in_for_those_that_cannot_be_expanded(read):
    files = {"m.sty": r"\def\f{b}", "a.tex": r"\def\f{\csname x\endcsname}$\f$"}
    assert read(files, "a.tex", macros=(Path("m.sty"),)) == ([("a.tex", "b")], [])


@pytest.mark.parametrize("name", ["../secret", "{root}/secret.tex", "link"])
def test_nothing_outside_the_papers_tree_is_included(read, tmp_path, name):
    if name == "link":
        if os.name == "nt":
            pytest.skip("symbolic links need privileges on Windows")
        (tmp_path / "paper").mkdir()
        (tmp_path / "paper/link.tex").symlink_to(tmp_path / "secret.tex")
    include = "\\input{" + name.format(root=tmp_path.as_posix()) + "} $a$"
    files = {"secret.tex": "$secret$", "paper/main.tex": master(include)}
    formulas, (problem,) = read(files, "paper")
    assert formulas == [("paper/main.tex", "a")]
    assert "outside the paper's folder" in problem.message
    assert problem.line == 3


def test_a_missing_chapter_is_named_but_a_missing_part_of_tex_is_not(read):
    files = {"main.tex": master(r"\input{gone}\input{main.bbl}$a$", r"\input{glyphtounicode}")}
    formulas, (problem,) = read(files, "main.tex")
    assert formulas == [("main.tex", "a")]
    assert problem.message == "cannot include gone: no such file in the paper's folder"


def test_folders_and_exclusions(read):
    names = ["b é/A B.TEX", "a.qmd", ".hidden/a.md", "old/a.md", "c/draft-1.md", "a.py"]
    files = dict.fromkeys(names, "$x$") | {"empty.md": "", "a.pdf": b"%PDF-1.4"}
    found = read(files, ".", exclude=("old/", "draft-*.md"))
    assert found == ([("a.qmd", "x"), ("b é/A B.TEX", "x")], [])


@pytest.mark.parametrize(
    "text",
    ["# A\n`$b$` $a$", master("% $b$\n$a$"), '{"cells":[{"cell_type":"markdown","source":"$a$"}]}'],
)
def test_standard_input(read, monkeypatch, text):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16"))))
    assert read({}, "-") == ([("<stdin>", "a")], [])


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1", "cp1252"],
)
@pytest.mark.parametrize("name", ["a.tex", "a.md"])
def test_encodings(read, encoding, name):
    content = "Café\r\n$x²\u00a0= 2×y$\r\n".encode(encoding)
    assert read({name: content}, name) == ([(name, "x² = 2×y")], [])


def test_a_code_page_is_declared_in_the_file_or_the_settings(read):
    declared = master("$α$", "\n\\usepackage[cp1253]{inputenc}").encode("cp1253")
    assert read({"a.tex": declared}, "a.tex")[0] == [("a.tex", "α")]
    assert read({"a.md": "$α$".encode("cp1253")}, "a.md", encoding="cp1253")[0] == [("a.md", "α")]


def test_a_stray_byte_leaves_utf8_as_it_is(read):
    assert read({"a.md": b"A\0 note: $x$"}, "a.md")[0] == [("a.md", "x")]
    assert read({"a.md": "$α$ caf".encode() + b"\xe9"}, "a.md")[0] == [("a.md", "α")]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.tex", b" \n", "the file is empty"),
        ("a.tex", b"\xef\xbb\xbf", "the file is empty"),
        ("a.tex", None, "no such file"),
        ("a.pdf", b"%PDF-1.5\n\xd0", "this is a PDF"),
        ("a.tex", b"%PDF-1.5\n\xd0", "this is a PDF"),
        ("a.docx", b"PK\x03\x04 word/document.xml", "this is a Word file"),
        ("a.doc", b"\xd0\xcf\x11\xe0", "Word file"),
        ("a.txt", b"\x89PNG\0\0\0\0\x01\xff", "not a text file"),
        ("a.py", b"x = 1", ".py files are not read"),
        ("a.md", "$x$".encode("utf-16")[:-1], "not valid utf-16"),
        ("a.ipynb", b'{"cells": [', "not valid JSON"),
        ("a.ipynb", b"[]", "no list of cells"),
        ("a.ipynb", b'{"cells": [{"cell_type": "markdown", "source": 1.5}]}', "cell 1"),
        pytest.param("a.ipynb", b"[" * 100_000, "notebook", id="deep-notebook"),
    ],
)
def test_one_line_for_a_bad_file_and_the_others_are_still_read(read, name, content, cause):
    files = {"good.md": "$x$"} | ({} if content is None else {name: content})
    formulas, (problem,) = read(files, name, "good.md")
    assert formulas == [("good.md", "x")]
    assert problem.path == name
    assert cause in problem.message
    assert ";" in problem.message
    assert "\n" not in problem.message
