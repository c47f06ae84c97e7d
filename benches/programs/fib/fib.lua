-- See fib.balm.
local driver = dofile("../driver.lua")

local function fib(n)
  if n < 2 then return n end
  return fib(n - 1) + fib(n - 2)
end

driver.benchmark(5702887, fib, 34)
