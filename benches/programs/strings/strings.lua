-- See strings.balm.
local driver = dofile("../driver.lua")

local floor = math.floor

local function spell(n)
  if n == 0 then return "" end
  local letter = n % 3 + 1
  return spell(floor(n / 3)) .. ("abc"):sub(letter, letter)
end

local function make_line(start)
  local line = ""
  for n = start, start + 9 do line = line .. spell(n) .. " " end
  return line
end

local function reverse_words(line)
  local result, start = "", 1
  for i = 1, #line do
    if line:sub(i, i) == " " then
      result = line:sub(start, i) .. result
      start = i + 1
    end
  end
  return result
end

local function occurrences(pattern, line)
  local width, found = #pattern, 0
  for i = 1, #line - width + 1 do
    if line:sub(i, i + width - 1) == pattern then found = found + 1 end
  end
  return found
end

local function run(pattern, n)
  local total = 0
  for start = 1, n, 10 do
    total = total + occurrences(pattern, reverse_words(make_line(start)))
  end
  return total
end

driver.benchmark(110, run, "a cb", 5000)
