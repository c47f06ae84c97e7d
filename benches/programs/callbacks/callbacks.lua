-- See callbacks.balm. The procedures are closures, and the lists are arrays.
local driver = dofile("../driver.lua")

local function each(items, visit)
  for i = 1, #items do visit(items[i]) end
end

local function map(items, f)
  local results = {}
  for i = 1, #items do results[i] = f(items[i]) end
  return results
end

local function keep(items, wanted)
  local kept, count = {}, 0
  each(items, function(x)
    if wanted(x) then
      count = count + 1
      kept[count] = x
    end
  end)
  return kept
end

local function weighted_sum(items, weight)
  local total = 0
  each(items, function(x) total = total + weight * x end)
  return total
end

local function run(n)
  local numbers, sum = {}, 0
  for i = 1, n do numbers[i] = n + 1 - i end
  for limit = 1, n do
    local low = keep(numbers, function(x) return x <= limit end)
    sum = sum + weighted_sum(map(low, function(x) return limit - x end), 3)
  end
  return sum
end

driver.benchmark(13499850, run, 300)
