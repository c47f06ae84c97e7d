-- The counterpart of driver.balm, for LuaJIT and Lua 5.4.
local driver = { repeats = tonumber(arg[1] or 1), passed = 0 }

driver.unpack = table.unpack or unpack

-- LuaJIT has a library for this, and cannot parse the operator.
driver.xor = bit and bit.bxor or load("return function(a, b) return a ~ b end")()

function driver.check(expected, actual)
  if actual ~= expected then
    error(("expected %s, got %s"):format(expected, actual))
  end
  driver.passed = driver.passed + 1
end

function driver.benchmark(expected, kernel, ...)
  for _ = 1, driver.repeats do
    driver.check(expected, kernel(...))
  end
  print(driver.passed)
end

return driver
