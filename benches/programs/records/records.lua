-- See records.balm.
local driver = dofile("../driver.lua")

local state

local function next_random()
  state = (state * 1309 + 13849) % 65536
  return state
end

local function point(x, y) return { x = x, y = y } end

local function add(a, b) return point(a.x + b.x, a.y + b.y) end

local function is_below(a, b, across)
  if across then return a.x < b.x else return a.y < b.y end
end

local function insert(tree, p, across)
  if not tree then return { point = p, visits = 0, low = false, high = false } end
  tree.visits = tree.visits + 1
  if is_below(p, tree.point, across) then
    tree.low = insert(tree.low, p, not across)
  else
    tree.high = insert(tree.high, p, not across)
  end
  return tree
end

local function total(tree)
  if not tree then return point(0, 0) end
  return add(add(tree.point, point(tree.visits, 0)), add(total(tree.low), total(tree.high)))
end

local function run(n, sums)
  state = 74755
  local tree, sum = false, point(0, 0)
  for _ = 1, n do tree = insert(tree, point(next_random(), next_random()), true) end
  for _ = 1, sums do sum = add(sum, total(tree)) end
  return sum.x - sum.y
end

driver.benchmark(13674800, run, 1000, 10)
