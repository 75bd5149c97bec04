"""In a real editor, set up as the manual says."""

import json
import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

MANUAL = Path(__file__).parents[2] / "docs" / "editors.md"
SESSION = r"""
local function shown(count)
  assert(vim.wait(100000, function() return #vim.diagnostic.get(0) == count end, 20), "no answer")
  return vim.diagnostic.get(0)[1]
end
local function ask(method, params)
  return select(2, next(vim.lsp.buf_request_sync(0, method, params, 100000))).result
end
local ok, fault = pcall(function()
  vim.cmd("edit paper.tex")
  vim.api.nvim_buf_set_lines(0, 1, 1, false, { "So 𝛼é $(a+b)^2 = a^2 + ab + b^2$." })
  local found = shown(1)
  local encoding = vim.lsp.get_client_by_id(1).offset_encoding
  vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
  local marked = vim.api.nvim_get_current_line():sub(found.col + 1, found.end_col + 3)
  local hover = ask("textDocument/hover", vim.lsp.util.make_position_params(0, encoding))
  local params = vim.lsp.util.make_range_params(0, encoding)
  params.context = { diagnostics = {} }
  vim.lsp.util.apply_workspace_edit(ask("textDocument/codeAction", params)[1].edit, encoding)
  shown(0)
  local seen = { marked, hover.contents.value, vim.api.nvim_get_current_line() }
  vim.fn.writefile({ vim.fn.json_encode(seen) }, "seen.json")
end)
io.stderr:write(ok and "" or tostring(fault))
vim.cmd("qall!")
"""


@pytest.mark.skipif(not shutil.which("nvim"), reason="needs Neovim")
def test_neovim_shows_a_typed_slip_and_applies_its_fix(tmp_path):
    (tmp_path / "init.lua").write_text(re.search("```lua\n(.*?)```", MANUAL.read_text(), re.S)[1])
    (tmp_path / "session.lua").write_text(SESSION, "utf-8")
    (tmp_path / "stepcheck.toml").write_text("limits.timeout = 120")
    (tmp_path / "paper.tex").write_text("\\section{Squares}\n")
    homes = {f"XDG_{kind}_HOME": str(tmp_path) for kind in ("CACHE", "CONFIG", "DATA", "STATE")}
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    done = subprocess.run(
        ["nvim", "--headless", "-n", "-i", "NONE", "-u", "init.lua", "-c", "luafile session.lua"],
        cwd=tmp_path,
        env={**os.environ, **homes, "PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=300,
    )
    assert (tmp_path / "seen.json").exists(), done.stderr
    marked, hover, mended = json.loads((tmp_path / "seen.json").read_text("utf-8"))
    assert (marked, mended) == ("ab +", "So 𝛼é $(a+b)^2 = a^2 + 2ab + b^2$.")
    assert "refuted" in hover
    assert (tmp_path / "paper.tex").read_text() == "\\section{Squares}\n"
