-- See globals.balm. A Lua script keeps such variables in locals of the file.
local driver = dofile("../driver.lua")

local limit = 10000
local steps, n

for _ = 1, driver.repeats do
  steps = 0
  for start = 1, limit do
    n = start
    while n > 1 do
      if n % 2 == 0 then n = n / 2 else n = 3 * n + 1 end
      steps = steps + 1
    end
  end
  driver.check(849666, steps)
end

print(driver.passed)
