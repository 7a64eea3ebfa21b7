return {
  duration = 0.25, nodes = 6,
  field = {
    size = { 200, 200 }, pathloss = "log-distance", fading = "nakagami", shadowing = { sigma = 2 },
    buildings = { { { 20, 20 }, { 80, 20 }, { 80, 80 } }, { { 120, 20 }, { 180, 20 }, { 180, 80 } } },
  },
  mobility = { model = "manhattan", block = 100, speed = { 5, 15 } },
  radio = "802.11p", mac = { rate_control = "minstrel" }, routing = { model = "gpsr", beacon_interval = 0.05 },
  apps = { { model = "beacon", bin = 25, gaps = true } },
  flows = { { from = 0, to = 1, rate = 20, priority = "voice" }, { from = 2, to = 3, transport = "tcp", packets = 4 } },
}
