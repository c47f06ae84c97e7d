-- See queens.balm.
local driver = dofile("../driver.lua")

local n, queen, row_taken, rise_taken, fall_taken

local function occupy(row, column, state)
  row_taken[row], rise_taken[column + row], fall_taken[column - row + n] = state, state, state
end

local function attacked(row, column)
  return row_taken[row] or rise_taken[column + row] or fall_taken[column - row + n]
end

local function place(column)
  for row = 1, n do
    if not attacked(row, column) then
      queen[column] = row
      occupy(row, column, true)
      if column == n or place(column + 1) then return true end
      occupy(row, column, false)
    end
  end
  return false
end

local function flags(count)
  local array = {}
  for i = 1, count do array[i] = false end
  return array
end

local function queens(size)
  n, queen = size, {}
  row_taken, rise_taken, fall_taken = flags(n), flags(2 * n), flags(2 * n)
  return place(1) and queen
end

local function run(size, turns)
  local result
  for _ = 1, turns do result = queens(size) end
  return table.concat(result, " ")
end

driver.benchmark("1 5 8 6 3 7 2 4", run, 8, 10)
