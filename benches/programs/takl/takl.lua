-- See takl.balm.
local driver = dofile("../driver.lua")

local function counter(n)
  if n > 0 then return { head = n, tail = counter(n - 1) } end
end

local function shorter(a, b)
  while a and b do
    a, b = a.tail, b.tail
  end
  return b
end

local function takl(x, y, z)
  if not shorter(y, x) then return z end
  return takl(takl(x.tail, y, z), takl(y.tail, z, x), takl(z.tail, x, y))
end

local function run(x, y, z)
  return takl(counter(x), counter(y), counter(z)).head
end

driver.benchmark(9, run, 24, 16, 8)
