-- What does a query cost as a fixed field fills up? Twenty queries look for node 0, which is on another channel.
-- Vary: --set nodes=3200 --set routing.spread=flood. Read routing.zrp.brp.sent. 400 nodes have 10 neighbours each.
local queries = {}
for i = 1, 20 do
  queries[i] = { from = i, to = 0, start = 50 + 10 * i, rate = 1, packets = 1 }
end

return {
  duration = 330,
  nodes = 400,
  field = { size = { 7031, 7031 }, wrap = true },
  -- Frames so short that they hardly ever collide, so that the figures are the protocol's own.
  radio = { model = "independent", rate = 1e8, noise_figure = 0, sensitivity = -81 },
  mac = "dumb",
  routing = { model = "zrp", radius = 2, query_jitter = 4, query_retries = 0 },
  overrides = { { nodes = { 0 }, radio = { frequency = 5e9 } } },
  flows = queries,
}
