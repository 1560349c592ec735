vim.filetype.add({ extension = { pol = "pol" } })
