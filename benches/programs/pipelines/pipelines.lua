-- See pipelines.balm. The lists are arrays.
local driver = dofile("../driver.lua")

local function transform(f, items)
  local results = {}
  for i = 1, #items do results[i] = f(items[i]) end
  return results
end

local function filter(f, items)
  local kept, count = {}, 0
  for i = 1, #items do
    if f(items[i]) then
      count = count + 1
      kept[count] = items[i]
    end
  end
  return kept
end

local function fold(f, sum, items)
  for i = 1, #items do sum = f(sum, items[i]) end
  return sum
end

local function compose(f, g)
  return function(x) return f(g(x)) end
end

local function pass(k, numbers)
  return fold(function(sum, x) return sum + x - k end, 0,
    transform(compose(function(x) return x + k end, function(x) return x * k end),
      filter(function(x) return x > k end,
        transform(function(x) return x + k - 50 end, numbers))))
end

local function run(n)
  local numbers, sum = {}, 0
  for k = 1, n do numbers[k] = k end
  for k = 1, n do sum = sum + pass(k, numbers) end
  return sum
end

driver.benchmark(23356250, run, 100)
