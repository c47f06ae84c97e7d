-- See nbody.balm.
local driver = dofile("../driver.lua")

local sqrt = math.sqrt
local SOLAR_MASS = 4 * math.pi * math.pi
local YEAR = 365.24

local function body(x, y, z, vx, vy, vz, suns)
  return {
    x = x, y = y, z = z, vx = vx * YEAR, vy = vy * YEAR, vz = vz * YEAR, mass = suns * SOLAR_MASS,
  }
end

local function solar_system()
  return {
    body(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0),
    body(4.841431442464721, -1.1603200440274284, -0.10362204447112311,
         0.001660076642744037, 0.007699011184197404, -6.90460016972063e-05,
         0.0009547919384243266),
    body(8.34336671824458, 4.124798564124305, -0.4035234171143214,
         -0.002767425107268624, 0.004998528012349172, 2.3041729757376393e-05,
         0.0002858859806661308),
    body(12.894369562139131, -15.111151401698631, -0.22330757889265573,
         0.002964601375647616, 0.0023784717395948095, -2.9658956854023756e-05,
         4.366244043351563e-05),
    body(15.379697114850917, -25.919314609987964, 0.17925877295037118,
         0.0026806777249038932, 0.001628241700382423, -9.515922545197159e-05,
         5.1513890204661145e-05),
  }
end

local function balance(bodies)
  for _, axis in ipairs({ "vx", "vy", "vz" }) do
    local momentum = 0.0
    for _, b in ipairs(bodies) do momentum = momentum + b[axis] * b.mass end
    bodies[1][axis] = -momentum / SOLAR_MASS
  end
end

local function advance(bodies, dt)
  local n = #bodies
  for i = 1, n do
    local a = bodies[i]
    for j = i + 1, n do
      local b = bodies[j]
      local dx, dy, dz = a.x - b.x, a.y - b.y, a.z - b.z
      local square = dx * dx + dy * dy + dz * dz
      local pull = dt / (square * sqrt(square))
      a.vx = a.vx - dx * b.mass * pull
      a.vy = a.vy - dy * b.mass * pull
      a.vz = a.vz - dz * b.mass * pull
      b.vx = b.vx + dx * a.mass * pull
      b.vy = b.vy + dy * a.mass * pull
      b.vz = b.vz + dz * a.mass * pull
    end
    a.x, a.y, a.z = a.x + dt * a.vx, a.y + dt * a.vy, a.z + dt * a.vz
  end
end

local function norm(dx, dy, dz)
  return dx * dx + dy * dy + dz * dz
end

local function energy(bodies)
  local total = 0.0
  for i, a in ipairs(bodies) do
    total = total + 0.5 * a.mass * norm(a.vx, a.vy, a.vz)
    for j = i + 1, #bodies do
      local b = bodies[j]
      total = total - a.mass * b.mass / sqrt(norm(a.x - b.x, a.y - b.y, a.z - b.z))
    end
  end
  return total
end

local function run(steps)
  local bodies = solar_system()
  balance(bodies)
  for _ = 1, steps do advance(bodies, 0.01) end
  return energy(bodies)
end

driver.benchmark(-0.1690859889909308, run, 250000)
