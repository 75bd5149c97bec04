"""The server through pytest-lsp, which also holds each answer to the client's capabilities."""

import asyncio
import sys

import pytest
import pytest_lsp
from lsprotocol import types
from pytest_lsp import ClientServerConfig, LanguageClient, client_capabilities

pytestmark = pytest.mark.asyncio(loop_scope="module")

SLIP = "Expanding 𝛼𝛽 é gives $(a+b)^2 = a^2 + ab + b^2$.\n"
MASTER = (
    "\\documentclass{book}\n\\def\\sq#1{(#1)^2}\n\\begin{document}\n\\input{one}\n\\end{document}"
)


@pytest_lsp.fixture(
    scope="module",
    loop_scope="module",
    config=ClientServerConfig([sys.executable, "-m", "stepcheck", "server", "--stdio", "-j", "2"]),
)
async def client(lsp_client: LanguageClient):
    lsp_client.published = []
    lsp_client.protocol.fm.features[types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS] = lambda params: (
        lsp_client.published.append(params)
    )
    lsp_client.feature(types.CLIENT_REGISTER_CAPABILITY)(lambda params: None)
    capabilities = client_capabilities("visual-studio-code")
    await lsp_client.initialize_session(types.InitializeParams(capabilities))
    yield
    await lsp_client.shutdown_session()


class Buffer:
    def __init__(self, client, uri, text=None, language="latex"):
        self.client, self.uri, self.text, self.version = client, uri, text, None
        self.id = types.TextDocumentIdentifier(uri)
        if text is not None:
            self.version = 1
            item = types.TextDocumentItem(uri, language, 1, text)
            client.text_document_did_open(types.DidOpenTextDocumentParams(item))

    def type(self, text):
        self.text, self.version = text, self.version + 1
        document = types.VersionedTextDocumentIdentifier(version=self.version, uri=self.uri)
        change = types.TextDocumentContentChangeWholeDocument(text)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))

    def close(self):
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(self.id))
        self.version = None

    async def shows(self, count):
        """The diagnostics of this version, once there are that many."""
        async with asyncio.timeout(100):
            while True:
                own = [each for each in self.client.published if each.uri == self.uri][-1:]
                if own and (own[0].version, len(own[0].diagnostics)) == (self.version, count):
                    return own[0].diagnostics
                await asyncio.sleep(0.01)

    async def hover(self, line, character):
        params = types.HoverParams(self.id, types.Position(line, character))
        return await self.client.text_document_hover_async(params)

    async def apply(self, title, diagnostic):
        """As an editor does that counts in UTF-16."""
        context = types.CodeActionContext([diagnostic])
        params = types.CodeActionParams(self.id, diagnostic.range, context)
        actions = await self.client.text_document_code_action_async(params)
        (change,) = next(a for a in actions if a.title.startswith(title)).edit.document_changes
        assert change.text_document.version == self.version
        lines = [line.encode("utf-16-le") for line in self.text.splitlines(keepends=True)]
        content = b"".join(lines)
        for edit in reversed(change.edits):
            start, end = (
                sum(map(len, lines[: at.line])) + 2 * at.character
                for at in (edit.range.start, edit.range.end)
            )
            content = content[:start] + edit.new_text.encode("utf-16-le") + content[end:]
        self.type(content.decode("utf-16-le"))


@pytest.fixture
def edit(client, tmp_path):
    """Opens a file that need not be on disk."""
    (tmp_path / "stepcheck.toml").write_text("limits.timeout = 1000")
    opened = []

    def edit(name, text=None):
        uri = name if ":" in name else (tmp_path / name).as_uri()
        opened.append(Buffer(client, uri, text, "markdown" if name.endswith("md") else "latex"))
        return opened[-1]

    yield edit
    for buffer in opened:
        if buffer.version:
            buffer.close()


@pytest.mark.parametrize("name", ["my pápér.tex", "notes.md", "untitled:Untitled-1"])
async def test_a_slip_in_unsaved_text_is_marked_in_utf16_columns_and_mended(edit, name):
    buffer = edit(name, "Title\r\n\r\n" + SLIP)
    (found,) = await buffer.shows(1)
    assert (found.range.start.line, found.range.start.character) == (2, SLIP.index("ab +") + 2)
    assert "a² + 2ab + b²" in found.message.splitlines()[0]
    await buffer.apply("Change to", found)
    assert buffer.text == "Title\r\n\r\n" + SLIP.replace("ab +", "2ab +")
    await buffer.shows(0)


async def test_a_finding_can_be_ignored(edit):
    buffer = edit("paper.tex", SLIP)
    await buffer.apply("Ignore", *await buffer.shows(1))
    assert buffer.text == "% stepcheck: ignore\n" + SLIP
    await buffer.shows(0)


async def test_hover_gives_the_verdict_and_the_counterexample(edit):
    buffer = edit("paper.tex", "So $x + x = 2x$ holds.\n" + SLIP)
    await buffer.shows(1)
    wrong = (await buffer.hover(1, 30)).contents.value
    assert wrong.startswith("**refuted, erratum:**")
    assert "**counterexample:** a = " in wrong
    buffer.type("\n" + buffer.text)
    await buffer.shows(1)
    while not (right := await buffer.hover(1, 6)):
        await asyncio.sleep(0.01)
    assert right.contents.value.startswith("**proved:**")
    assert await buffer.hover(1, 19) is None


async def test_a_chapter_takes_the_macros_of_its_master_saved_or_not(edit, tmp_path):
    (tmp_path / "main.tex").write_text(MASTER)
    (tmp_path / "one.tex").write_text("")
    chapter = edit("one.tex", r"Expanding gives $\sq{a+b} = a^2 + 2ab + b^2$.")
    await chapter.shows(0)
    master = edit("main.tex", MASTER.replace("{(#1)^2}", "{(#1)^2 + 2b^2}"))
    await chapter.shows(1)
    master.close()
    await chapter.shows(0)


async def test_a_master_shows_the_slips_of_its_closed_chapters_until_it_closes(edit, tmp_path):
    (tmp_path / "one.tex").write_text(SLIP, "utf-8")
    master, chapter = edit("main.tex", MASTER), edit("one.tex")
    await chapter.shows(1)
    master.close()
    await chapter.shows(0)


async def test_problems_are_warnings_at_their_place(edit, tmp_path):
    buffer = edit("paper.tex", "Text\n\\input{lost}\n")
    (found,) = await buffer.shows(1)
    assert (found.range.start.line, found.severity) == (1, types.DiagnosticSeverity.Warning)
    buffer.type("")
    await buffer.shows(0)
    (tmp_path / "stepcheck.toml").write_text("asume = []")
    buffer.client.text_document_did_save(types.DidSaveTextDocumentParams(buffer.id))
    assert "stepcheck.toml:1: unknown key" in (await buffer.shows(1))[0].message
