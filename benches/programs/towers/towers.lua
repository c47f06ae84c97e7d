-- See towers.balm.
local driver = dofile("../driver.lua")

local piles, moves

local function push_disk(disk, pile)
  local top = piles[pile]
  if top and disk.width >= top.width then error("a disk is on a smaller one") end
  disk.below = top
  piles[pile] = disk
end

local function pop_disk(pile)
  local top = piles[pile]
  if not top then error("the pile is empty") end
  piles[pile] = top.below
  top.below = false
  return top
end

local function move(disks, from, onto)
  if disks == 1 then
    push_disk(pop_disk(from), onto)
    moves = moves + 1
  else
    move(disks - 1, from, 6 - from - onto)
    move(1, from, onto)
    move(disks - 1, 6 - from - onto, onto)
  end
end

local function towers(disks)
  piles, moves = { false, false, false }, 0
  for i = disks, 1, -1 do push_disk({ width = i, below = false }, 1) end
  move(disks, 1, 2)
  return moves
end

driver.benchmark(8191, towers, 13)
