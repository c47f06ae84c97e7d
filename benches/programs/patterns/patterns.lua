-- See patterns.balm. Formulas and trees are arrays, taken apart by multiple assignment.
local driver = dofile("../driver.lua")

local function formula(n)
  if n < 2 then return n end
  local a, b = formula(n - 1), formula(n - 2)
  if n % 3 == 0 then return { { a, "+", 0 }, "+", b } end
  if n % 3 == 1 then return { a, "-", { "-", b } } end
  return { { a, "*", 1 }, "+", b }
end

local function simplify(e)
  if type(e) ~= "table" then return e end
  if #e == 2 then return { e[1], simplify(e[2]) } end
  local a, op, b = e[1], e[2], e[3]
  if op == "+" and b == 0 or op == "*" and b == 1 then return simplify(a) end
  return { op, simplify(a), simplify(b) }
end

local function worth(tree)
  if type(tree) ~= "table" then return tree end
  local op, a, b = tree[1], tree[2], tree[3]
  if op == "+" then return worth(a) + worth(b) end
  if b then return worth(a) - worth(b) end
  return -worth(a)
end

local function run(n)
  return worth(simplify(formula(n)))
end

driver.benchmark(6765, run, 20)
