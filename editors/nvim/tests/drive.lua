-- Drives polc through Neovim's own client. From the project's root, with polc on the PATH:
--   nvim --clean --headless --cmd 'set runtimepath+=editors/nvim' -c 'luafile editors/nvim/tests/drive.lua'

local function eventually(what, condition)
  assert(vim.wait(60000, condition, 10), "never happened: " .. what)
end

local function has(text)
  return vim.fn.search("\\V" .. text, "nw") > 0
end

local function go_to(text)
  assert(vim.fn.search("\\V" .. text, "w") > 0, "not found: " .. text)
end

local function ask(method)
  local _, answer = next(vim.lsp.buf_request_sync(0, method, vim.lsp.util.make_position_params(0, "utf-16"), 60000))
  return answer.result
end

local function codes()
  return table.concat(vim.tbl_map(function(diagnostic) return diagnostic.code end, vim.diagnostic.get(0)), " ")
end

local function drive()
  local file = vim.fn.tempname() .. ".pol"
  vim.fn.writefile(vim.fn.readfile("examples/failing/short_shift.pol"), file)
  vim.cmd.edit(file)
  assert(vim.bo.filetype == "pol")
  go_to("task Outward")
  assert(vim.fn.synIDattr(vim.fn.synID(vim.fn.line("."), vim.fn.col("."), 1), "name") == "polItem")

  eventually("the error", function() return codes() == "not-controllable" end)
  go_to("task Return")
  vim.lsp.buf.code_action({ apply = true, filter = function(action) return action.title:find("shift") end })
  eventually("the repair", function() return has("08:00-19:00") and codes() == "" end)

  go_to("Outward")
  assert(ask("textDocument/hover").contents.value:find("Safe start: 2026-03-02 08:00", 1, true))
  vim.lsp.buf.rename("Hinfahrt 🚆")
  eventually("the rename", function() return has('task "Hinfahrt 🚆" [4, 5]') end)
  vim.lsp.inlay_hint.enable()
  eventually("the hints", function() return #vim.lsp.inlay_hint.get({ bufnr = 0 }) == 2 end)

  vim.api.nvim_buf_set_lines(0, -1, -1, false, { 'apply  separate( "Hinfahrt 🚆",Retrun)' })
  eventually("the unknown template", function() return codes() == "unknown-name" end)
  vim.api.nvim_buf_set_lines(0, 0, 0, false, { "import std.duties" })
  eventually("the typo", function() return (vim.diagnostic.get(0)[1] or { message = "" }).message:find("Retrun") ~= nil end)
  go_to("Retrun")
  assert(vim.diagnostic.get(0)[1].col == vim.fn.col(".") - 1, "columns differ after the emoji")
  vim.lsp.buf.code_action({ apply = true })
  eventually("the spelling fix", function() return codes() == "" end)
  vim.lsp.buf.format({ timeout_ms = 60000 })
  assert(has('apply separate("Hinfahrt 🚆", Return)'))

  go_to("separate")
  vim.lsp.buf.definition()
  eventually("the standard library", function() return vim.api.nvim_get_current_line():find("^template separate") ~= nil end)
end

local function mend_a_staff_list()
  local folder = vim.fn.tempname()
  vim.fn.mkdir(folder)
  vim.fn.writefile({ "user,role", "Ana,Clark" }, folder .. "/staff.csv")
  vim.fn.writefile({ 'roles { load "staff.csv" }', "workflow W { task T 1 by Clerk }" }, folder .. "/p.pol")
  vim.cmd.edit({ folder .. "/p.pol", bang = true })
  local program = vim.api.nvim_get_current_buf()
  eventually("the unknown role", function() return codes() == "unknown-name" end)

  vim.cmd.split(folder .. "/staff.csv")
  vim.api.nvim_buf_set_lines(0, 1, 2, false, { "Ana,Clerk" })
  vim.cmd.write()
  eventually("the list mended in Neovim", function() return #vim.diagnostic.get(program) == 0 end)

  vim.cmd.bwipeout()
  vim.fn.writefile({ "user,role", "Ana,Clark" }, folder .. "/staff.csv")
  vim.cmd.write()
  eventually("the list changed outside", function() return codes() == "unknown-name" end)
end

local function group_at(text, word)
  go_to(text)
  local column = vim.fn.col(".") + text:find(word, 1, true) - 1
  return vim.fn.synIDattr(vim.fn.synID(vim.fn.line("."), column, 1), "name")
end

local function edit_a_copy(path)
  local file = vim.fn.tempname() .. ".pol"
  vim.fn.writefile(vim.fn.readfile(path), file)
  vim.cmd.edit({ file, bang = true })
end

local function edit_an_adaptive_workflow()
  edit_a_copy("tests/programs/every_adaptive_form.pol")
  for _, case in ipairs({
    { "adaptive workflow Claim", "adaptive", "polDeclaration" },
    { "await Letter", "await", "polItem" },
    { "optional Large", "optional", "polLogic" },
    { "{ stop }", "stop", "polLogic" },
    { "again Rework", "again", "polLogic" },
    { "at most 2 times", "most", "polKeyword" },
    { "at most 2 times", "times", "polKeyword" },
    { "Letter happens", "happens", "polKeyword" },
  }) do
    assert(group_at(case[1], case[2]) == case[3], "not a keyword: " .. case[2])
  end

  eventually("the server", function() return #vim.lsp.get_clients({ bufnr = 0 }) > 0 end)
  go_to("Claim {")
  eventually("the worst end", function() return ask("textDocument/hover").contents.value:find("At worst") ~= nil end)
  go_to('"Theft or loss" { await')
  vim.lsp.buf.rename("Stolen")
  eventually("the case's rename", function() return has("case Stolen {") and has("if Kind = Stolen {") end)
  go_to("= \\zsStolen")
  local labels = vim.tbl_map(function(item) return item.label end, ask("textDocument/completion"))
  assert(table.concat(labels, " ") == "Damage Stolen Withdrawn Other")

  go_to("repeat 2 times")
  vim.api.nvim_set_current_line("  repeat max 2 {")
  eventually("the first attempt", function() return codes() == "syntax" end)
  vim.lsp.buf.code_action({ apply = true })
  eventually("its fix", function() return has("repeat at most 2 times {") and codes() == "" end)
end

local function colour_the_words_for_hours()
  edit_a_copy("tests/programs/every_hours_form.pol")
  for _, case in ipairs({
    { "exclusive Admin", "exclusive", "polItem" },
    { "second Tue of month", "second", "polConstant" },
    { "last Mon-Fri of month", "month", "polConstant" },
    { "every 8d", "every", "polKeyword" },
    { "pausing by", "pausing", "polKeyword" },
    { "of Office", "of", "polKeyword" },
  }) do
    assert(group_at(case[1], case[2]) == case[3], "not a keyword: " .. case[2])
  end
  vim.api.nvim_set_current_line("roles { exclusive: pausing, of, every, last }")
  for _, word in ipairs({ "exclusive", "pausing", "of", "every", "last" }) do
    assert(group_at("exclusive: pausing, of, every, last", word) == "", "coloured as a keyword: " .. word)
  end
end

local function leave_names_uncoloured()
  edit_a_copy("tests/release/released_names.pol")
  for _, case in ipairs({
    { "workflow adaptive", "adaptive" },
    { "task await", "await" },
    { "task stop", "stop" },
    { "sequence optional", "optional" },
    { "task again", "again" },
    { ": times", "times" },
    { ": happens", "happens" },
    { "policy most", "most" },
    { "(u, leave)", "leave" },
    { "starts await", "await" },
  }) do
    assert(group_at(case[1], case[2]) == "", "coloured as a keyword: " .. case[1])
  end
end

local passed, failure = pcall(function()
  drive()
  mend_a_staff_list()
  edit_an_adaptive_workflow()
  colour_the_words_for_hours()
  leave_names_uncoloured()
end)
io.stdout:write(passed and "Neovim: ok\n" or "Neovim: " .. tostring(failure) .. "\n")
vim.cmd(passed and "qall!" or "cquit!")
