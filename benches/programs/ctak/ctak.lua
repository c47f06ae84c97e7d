-- See ctak.balm.
local driver = dofile("../driver.lua")

local descend

local function ctak(x, y, z)
  local _, result = pcall(descend, x, y, z)
  return result
end

function descend(x, y, z)
  if y >= x then error(z, 0) end
  return descend(ctak(x - 1, y, z), ctak(y - 1, z, x), ctak(z - 1, x, y))
end

driver.benchmark(9, ctak, 24, 16, 8)
