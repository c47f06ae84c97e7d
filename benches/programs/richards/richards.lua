-- See richards.balm.
local driver = dofile("../driver.lua")

local floor, xor = math.floor, driver.xor
local IDLER, WORKER, HANDLER_A, HANDLER_B, DEVICE_A, DEVICE_B = 1, 2, 3, 4, 5, 6
local tasks, current, sent, holds

local function packets(n, id, kind)
  return n > 0
    and { link = packets(n - 1, id, kind), id = id, kind = kind, datum = 1, data = { 0, 0, 0, 0 } }
end

local function add_task(id, priority, queue, action, state)
  current = {
    link = current, id = id, priority = priority, queue = queue,
    waiting = id ~= IDLER, held = false, action = action, state = state,
  }
  tasks[id] = current
end

local function enqueue(packet, front)
  packet.link = false
  if not front then return packet end
  local back = front
  while back.link do back = back.link end
  back.link = packet
  return front
end

local function prefer(task)
  return task.priority > current.priority and task or current
end

local function suspend()
  current.waiting = true
  return current
end

local function hold()
  holds = holds + 1
  current.held = true
  return current.link
end

local function release(task)
  task.held = false
  return prefer(task)
end

local function send(packet)
  local task = tasks[packet.id]
  sent = sent + 1
  packet.id = current.id
  local backlog = task.queue
  task.queue = enqueue(packet, backlog)
  return backlog and current or prefer(task)
end

local function idle(state)
  state.turns_left = state.turns_left - 1
  if state.turns_left == 0 then return hold() end
  if state.control % 2 == 0 then
    state.control = floor(state.control / 2)
    return release(tasks[DEVICE_A])
  end
  state.control = xor(floor(state.control / 2), 53256)
  return release(tasks[DEVICE_B])
end

local function work(state, packet)
  if not packet then return suspend() end
  state.destination = HANDLER_A + HANDLER_B - state.destination
  packet.id, packet.datum = state.destination, 1
  for i = 1, 4 do
    state.letter = state.letter == 26 and 1 or state.letter + 1
    packet.data[i] = 64 + state.letter
  end
  return send(packet)
end

local function handle(state, packet)
  if packet then
    if packet.kind == "work" then
      state.work_in = enqueue(packet, state.work_in)
    else
      state.device_in = enqueue(packet, state.device_in)
    end
  end
  local job, carrier = state.work_in, state.device_in
  if not job then return suspend() end
  if job.datum > 4 then
    state.work_in = job.link
    return send(job)
  end
  if not carrier then return suspend() end
  state.device_in = carrier.link
  carrier.datum = job.data[job.datum]
  job.datum = job.datum + 1
  return send(carrier)
end

local function drive(state, packet)
  if packet then
    state.pending = packet
    return hold()
  end
  packet, state.pending = state.pending, false
  if packet then return send(packet) end
  return suspend()
end

local function dispatch(task)
  if task.held then return task.link end
  local packet = false
  if task.waiting then
    packet = task.queue
    if not packet then return task.link end
    task.queue, task.waiting = packet.link, false
  end
  return task.action(task.state, packet)
end

local function run(turns)
  tasks, current, sent, holds = {}, false, 0, 0
  add_task(IDLER, 0, false, idle, { control = 1, turns_left = turns })
  add_task(WORKER, 1000, packets(2, WORKER, "work"), work, { destination = HANDLER_A, letter = 0 })
  add_task(HANDLER_A, 2000, packets(3, DEVICE_A, "device"), handle, {})
  add_task(HANDLER_B, 3000, packets(3, DEVICE_B, "device"), handle, {})
  add_task(DEVICE_A, 4000, false, drive, {})
  add_task(DEVICE_B, 5000, false, drive, {})
  while current do current = dispatch(current) end
  return sent .. " " .. holds
end

driver.benchmark("23246 9297", run, 10000)
