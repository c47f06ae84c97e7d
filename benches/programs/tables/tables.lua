-- See tables.balm.
local driver = dofile("../driver.lua")

local state

local function next_random(limit)
  state = (state * 1309 + 13849) % 65536
  return state % limit
end

local words = {}
for i = 1, 500 do words[i] = "word" .. i * i end

local function tally(counts, key) counts[key] = (counts[key] or 0) + 1 end

local function squares(counts)
  local sum = 0
  for _, count in pairs(counts) do sum = sum + count * count end
  return sum
end

local function run(n)
  state = 74755
  local numbers, strings = {}, {}
  for _ = 1, 4 * n do tally(numbers, next_random(n) * 7919) end
  for _ = 1, n do numbers[next_random(2 * n) * 7919] = nil end
  for _ = 1, n do tally(strings, words[next_random(500) + 1]) end
  return squares(numbers) + squares(strings)
end

driver.benchmark(112980, run, 5000)
