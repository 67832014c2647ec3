-- Uses Neovim as a person would, and prints what it shows. See test/cases/lsp/neovim.case.

local function say(...) io.stdout:write(table.concat({ ... }, " "), "\n") end

local function wait_for(what, condition)
  if not vim.wait(120000, condition, 10) then error("Neovim never showed " .. what) end
end

local function press(keys) vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes(keys, true, false, true), "mtx", false) end

local function floating_window()
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if vim.api.nvim_win_get_config(window).relative ~= "" then return window end
  end
end

local function use()
  vim.cmd("edit main.s")
  wait_for("an error", function() return #vim.diagnostic.get(0) > 0 end)
  for _, each in ipairs(vim.diagnostic.get(0)) do
    local line = vim.fn.getline(each.lnum + 1)
    say("error on line", each.lnum + 1, "at", line:sub(each.col + 1, each.end_col) .. ":", each.message)
  end

  press("/dupp<CR>cwdup<Esc>")
  wait_for("the error gone", function() return #vim.diagnostic.get(0) == 0 end)
  say("mended, and not saved:", tostring(vim.bo.modified))

  press("/square<CR>gd")
  wait_for("the definition", function() return vim.fn.expand("%:t") ~= "main.s" end)
  say("definition in", vim.fn.expand("%:t"), "on line", vim.fn.line("."), "at", vim.fn.expand("<cword>"))

  press("/add<CR>K")
  wait_for("a hover", floating_window)
  for _, line in ipairs(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(floating_window()), 0, -1, false)) do
    if line:find("^stack") then say(line) end
  end
end

local ok, problem = pcall(use)
if not ok then say(problem) end
vim.cmd(ok and "qall!" or "cquit!")
