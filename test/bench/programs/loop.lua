local s = 0
for i = 0, 99999999 do s = s + i - 3 end
print(string.format("%.0f", s))
