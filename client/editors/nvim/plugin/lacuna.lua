local group = vim.api.nvim_create_augroup("lacuna", { clear = true })

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  group = group,
  pattern = "*.rules",
  callback = function(event)
    -- Other programs use the extension too.
    if not event.match:find("/rules%.d/") then
      vim.bo[event.buf].filetype = "lacuna"
    end
  end,
})

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  group = group,
  pattern = { "*.dita", "*.ditamap", "*.nxml", "*.gpx", "*.musicxml" },
  command = "setfiletype xml",
})

vim.api.nvim_create_autocmd("FileType", {
  group = group,
  pattern = { "xml", "xhtml", "docbk", "xsd", "dtd", "lacuna" },
  callback = function(event)
    require("lacuna").attach(event.buf)
  end,
})

vim.api.nvim_create_user_command("LacunaFix", function()
  vim.lsp.buf.code_action()
end, { desc = "Choose a fix for the finding on this line" })

vim.api.nvim_create_user_command("LacunaHover", function()
  vim.lsp.buf.hover()
end, { desc = "Show what the schema says about the name under the cursor", nargs = "*" })
