-- See deriv.balm. An expression is an array, with its operator first.
local driver = dofile("../driver.lua")

local deriv

local function map_operands(operator, e, f)
  local result = { operator }
  for i = 2, #e do result[i] = f(e[i]) end
  return result
end

local function relative_deriv(e)
  return { "/", deriv(e), e }
end

function deriv(e)
  if type(e) ~= "table" then return e == "x" and 1 or 0 end
  local operator = e[1]
  if operator == "+" or operator == "-" then return map_operands(operator, e, deriv) end
  if operator == "*" then return { "*", e, map_operands("+", e, relative_deriv) } end
  error("unknown " .. operator)
end

local function show(e)
  if type(e) ~= "table" then return e end
  return "(" .. table.concat(map_operands(e[1], e, show), " ") .. ")"
end

local function run(e, n)
  local result
  for _ = 1, n do result = deriv(e) end
  return show(result)
end

driver.benchmark(
  "(+ (* (* 3 x x) (+ (/ 0 3) (/ 1 x) (/ 1 x)))"
    .. " (* (* a x x) (+ (/ 0 a) (/ 1 x) (/ 1 x)))"
    .. " (* (* b x) (+ (/ 0 b) (/ 1 x))) 0)",
  run, { "+", { "*", 3, "x", "x" }, { "*", "a", "x", "x" }, { "*", "b", "x" }, 5 }, 5000)
