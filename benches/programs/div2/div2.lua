-- See div2.balm.
local driver = dofile("../driver.lua")

local function halve_by_loop(list)
  local half
  while list do
    half = { head = list.head, tail = half }
    list = list.tail.tail
  end
  return half
end

local function halve_by_recursion(list)
  return list and { head = list.head, tail = halve_by_recursion(list.tail.tail) }
end

local function length(list)
  return list and 1 + length(list.tail) or 0
end

local function run(n, turns)
  local list, a, b
  for i = 1, n do list = { head = i, tail = list } end
  for _ = 1, turns do
    a, b = halve_by_loop(list), halve_by_recursion(list)
  end
  return length(a) + length(b)
end

driver.benchmark(200, run, 200, 1200)
