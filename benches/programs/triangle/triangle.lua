-- See triangle.balm.
local driver = dofile("../driver.lua")

local from = { 1, 2, 4, 3, 5, 6, 1, 3, 6, 2, 5, 4, 11, 12, 13, 7, 8, 4,
               4, 7, 11, 8, 12, 13, 6, 10, 15, 9, 14, 13, 13, 14, 15, 9, 10, 6 }
local over = { 2, 4, 7, 5, 8, 9, 3, 6, 10, 5, 9, 8, 12, 13, 14, 8, 9, 5,
               2, 4, 7, 5, 8, 9, 3, 6, 10, 5, 9, 8, 12, 13, 14, 8, 9, 5 }
local onto = { 4, 7, 11, 8, 12, 13, 6, 10, 15, 9, 14, 13, 13, 14, 15, 9, 10, 6,
               1, 2, 4, 3, 5, 6, 1, 3, 6, 2, 5, 4, 11, 12, 13, 7, 8, 4 }
local peg, path = {}, {}
local solutions, last_depth

local function try(jump, depth)
  if peg[from[jump]] and peg[over[jump]] and not peg[onto[jump]] then
    peg[from[jump]], peg[over[jump]], peg[onto[jump]] = false, false, true
    path[depth] = jump
    if depth == last_depth then
      solutions[#solutions + 1] = { driver.unpack(path) }
    else
      for following = 1, 36 do try(following, depth + 1) end
    end
    peg[from[jump]], peg[over[jump]], peg[onto[jump]] = true, true, false
  end
end

local function run(opening, jumps)
  for hole = 1, 15 do peg[hole] = hole ~= 5 end
  solutions, last_depth = {}, jumps
  try(opening, 1)
  return #solutions
end

driver.benchmark(775, run, 23, 13)
