return {
  duration = 0.15, placement = { { 0, 0 }, { 5, 0 }, { 0, 5 }, { 50, 50 } },
  radio = { model = "802.11ax", width = 40e6 },
  mac = { access_points = { 0 }, beacon_interval = 0.02, rate_control = "minstrel", ofdma_users = 2, obss_pd = -72 },
  overrides = { { nodes = { 3 }, radio = false } },
  wires = { { nodes = { 0, 3 } } },
  flows = {
    { from = 3, to = 1, rate = 400, start = 0.1 },
    { from = 2, to = 3, transport = "tcp", packets = 20, start = 0.1 },
  },
}
