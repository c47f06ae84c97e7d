-- See generators.balm.
local driver = dofile("../driver.lua")
local wrap, yield = coroutine.wrap, coroutine.yield

local function counter(limit)
  return wrap(function()
    for i = 1, limit do yield(i) end
  end)
end

local function odd_ones(source)
  return wrap(function()
    for x in source do
      if x % 2 == 1 then yield(x) end
    end
  end)
end

local function sums(source)
  return wrap(function()
    local sum = 0
    for x in source do
      sum = sum + x
      yield(sum)
    end
  end)
end

local function last_sum(limit)
  local latest
  for x in sums(odd_ones(counter(limit))) do latest = x end
  return latest
end

driver.benchmark(25000000, last_sum, 10000)
