"""`stepcheck server`: the Language Server Protocol over standard streams.

`session` keeps what is known of each open file, on the event loop. `scheduler` runs `check` on
another thread. The other modules turn records into diagnostics, hovers and quick fixes.
"""

import os
import sys

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from stepcheck.report.wording import version
from stepcheck.server.session import Session

_WATCHED = "**/*.{tex,ltx,sty,cls,toml,yml}"


def serve(*, jobs: int | None = None, use_cache: bool = True) -> int:
    """Until the editor says to exit, or goes. The status is 0 only after an orderly shutdown."""
    # pygls applies a partial change by Python's idea of a line, which a form feed also ends.
    server = LanguageServer("stepcheck", version(), types.TextDocumentSyncKind.Full)
    session = Session(server, jobs, use_cache)
    _route(server, session)
    # Whatever else is printed must stay out of the protocol's stream.
    with open(os.dup(1), "wb") as stream:
        os.dup2(2, 1)
        try:
            server.start_io(sys.stdin.buffer, stream)
        finally:
            orderly = session.ended
            session.end()
    return 0 if orderly else 1


def _route(server: LanguageServer, session: Session) -> None:
    @server.feature(types.INITIALIZED)
    def initialized(_: types.InitializedParams) -> None:
        workspace = server.client_capabilities.workspace
        watching = workspace and workspace.did_change_watched_files
        if watching and watching.dynamic_registration:
            method = types.WORKSPACE_DID_CHANGE_WATCHED_FILES
            options = {"watchers": [{"globPattern": _WATCHED}]}
            registration = types.Registration("stepcheck-files", method, options)
            server.client_register_capability(types.RegistrationParams([registration]))

    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def opened(params: types.DidOpenTextDocumentParams) -> None:
        session.open(params.text_document)

    @server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
    def changed(params: types.DidChangeTextDocumentParams) -> None:
        document = params.text_document
        text = server.workspace.get_text_document(document.uri).source
        session.change(document.uri, text, document.version)

    @server.feature(types.TEXT_DOCUMENT_DID_SAVE)
    def saved(_: types.DidSaveTextDocumentParams) -> None:
        session.check_all()

    @server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
    def closed(params: types.DidCloseTextDocumentParams) -> None:
        session.close(params.text_document.uri)

    @server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
    def changed_on_disk(_: types.DidChangeWatchedFilesParams) -> None:
        session.check_all()

    @server.feature(types.TEXT_DOCUMENT_HOVER)
    def hover(params: types.HoverParams) -> types.Hover | None:
        return session.hover(params.text_document.uri, params.position)

    @server.feature(
        types.TEXT_DOCUMENT_CODE_ACTION,
        types.CodeActionOptions(code_action_kinds=[types.CodeActionKind.QuickFix]),
    )
    def actions(params: types.CodeActionParams) -> list[types.CodeAction]:
        only = params.context.only
        wanted = not only or types.CodeActionKind.QuickFix in only
        return session.actions(params.text_document.uri, params.range) if wanted else []

    @server.feature(types.SHUTDOWN)
    def shutdown(_: None) -> None:
        session.end()
