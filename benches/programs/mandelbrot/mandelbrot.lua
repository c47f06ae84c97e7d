-- See mandelbrot.balm.
local driver = dofile("../driver.lua")

local xor = driver.xor

local function escapes(cr, ci)
  local zr2, zi2, im = 0.0, 0.0, 0.0
  for _ = 1, 50 do
    local re = zr2 - zi2 + cr
    im = 2.0 * re * im + ci
    zr2, zi2 = re * re, im * im
    if zr2 + zi2 > 4.0 then return 1 end
  end
  return 0
end

local function mandelbrot(n)
  local sum, byte, bits = 0, 0, 0
  for y = 0, n - 1 do
    local ci = 2.0 * y / n - 1.0
    for x = 0, n - 1 do
      byte = 2 * byte + escapes(2.0 * x / n - 1.5, ci)
      bits = bits + 1
      if bits == 8 or x == n - 1 then
        sum = xor(sum, bits == 8 and byte or byte * 2 ^ (8 - bits))
        byte, bits = 0, 0
      end
    end
  end
  return sum
end

driver.benchmark(191, mandelbrot, 500)
