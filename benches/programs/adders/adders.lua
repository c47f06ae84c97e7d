-- See adders.balm.
local driver = dofile("../driver.lua")

local function adder(n)
  return function(x) return x + n end
end

local function run(n)
  local adders, sum = {}, 0
  for i = 1, n do adders[i] = adder(i) end
  for _ = 1, 10 do
    for i = 1, n do sum = adders[i](sum) end
  end
  return sum
end

driver.benchmark(20010000, run, 2000)
