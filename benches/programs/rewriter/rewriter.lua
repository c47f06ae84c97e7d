-- See rewriter.balm. A term is an array, with its operator first.
local driver = dofile("../driver.lua")

local rules = {
  add = {
    { { "add", { "zero" }, "y" }, "y" },
    { { "add", { "s", "x" }, "y" }, { "s", { "add", "x", "y" } } },
  },
  mul = {
    { { "mul", { "zero" }, "y" }, { "zero" } },
    { { "mul", { "s", "x" }, "y" }, { "add", "y", { "mul", "x", "y" } } },
  },
  fact = {
    { { "fact", { "zero" } }, { "s", { "zero" } } },
    { { "fact", { "s", "x" } }, { "mul", { "s", "x" }, { "fact", "x" } } },
  },
  fib = {
    { { "fib", { "s", { "s", "x" } } }, { "add", { "fib", { "s", "x" } }, { "fib", "x" } } },
    { { "fib", "x" }, "x" },
  },
}

local function match(pattern, term, found)
  if type(pattern) == "string" then
    found[pattern] = term
    return true
  end
  if pattern[1] ~= term[1] then return false end
  for i = 2, #pattern do
    if not match(pattern[i], term[i], found) then return false end
  end
  return true
end

local apply_rules

local function rewrite(term, bindings)
  if type(term) == "string" then return bindings[term] end
  local result = { term[1] }
  for i = 2, #term do result[i] = rewrite(term[i], bindings) end
  return apply_rules(result)
end

function apply_rules(term)
  local candidates = rules[term[1]]
  for i = 1, candidates and #candidates or 0 do
    local rule, found = candidates[i], {}
    if match(rule[1], term, found) then return rewrite(rule[2], found) end
  end
  return term
end

local function numeral(n)
  return n == 0 and { "zero" } or { "s", numeral(n - 1) }
end

local function magnitude(term)
  return term[1] == "s" and 1 + magnitude(term[2]) or 0
end

local function run(m, n)
  local term = { "add", { "fact", "m" }, { "fib", "n" } }
  return magnitude(rewrite(term, { m = numeral(m), n = numeral(n) }))
end

driver.benchmark(1330, run, 6, 15)
