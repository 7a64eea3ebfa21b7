-- AODV among 100,000 moving nodes, with 1,000 flows between pairs that start within a few hops.
return {
  duration = 120,
  nodes = 100000,
  field = { neighbours = 10, pathloss = "two-ray" },
  mobility = { model = "waypoint", speed = { 1, 10 } },
  routing = "aodv",
  flows = { count = 1000, within = 1200, start = { 0, 10 }, rate = 4, size = 512 },
}
