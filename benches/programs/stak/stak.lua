-- See stak.balm. Lua has no dynamic binding, so shared variables are saved and restored.
local driver = dofile("../driver.lua")

local x, y, z
local descend

local function stak(new_x, new_y, new_z)
  local old_x, old_y, old_z = x, y, z
  x, y, z = new_x, new_y, new_z
  local result = descend()
  x, y, z = old_x, old_y, old_z
  return result
end

function descend()
  if y >= x then return z end
  return stak(stak(x - 1, y, z), stak(y - 1, z, x), stak(z - 1, x, y))
end

driver.benchmark(9, stak, 24, 16, 8)
