-- See bounce.balm.
local driver = dofile("../driver.lua")

local abs = math.abs
local WALL = 500
local state

local function next_random(limit)
  state = (state * 1309 + 13849) % 65536
  return state % limit
end

local function make_ball()
  local x, y = next_random(WALL), next_random(WALL)
  return { x = x, y = y, dx = next_random(300) - 150, dy = next_random(300) - 150 }
end

local function bounce(ball)
  local hit = false
  ball.x, ball.y = ball.x + ball.dx, ball.y + ball.dy
  if ball.x > WALL then ball.x, ball.dx, hit = WALL, -abs(ball.dx), true end
  if ball.x < 0 then ball.x, ball.dx, hit = 0, abs(ball.dx), true end
  if ball.y > WALL then ball.y, ball.dy, hit = WALL, -abs(ball.dy), true end
  if ball.y < 0 then ball.y, ball.dy, hit = 0, abs(ball.dy), true end
  return hit
end

local function run(n, turns)
  state = 74755
  local balls, hits = {}, 0
  for i = 1, n do balls[i] = make_ball() end
  for _ = 1, turns do
    for i = 1, n do
      if bounce(balls[i]) then hits = hits + 1 end
    end
  end
  return hits
end

driver.benchmark(1331, run, 100, 50)
