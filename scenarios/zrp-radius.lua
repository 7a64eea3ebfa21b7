-- Which zone radius is cheapest? Larger zones cost more to keep up, and may make queries cheaper.
-- From 60 s on, one query every 10 s looks for node 0, which is on another channel.
-- Vary: --set routing.radius=3. Read routing.zrp.iarp and routing.zrp.brp.
local queries = {}
for i = 1, 20 do
  queries[i] = { from = i, to = 0, start = 51 + 10 * i, rate = 1, packets = 1 }
end

return {
  duration = 330,
  nodes = 800,
  -- 20 neighbours each.
  field = { size = { 7031, 7031 }, wrap = true },
  mobility = { model = "walk", step = { 0, 10 }, pause = 1 },
  -- Frames so short that they hardly ever collide, so that the figures are the protocol's own.
  radio = { model = "independent", rate = 1e8, noise_figure = 0, sensitivity = -81 },
  mac = "dumb",
  routing = { model = "zrp", radius = 2, query_jitter = 4, query_retries = 0 },
  overrides = { { nodes = { 0 }, radio = { frequency = 5e9 } } },
  flows = queries,
}
