-- The features that Neovim has no keys for, or not in every version.
local server = require("lacuna.server")
local snippet = require("lacuna.snippet")

local M = {}

---@param options { range: integer }
function M.fix(options)
  local on_range = vim.lsp.buf["range_code_action"]
  if options.range == 0 then
    vim.lsp.buf.code_action()
  elseif on_range then
    on_range()
  else
    local start, finish = vim.api.nvim_buf_get_mark(0, "<"), vim.api.nvim_buf_get_mark(0, ">")
    vim.lsp.buf.code_action({ range = { start = start, ["end"] = finish } })
  end
end

---@param options { range: integer, line1: integer, line2: integer }
function M.format(options)
  local start = { line = options.line1 - 1, character = 0 }
  local range = { start = start, ["end"] = { line = options.line2, character = 0 } }
  local layout = { tabSize = vim.fn.shiftwidth(), insertSpaces = vim.bo.expandtab }
  local edits = server.ask("rangeFormatting", { range = range, options = layout })
  vim.lsp.util.apply_text_edits(edits or {}, vim.api.nvim_get_current_buf(), "utf-8")
end

---Makes a fold of each element and comment that spans lines, and leaves them open.
function M.fold()
  vim.wo.foldmethod = "manual"
  vim.cmd("normal! zE")
  for _, fold in ipairs(server.ask("foldingRange") or {}) do
    local lines = (fold.startLine + 1) .. "," .. (fold.endLine + 1)
    vim.cmd(lines .. "fold | " .. lines .. "foldopen!")
  end
end

---Selects the part of the document that lies so many levels around the cursor.
---@param options { count: integer }
function M.select(options)
  local selection = (server.ask("selectionRange") or {})[1]
  for _ = 2, options.count do
    selection = selection and (selection.parent or selection)
  end
  if selection then
    vim.fn.cursor(selection.range.start.line + 1, selection.range.start.character + 1)
    vim.cmd("normal! v")
    vim.fn.cursor(selection.range["end"].line + 1, math.max(selection.range["end"].character, 1))
  end
end

---Opens the file whose address is on the cursor's line, the nearest if there are several.
function M.open()
  ---@type string[]
  local targets = {}
  for _, link in ipairs(server.ask("documentLink") or {}) do
    local start = link.range.start
    if start.line == vim.fn.line(".") - 1 and (#targets == 0 or start.character < vim.fn.col(".")) then
      table.insert(targets, link.target)
    end
  end
  if #targets > 0 then
    vim.cmd("edit " .. vim.fn.fnameescape(vim.uri_to_fname(targets[#targets])))
  end
end

---Lets the writer choose one of the server's entries.
---@param entries { title: string, detail: string? }[]?
---@param prompt string
---@param take fun(entry: any)
local function choose(entries, prompt, take)
  if #(entries or {}) == 0 then
    vim.notify("Lacuna: there is nothing to choose from here")
    return
  end
  local function describe(entry)
    local detail = type(entry.detail) == "string" and vim.fn.strcharpart(entry.detail, 0, 60) or ""
    return vim.trim(entry.title .. "  " .. detail)
  end
  vim.ui.select(entries or {}, { prompt = prompt, format_item = describe }, function(entry)
    if entry then
      take(entry)
    end
  end)
end

---@param options { range: integer, line1: integer, line2: integer }
---@return table
local function selected_range(options)
  if options.range == 0 then
    local cursor = { line = vim.fn.line(".") - 1, character = vim.fn.col(".") - 1 }
    return { start = cursor, ["end"] = cursor }
  end
  local last_line = vim.fn.getline(options.line2)
  ---@type number, number
  local first, last = 0, #last_line
  if vim.fn.visualmode() == "v" and vim.fn.line("'<") == options.line1 and vim.fn.line("'>") == options.line2 then
    local last_start = vim.fn.col("'>") - 1
    first, last = vim.fn.col("'<") - 1, last_start + #vim.fn.matchstr(last_line, ".", last_start)
  end
  local start = { line = options.line1 - 1, character = first }
  return { start = start, ["end"] = { line = options.line2 - 1, character = last } }
end

---@param options { range: integer, line1: integer, line2: integer }
function M.wrap(options)
  local buffer, version = vim.api.nvim_get_current_buf(), vim.b.changedtick
  choose(server.ask("lacuna/wrappers", { range = selected_range(options) }), "Wrap in:", function(wrapper)
    if vim.api.nvim_get_current_buf() == buffer and vim.b.changedtick == version then
      vim.lsp.util.apply_text_edits(wrapper.edits, buffer, "utf-8")
      vim.fn.cursor(wrapper.cursor.line + 1, wrapper.cursor.character + 1)
    end
  end)
end

---Shows a single value as a message, and puts anything more into the location list.
---@param options { args: string }
function M.xpath(options)
  local items, refusal = server.ask("lacuna/evaluate", { expression = options.args })
  if #(items or {}) == 0 then
    vim.notify("Lacuna: " .. (refusal or "the expression selects nothing"), vim.log.levels.WARN)
  elseif #items == 1 and not items[1].range then
    vim.notify(items[1].title)
  else
    local function entry(item)
      local start = item.range and item.range.start
      local place = start and { bufnr = vim.fn.bufnr(), lnum = start.line + 1, col = start.character + 1 }
      return vim.tbl_extend("force", place or {}, { text = item.title })
    end
    vim.fn.setloclist(0, {}, " ", { title = options.args, items = vim.tbl_map(entry, items) })
    vim.cmd("lopen")
  end
end

---@param options { reg: string }
function M.copyxpath(options)
  local path, refusal = server.ask("lacuna/path")
  if type(path) == "string" then
    vim.fn.setreg(options.reg ~= "" and options.reg or vim.v.register, path)
    vim.notify(path)
  else
    vim.notify("Lacuna: " .. (refusal or "put the cursor in an element first"), vim.log.levels.WARN)
  end
end

function M.schema()
  choose(server.ask("lacuna/schemas"), "Schema:", function(entry)
    if entry.command then
      server.execute(entry.command)
    else
      vim.cmd("edit " .. vim.fn.fnameescape(vim.uri_to_fname(entry.file)))
    end
  end)
end

---@param options { args: string }
function M.new(options)
  if options.args ~= "" then
    vim.cmd("edit " .. options.args)
  end
  if vim.fn.bufname() == "" or vim.fn.line("$") > 1 or vim.fn.getline(1) ~= "" then
    vim.notify("Lacuna: give the name of a new file", vim.log.levels.WARN)
    return
  end
  local buffer = vim.api.nvim_get_current_buf()
  if not vim.b.lacuna_client then
    vim.bo.filetype = "xml"
  end
  server.await()
  choose(server.ask("lacuna/templates", { uri = vim.uri_from_bufnr(buffer) }), "Template:", function(template)
    vim.api.nvim_set_current_buf(buffer)
    snippet.insert(0, 0, (template.snippet:gsub("\n$", "")), true)
    vim.cmd("startinsert")
  end)
end

function M.fetch()
  server.execute({ command = "lacuna.fetchProject" })
end

function M.check()
  server.execute({ command = "lacuna.checkProject" })
end

function M.restart()
  server.execute({ command = "lacuna.restart" })
end

return M
