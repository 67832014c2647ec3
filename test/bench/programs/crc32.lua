local size, crcs, message = 50000, {}, {}
for octet = 0, 255 do
  local crc = octet
  for _ = 1, 8 do
    if crc & 1 == 1 then crc = crc >> 1 ~ 0xEDB88320 else crc = crc >> 1 end
  end
  crcs[octet + 1] = crc
end
for i = 0, size - 1 do message[i + 1] = (i + (i >> 8)) & 0xFF end

local crc = 0xFFFFFFFF
for _ = 1, 600 do
  for i = 1, size do crc = crcs[((crc ~ message[i]) & 0xFF) + 1] ~ crc >> 8 end
end
print(crc ~ 0xFFFFFFFF)
