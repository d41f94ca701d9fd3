-- Requests about the cursor's place, in the same way for every version of Neovim.
local M = {}

---@param method string Without `textDocument/`, if it starts with that.
---@param more table?
---@return any result
---@return string? refusal
function M.ask(method, more)
  local position = { line = vim.fn.line(".") - 1, character = vim.fn.col(".") - 1 }
  local params = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = position, positions = { position } }
  params = vim.tbl_extend("force", params, more or {})
  method = method:find("/") and method or "textDocument/" .. method
  local answers = vim.lsp.buf_request_sync(0, method, params, method:find("^textDocument/") and 2000 or 30000)
  local answer = (answers or {})[vim.b.lacuna_client]
  local refusal = answer and (answer["err"] or answer["error"])
  return answer and answer.result, refusal and refusal.message
end

---Waits for a server that has only just been started.
function M.await()
  vim.wait(30000, function()
    local client = vim.b.lacuna_client and vim.lsp.get_client_by_id(vim.b.lacuna_client)
    return not vim.b.lacuna_client or (client and client.initialized) or false
  end)
end

---Has the server run one of its commands.
---@param command { command: string, arguments: table[]? }
function M.execute(command)
  if not vim.b.lacuna_client then
    vim.notify("Lacuna: open one of the project's documents first", vim.log.levels.WARN)
    return
  end
  M.ask("workspace/executeCommand", { command = command.command, arguments = command.arguments })
end

return M
