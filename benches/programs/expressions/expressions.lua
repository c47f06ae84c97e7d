-- See expressions.balm. The terms are closures.
local driver = dofile("../driver.lua")

local function series(n, term)
  local total = 0
  for k = 1, n do total = total + term(k) end
  return total
end

local function odd(k)
  return 2 * k - 1
end

local function run(n, modulus)
  return series(n, function(k) return k * k end)
    + series(n, function(k) return k % modulus end)
    + series(n, function(k) return k + k > n and n - k or k end)
    + series(math.floor(n / 100), function(k) return series(k, odd) end)
end

driver.benchmark(333408703348, run, 10000, 7)
