-- See destructive.balm.
local driver = dofile("../driver.lua")

local function blanks(n)
  local list
  for _ = 1, n do list = { head = false, tail = list } end
  return list
end

local function length(list)
  local n = 0
  while list do n, list = n + 1, list.tail end
  return n
end

local function stamp(list, n, mark)
  for _ = 1, n do
    list.head = mark
    list = list.tail
  end
  return list
end

local function cut(rows, mark)
  local half = math.floor(length(rows.head) / 2)
  if half == 0 then
    rows.head = false
    return nil
  end
  local middle = stamp(rows.head, half - 1, mark)
  local back = middle.tail
  middle.tail = nil
  return back
end

local function refill(rows, n)
  while rows do
    rows.head = rows.head or blanks(1)
    local last = rows.head
    while last.tail do last = last.tail end
    last.tail = blanks(n)
    rows = rows.tail
  end
end

local function pass_along(rows, mark)
  while rows.tail do
    local row = rows.tail.head
    local middle = stamp(row, math.floor(length(row) / 2), mark)
    middle.tail = cut(rows, mark)
    rows = rows.tail
  end
end

local function run(turns, n)
  local rows = blanks(10)
  for turn = turns, 1, -1 do
    if rows.head then pass_along(rows, turn) else refill(rows, n) end
  end
  local lengths = {}
  while rows do
    lengths[#lengths + 1] = length(rows.head)
    rows = rows.tail
  end
  return table.concat(lengths, " ")
end

driver.benchmark("3 3 4 4 5 5 5 5 5 21", run, 600, 50)
