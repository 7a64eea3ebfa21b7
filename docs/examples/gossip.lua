return {
  duration = 100,
  nodes = 60,
  field = { size = { 1500, 1500 }, pathloss = "two-ray" },
  mobility = { model = "waypoint", speed = { 5, 20 } },
  routing = "gossip",
  flows = { count = 3, start = { 0, 5 }, rate = 1, size = 64 },
}
