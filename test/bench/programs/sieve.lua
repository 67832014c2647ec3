local size, flags, count = 60000, {}, 0
for _ = 1, 300 do
  for i = 0, size - 1 do flags[i] = true end
  count = 0
  for n = 2, size - 1 do
    if flags[n] then
      for multiple = n + n, size - 1, n do flags[multiple] = false end
      count = count + 1
    end
  end
end
print(count)
