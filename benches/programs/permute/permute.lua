-- See permute.balm.
local driver = dofile("../driver.lua")

local calls

local function swap(v, i, j)
  v[i], v[j] = v[j], v[i]
end

local function permute(v, n)
  calls = calls + 1
  if n > 0 then
    permute(v, n - 1)
    for i = n, 1, -1 do
      swap(v, n, i)
      permute(v, n - 1)
      swap(v, n, i)
    end
  end
end

local function run(n)
  local v = {}
  for i = 1, n do v[i] = i end
  calls = 0
  permute(v, n)
  return calls
end

driver.benchmark(8660, run, 6)
