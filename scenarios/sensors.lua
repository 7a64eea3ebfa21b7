-- 100,000 sensors 40 m apart report twice a minute over 802.15.4 and GPSR, until their batteries are empty.
-- Each square of 100 has a sink with mains power. They listen with a wake-up receiver, so relays die first.
local columns, rows, square, spacing = 400, 250, 10, 40

local places, flows, sinks = {}, {}, {}
for i = 0, columns * rows - 1 do
  local column, row = i % columns, i // columns
  local sink = (row - row % square + square // 2) * columns + column - column % square + square // 2
  places[i + 1] = { column * spacing, row * spacing }
  if i == sink then
    sinks[#sinks + 1] = i
  else
    flows[#flows + 1] = { from = i, to = sink, start = 60 + 30 * math.random(), rate = 1 / 30, size = 20 }
  end
end

return {
  duration  = 900,
  placement = places,
  field     = { pathloss = { model = "log-distance", exponent = 3 } },
  radio     = "802.15.4",
  routing   = { model = "gpsr", beacon_interval = 60, perimeter = "none" },
  flows     = flows,
  energy    = { idle = 0.4e-3, battery = 1 },
  overrides = { { nodes = sinks, energy = false } },
}
