local size, numbers = 50000, {}

local function partition(first, last)
  local pivot, middle = numbers[last], first
  for at = first, last - 1 do
    if numbers[at] < pivot then
      numbers[middle], numbers[at] = numbers[at], numbers[middle]
      middle = middle + 1
    end
  end
  numbers[middle], numbers[last] = numbers[last], numbers[middle]
  return middle
end

local function sort(first, last)
  while first < last do
    local middle = partition(first, last)
    sort(first, middle - 1)
    first = middle + 1
  end
end

local checksum, seed = 0, 1
for _ = 1, 20 do
  for i = 1, size do
    seed = (seed * 261 + 13849) % 0x1000000
    numbers[i] = seed
  end
  sort(1, size)
  for i = 1, size do checksum = (checksum * 3 + numbers[i]) % 0x1000000 end
end
print(checksum)
