-- See storage.balm.
local driver = dofile("../driver.lua")

local state, nodes
local kept = {}

local function next_random()
  state = (state * 1309 + 13849) % 65536
  return state
end

-- Only LuaJIT can make an array of a given length in one step.
local new_array = jit and require("table.new") or function(length)
  local array = {}
  for i = 1, length do array[i] = false end
  return array
end

local function build(depth)
  nodes = nodes + 1
  if depth == 1 then return new_array(next_random() % 10 + 1, 0) end
  local node = { false, false, false, false }
  for i = 1, 4 do node[i] = build(depth - 1) end
  return node
end

local function run(depth)
  state, nodes = 74755, 0
  kept.tree = build(depth)
  return nodes
end

driver.benchmark(5461, run, 7)
