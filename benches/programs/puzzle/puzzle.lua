-- See puzzle.balm.
local driver = dofile("../driver.lua")

local pieces, stock, filled, trials

local function cell(x, y, z)
  return x + 8 * (y + 8 * z)
end

local function fill(array, state, dx, dy, dz, corner)
  for x = 0, dx do
    for y = 0, dy do
      for z = 0, dz do array[corner + cell(x, y, z)] = state end
    end
  end
end

local function make_piece(class, dx, dy, dz)
  local covers = {}
  for k = 1, cell(dx, dy, dz) + 1 do covers[k] = false end
  fill(covers, true, dx, dy, dz, 1)
  return { class = class, shape = covers }
end

local function fits(piece, corner)
  local covers = piece.shape
  for k = 1, #covers do
    if covers[k] and filled[corner + k - 1] then return false end
  end
  return true
end

local function mark(piece, corner, state)
  local covers = piece.shape
  for k = 1, #covers do
    if covers[k] then filled[corner + k - 1] = state end
  end
end

local function place(piece, corner)
  mark(piece, corner, true)
  stock[piece.class] = stock[piece.class] - 1
  for k = corner, #filled do
    if not filled[k] then return k end
  end
  return 0
end

local function lift(piece, corner)
  mark(piece, corner, false)
  stock[piece.class] = stock[piece.class] + 1
end

local function trial(corner)
  trials = trials + 1
  for i = 1, #pieces do
    local piece = pieces[i]
    if stock[piece.class] > 0 and fits(piece, corner) then
      local empty = place(piece, corner)
      if trial(empty) or empty == 0 then return true end
      lift(piece, corner)
    end
  end
  return false
end

local function run(blocks)
  pieces, stock, filled, trials = {}, { 13, 3, 1, 1 }, {}, 0
  for i, block in ipairs(blocks) do pieces[i] = make_piece(driver.unpack(block)) end
  for k = 1, 511 do filled[k] = true end
  fill(filled, false, 4, 4, 4, cell(1, 1, 1))
  return trial(place(pieces[1], cell(1, 1, 1))) and trials
end

driver.benchmark(2005, run, {
  { 1, 3, 1, 0 }, { 1, 1, 0, 3 }, { 1, 0, 3, 1 }, { 1, 1, 3, 0 }, { 1, 3, 0, 1 }, { 1, 0, 1, 3 },
  { 2, 2, 0, 0 }, { 2, 0, 2, 0 }, { 2, 0, 0, 2 }, { 3, 1, 1, 0 }, { 3, 1, 0, 1 }, { 3, 0, 1, 1 },
  { 4, 1, 1, 1 },
})
