-- See evaluator.balm.
local driver = dofile("../driver.lua")
local floor = math.floor

local function combine(kind, a, b, c)
  if kind == "add" then return function(env) return a(env) + b(env) end
  elseif kind == "mul" then return function(env) return a(env) * b(env) end
  elseif kind == "div" then return function(env) return floor(a(env) / b(env)) end
  elseif kind == "rem" then return function(env) return a(env) % b(env) end
  elseif kind == "less" then return function(env) return a(env) < b(env) end
  elseif kind == "seq" then return function(env) a(env) return b(env) end
  elseif kind == "loop" then return function(env) while a(env) do b(env) end end
  else return function(env) if a(env) then return b(env) else return c(env) end end
  end
end

local function generate(tree)
  if type(tree) == "number" then return function() return tree end end
  local kind, slot = tree[1], tree[2]
  if kind == "get" then return function(env) return env[slot] end end
  if kind == "set" then
    local a = generate(tree[3])
    return function(env) env[slot] = a(env) end
  end
  return combine(kind, generate(tree[2]), generate(tree[3]), tree[4] and generate(tree[4]))
end

local program = {"seq",
  {"loop", {"less", 0, {"get", 1}},
    {"seq", {"set", 2, {"get", 1}},
      {"seq", {"loop", {"less", 1, {"get", 2}},
                {"seq", {"set", 2, {"test", {"less", 0, {"rem", {"get", 2}, 2}},
                                     {"add", {"mul", 3, {"get", 2}}, 1}, {"div", {"get", 2}, 2}}},
                        {"set", 3, {"add", {"get", 3}, 1}}}},
              {"set", 1, {"add", {"get", 1}, -1}}}}},
  {"get", 3}}

driver.benchmark(14167, function(n) return generate(program)({n, 0, 0}) end, 300)
