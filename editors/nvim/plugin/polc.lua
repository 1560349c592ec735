if vim.fn.has("nvim-0.11") == 0 then
  return
end

vim.lsp.enable("polc")

-- On Linux, Neovim watches no files for a server, and tells it only of the buffers that it is
-- attached to. A staff list or a calendar is not one of them, and may have any name.
vim.api.nvim_create_autocmd("BufWritePost", {
  group = vim.api.nvim_create_augroup("polc", {}),
  desc = "Tell polc of a written file that a program may load",
  callback = function(event)
    local change = { uri = vim.uri_from_fname(event.match), type = vim.lsp.protocol.FileChangeType.Changed }
    for _, client in ipairs(vim.lsp.get_clients({ name = "polc" })) do
      if not client.attached_buffers[event.buf] then
        client:notify("workspace/didChangeWatchedFiles", { changes = { change } })
      end
    end
  end,
})
