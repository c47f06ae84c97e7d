-- See game.balm.
local driver = dofile("../driver.lua")

local triples = {
  { 1, 2, 3 }, { 4, 5, 6 }, { 7, 8, 9 }, { 1, 4, 7 }, { 2, 5, 8 }, { 3, 6, 9 }, { 1, 5, 9 }, { 3, 5, 7 },
}
local unpack = driver.unpack
local positions

local function opponent(side)
  return side == "x" and "o" or "x"
end

local function has_won(board, side)
  for i = 1, #triples do
    local line = triples[i]
    if board[line[1]] == side and board[line[2]] == side and board[line[3]] == side then
      return true
    end
  end
  return false
end

local function free_squares(board)
  local free = {}
  for square = 1, 9 do
    if board[square] == "-" then free[#free + 1] = square end
  end
  return free
end

local function after(board, square, side)
  local copy = { unpack(board) }
  copy[square] = side
  return copy
end

local function best(board, side, alpha, beta)
  positions = positions + 1
  if has_won(board, opponent(side)) then return -1 end
  local moves, choice = free_squares(board), nil
  if #moves == 0 then return 0 end
  for i = 1, #moves do
    local score = -best(after(board, moves[i], side), opponent(side), -beta, -alpha)
    if score > alpha then alpha, choice = score, moves[i] end
    if alpha >= beta then break end
  end
  return alpha, choice
end

local function play(side)
  local board = { "-", "-", "-", "-", "-", "-", "-", "-", "-" }
  positions = 0
  while true do
    local _, move = best(board, side, -2, 2)
    if not move then return positions end
    board, side = after(board, move, side), opponent(side)
  end
end

driver.benchmark(21653, play, "x")
