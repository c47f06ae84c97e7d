-- See sieve.balm.
local driver = dofile("../driver.lua")

local function sieve(limit)
  local prime, primes = {}, 0
  for i = 1, limit do prime[i] = true end
  for i = 2, limit do
    if prime[i] then
      primes = primes + 1
      for k = i + i, limit, i do prime[k] = false end
    end
  end
  return primes
end

driver.benchmark(669, sieve, 5000)
