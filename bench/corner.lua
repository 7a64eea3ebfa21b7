-- A grid of 300 by 300 nodes, of which only one quarter beacons.
local side, busy = 300, {}
for row = 0, side // 2 - 1 do
  for column = 0, side // 2 - 1 do
    busy[#busy + 1] = row * side + column
  end
end

return {
  duration  = 40,
  nodes     = side * side,
  placement = "grid",
  field     = { neighbours = 10 },
  apps      = { { model = "heartbeat", interval = { 0.4, 0.6 }, nodes = busy } },
}
