-- What ns3/star.cpp also does: 20 sensors on a circle send to its middle over 802.15.4.
local places, flows = { { 0, 0 } }, {}
for i = 1, 20 do
  places[i + 1] = { 10 * math.cos(i * math.pi / 10), 10 * math.sin(i * math.pi / 10) }
  flows[i] = { from = i, to = 0, rate = 10, size = 22, pattern = "poisson" }
end

return {
  duration = 100,
  placement = places,
  field = { pathloss = { model = "log-distance", reference_loss = 40.05, exponent = 3 } },
  radio = { model = "802.15.4", noise_figure = 4, threshold = -96, sensitivity = -96.58 },
  net = { queue = 1000 },
  flows = flows,
}
