-- Each step runs in a coroutine, so that typed keys and the server's messages are handled while it waits.
local script

local function resume()
  local ok, failure = coroutine.resume(script)
  if not ok then
    io.stderr:write(tostring(failure), "\n", table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, false), "\n"), "\n")
    vim.cmd("cquit")
  end
end

local function await(what, condition)
  local deadline = os.time() + 30
  while not condition() do
    assert(os.time() < deadline, "it never came about that " .. what)
    vim.defer_fn(resume, 5)
    coroutine.yield()
  end
end

local function await_diagnostic(text)
  await("the one diagnostic says " .. text, function()
    local all = vim.diagnostic.get(0)
    return #all == 1 and all[1].message:find(text, 1, true)
  end)
end

local function await_line(number, text)
  await("line " .. number .. " is " .. text, function()
    return vim.fn.getline(number) == text
  end)
end

script = coroutine.create(function()
  vim.cmd("edit doc.xml")
  await_diagnostic("missing `c` at the end of `r`")
  assert(require("lacuna").status() == "r.dtd")

  vim.api.nvim_input("2Go<lt>")
  await("the menu opens", function()
    return vim.fn.pumvisible() == 1
  end)
  assert(#vim.fn.complete_info().items == 1)
  vim.api.nvim_input("<C-n><C-y>é<Tab><lt>!----><Esc>")
  await_line(3, "\t<a>é</a><!---->")

  vim.ui.select = function(actions, _, choose)
    choose(actions[1])
  end
  vim.fn.cursor(5, 1)
  vim.cmd("LacunaFix")
  await_line(5, "  <c/>")
  await("the document is valid", function()
    return #vim.diagnostic.get(0) == 0
  end)

  vim.fn.writefile({ (vim.fn.readfile("r.dtd")[1]:gsub("c%)", "c, a)")) }, "r.dtd")
  await_diagnostic("missing `a` at the end of `r`")

  vim.cmd("write")
  vim.fn.writefile({ "<top>", "<old>x</old>", "", "</top>" }, "other.xml")
  vim.cmd("edit other.xml | setlocal expandtab shiftwidth=2")
  await_diagnostic("nothing to check against")
  vim.fn.cursor(2, 3)
  vim.cmd("LacunaRename new")
  await_line(2, "<new>x</new>")
  vim.api.nvim_input("3Gi<lt>b>")
  await_line(3, "<b></b>")
  vim.api.nvim_input("y<Esc>")
  await_line(3, "<b>y</b>")
  vim.cmd("LacunaFormat")
  await_line(3, "  <b>y</b>")
  vim.cmd("LacunaFold")
  assert(vim.fn.foldlevel(2) == 1)

  assert(require("lacuna").status() == "not checked: no schema")
  vim.fn.cursor(3, 6)
  vim.cmd("LacunaWrap")
  await_line(3, "  <b><b>y</b></b>")
  vim.api.nvim_input("o<lt>c>")
  await_line(4, "  <c></c>")
  vim.api.nvim_input("<CR>")
  await_line(6, "  </c>")
  vim.api.nvim_input("z<Esc>")
  await_line(5, "    z")
  vim.cmd("LacunaCopyXPath")
  assert(vim.fn.getreg('"'):find("/c%[1%]$"), vim.fn.getreg('"'))
  vim.cmd("LacunaXPath ../b | .")
  vim.cmd("lclose")
  assert(vim.fn.getloclist(0)[2].text == "<c> z </c>" and vim.fn.getloclist(0)[1].lnum == 3)

  vim.cmd("write | LacunaNew new.xml")
  await_line(2, '<!DOCTYPE r SYSTEM "r.dtd">')
  vim.api.nvim_input("<Esc>")
  vim.fn.writefile({ "<unfinished>" }, "closed.xml")
  vim.cmd("LacunaCheck")
  await("a file that is not open has a diagnostic", function()
    return #vim.diagnostic.get(vim.fn.bufadd("closed.xml")) == 1
  end)

  vim.cmd("write | edit doc.xml | 1")
  vim.cmd("LacunaOpen")
  assert(vim.fn.expand("%:t") == "r.dtd")

  vim.cmd("edit! .lacuna/t.rules")
  await_diagnostic("unknown macro `$missing`")
  local function colour(line, column)
    return vim.fn.synIDattr(vim.fn.synID(line, column, 1), "name")
  end
  assert(colour(1, 4) == "lacunaComment" and colour(2, 1) == "lacunaRule")
  assert(colour(2, 9) == "lacunaMacro" and colour(2, 18) == "lacunaRegex")
  vim.cmd("qall!")
end)

vim.schedule(resume)
