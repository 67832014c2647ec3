local one <const> = 4096

local function turns_to_escape(cx, cy)
  local x, y = 0, 0
  for turn = 0, 63 do
    local xx, yy = x * x >> 12, y * y >> 12
    if xx + yy > 4 * one then return turn end
    x, y = xx - yy + cx, x * y // 2048 + cy
  end
  return 64
end

local total = 0
for row = 0, 511 do
  for column = 0, 639 do total = total + turns_to_escape(column * 16 - 2 * one, row * 16 - one) end
end
print(total)
