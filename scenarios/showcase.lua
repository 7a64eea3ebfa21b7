-- A large mobile 802.11 network: everyone sends beacons, and nearby pairs exchange data over AODV.
return {
  duration = 6,
  nodes = 40000,
  field = { neighbours = 10, pathloss = "two-ray" },
  mobility = { model = "waypoint", speed = { 1, 20 } },
  routing = "aodv",
  apps = { { model = "heartbeat" } },
  flows = { count = 200, within = 1000, start = { 0, 2 }, rate = 4, size = 512 },
}
