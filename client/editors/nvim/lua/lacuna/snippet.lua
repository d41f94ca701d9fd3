-- Inserts a snippet, and lets Tab go from each place that is to be filled in to the next.
local M = {}

local namespace = vim.api.nvim_create_namespace("lacuna")

---@type integer[] The marks of the places still to visit, the next one last.
local pending = {}

---A snippet's plain text, and the offsets of its tab stops and of its end.
---@param snippet string
---@return string, integer[]
local function flatten(snippet)
  local text, stops, at = "", {}, 1
  while at <= #snippet do
    if snippet:sub(at, at) == "$" then
      table.insert(stops, #text)
      at = (snippet:find("}", at, true) or at) + 1
    else
      at = at + (snippet:sub(at, at) == "\\" and 1 or 0)
      text, at = text .. snippet:sub(at, at), at + 1
    end
  end
  table.insert(stops, #text)
  return text, stops
end

---Forgets the places still to visit, and gives Tab back.
function M.finish()
  pending = {}
  vim.api.nvim_buf_clear_namespace(0, namespace, 0, -1)
  if vim.b.lacuna_has_tab then
    vim.b.lacuna_has_tab = false
    vim.keymap.del("i", "<Tab>", { buffer = true })
  end
end

local function jump()
  local row, column = unpack(vim.api.nvim_buf_get_extmark_by_id(0, namespace, table.remove(pending), {}))
  vim.api.nvim_win_set_cursor(0, { row + 1, column })
  if #pending == 0 then
    M.finish()
  elseif not vim.b.lacuna_has_tab then
    vim.b.lacuna_has_tab = true
    vim.keymap.set("i", "<Tab>", jump, { buffer = true })
  end
end

---Puts `text` in place of the columns from `start` to `finish` of the cursor's line.
---@param start integer
---@param finish integer
---@param text string
---@param is_snippet boolean
function M.insert(start, finish, text, is_snippet)
  local row, stops = vim.fn.line(".") - 1, { #text }
  if is_snippet then
    text, stops = flatten((text:gsub("\n", "\n" .. vim.api.nvim_get_current_line():match("^%s*"))))
  end
  vim.api.nvim_buf_set_text(0, row, start, row, finish, vim.split(text, "\n"))
  for index = #stops, 1, -1 do
    local before = vim.split(text:sub(1, stops[index]), "\n")
    local column = #before[#before] + (#before == 1 and start or 0)
    table.insert(pending, vim.api.nvim_buf_set_extmark(0, namespace, row + #before - 1, column, {}))
  end
  jump()
end

return M
