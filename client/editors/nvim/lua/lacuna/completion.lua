-- Completion with no other plugin. Neovim's own `omnifunc` cannot insert more than one line.
local snippet = require("lacuna.snippet")

local M = {}

---@class Item
---@field label string
---@field filterText string
---@field detail string?
---@field documentation string?
---@field insertTextFormat integer
---@field textEdit { range: { start: { character: integer }, ["end"]: { character: integer } }, newText: string }

local SNIPPET = 2

---@type { items: Item[], column: integer } The open menu, and the cursor's column when it was opened.
local menu = { items = {}, column = 0 }

---Puts the whole of an item in place of its name.
---@param item Item
local function expand(item)
  local range, text = item.textEdit.range, item.textEdit.newText:gsub("\r\n", "\n")
  local finish = (vim.fn.col(".") - 1 + range["end"].character - menu.column) --[[@as integer]]
  snippet.insert(range.start.character, finish, text, item.insertTextFormat == SNIPPET)
end

---Asks what may be typed at the cursor, and returns the column at which it starts.
---@return integer? column
local function ask()
  local row, column = unpack(vim.api.nvim_win_get_cursor(0))
  local params = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = row - 1, character = column } }
  local answer = (vim.lsp.buf_request_sync(0, "textDocument/completion", params, 2000) or {})[vim.b.lacuna_client]
  menu = { items = answer and answer.result and answer.result.items or {}, column = column }
  return menu.items[1] and menu.items[1].textEdit.range.start.character
end

---@param typed string
---@return table[]
local function entries(typed)
  local all = {}
  for index, item in ipairs(menu.items) do
    if vim.startswith(item.filterText, typed) then
      local entry = { word = item.filterText, abbr = item.label, menu = item.detail, info = item.documentation }
      entry.user_data = { lacuna = index }
      table.insert(all, item.filterText == typed and 1 or #all + 1, entry)
    end
  end
  return all
end

---@param findstart integer
---@param base string
---@return integer|table[]
function M.omnifunc(findstart, base)
  local NO_MENU = -3
  return findstart == 1 and (ask() or NO_MENU) or entries(base)
end

---Opens the menu with nothing chosen, so that typing goes on undisturbed.
local function offer()
  local start = vim.fn.mode() == "i" and vim.fn.pumvisible() == 0 and ask()
  if start then
    local options = vim.o.completeopt
    vim.o.completeopt = "menuone,noselect"
    vim.fn.complete(start + 1, entries(vim.api.nvim_get_current_line():sub(start + 1, menu.column)))
    vim.o.completeopt = options
  end
end

---@param buffer integer
---@param client integer
function M.enable(buffer, client)
  vim.b[buffer].lacuna_client = client
  vim.bo[buffer].omnifunc = "v:lua.require'lacuna.completion'.omnifunc"
  local group = vim.api.nvim_create_augroup("lacuna" .. buffer, { clear = true })
  local function on(event, callback)
    vim.api.nvim_create_autocmd(event, { group = group, buffer = buffer, callback = callback })
  end
  on("CompleteDone", function()
    local chosen = vim.v.completed_item.user_data
    if type(chosen) == "table" and chosen.lacuna then
      expand(menu.items[chosen.lacuna])
    end
  end)
  on("InsertLeave", snippet.finish)
  on("InsertCharPre", function()
    if vim.g.lacuna_popup ~= false and vim.v.char:find('[</"]') then
      vim.schedule(offer)
    end
  end)
end

return M
