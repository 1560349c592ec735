---@type vim.lsp.Config
return {
  cmd = { "polc", "lsp" },
  filetypes = { "pol" },
  root_markers = { ".git" },
}
