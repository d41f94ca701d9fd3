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

local xml_extensions = [[
  xml dita ditamap bookmap dbk docbook nxml jats xhtml pom gpx xlf xliff musicxml tei odd mei page ptx csl
  csproj vbproj fsproj vcxproj sqlproj wixproj shproj proj props targets projitems pubxml slnx nuspec resx resw
  ruleset runsettings vsixmanifest appxmanifest wxs wxi wxl xaml axaml plist entitlements stringsdict storyboard
  xib xcscheme xcworkspacedata ui qrc glade fxml launch urdf xacro srdf svg xsl xslt xspec xpl fo xsd rng sch
  nvdl wsdl xjb tld ditaval opf ncx smil mml rss atom opml kml tcx osm gml bpmn dmn tmx tbx rdf xmi iml jrxml
  graphml
]]

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  group = group,
  pattern = "*.{" .. vim.trim(xml_extensions):gsub("%s+", ",") .. "}",
  command = "setfiletype xml",
})

vim.api.nvim_create_autocmd("FileType", {
  group = group,
  pattern = { "xml", "xhtml", "xslt", "docbk", "xsd", "dtd", "rng", "rnc", "mallard", "svg", "smil", "lacuna" },
  callback = function(event)
    require("lacuna").attach(event.buf)
  end,
})

for name, options in pairs({
  Fix = { desc = "Choose a fix for this line, or a wrapper for the selection", range = true },
  Format = { desc = "Indent the document, or a range of lines", range = "%" },
  Fold = { desc = "Make a fold of each element" },
  Select = { desc = "Select what lies [count] levels around the cursor", count = 1 },
  Open = { desc = "Open the file that is named on this line" },
  Wrap = { desc = "Wrap the selection, or the word or element at the cursor", range = true },
  Schema = { desc = "Download, choose or open the schema" },
  New = { desc = "Start a new file from a template", nargs = "?", complete = "file" },
  XPath = { desc = "List what an XPath expression selects, starting from the cursor's element", nargs = 1 },
  CopyXPath = { desc = "Yank the XPath of the cursor's place", register = true },
  Fetch = { desc = "Download the schemas that the project needs" },
  Check = { desc = "Check the whole project into the diagnostics" },
  Restart = { desc = "Restart the project's daemon" },
}) do
  vim.api.nvim_create_user_command("Lacuna" .. name, function(given)
    local command = assert(require("lacuna.commands")[name:lower()])
    command(given)
  end, options)
end

vim.api.nvim_create_user_command("LacunaRename", function(given)
  vim.lsp.buf.rename(given.args ~= "" and given.args or nil)
end, { desc = "Rename both tags, or an ID with its references", nargs = "?" })

vim.api.nvim_create_user_command("LacunaOutline", function()
  vim.lsp.buf.document_symbol()
end, { desc = "List the elements with their titles" })

vim.api.nvim_create_user_command("LacunaReferences", function()
  vim.lsp.buf.references()
end, { desc = "List the references to the ID under the cursor" })

vim.api.nvim_create_user_command("LacunaHover", function()
  vim.lsp.buf.hover()
end, { desc = "Show what the schema says about the name under the cursor", nargs = "*" })
