-- What ns2.tcl and ns3/beacons.cpp also do: moving nodes beacon over 802.11b, decode to 250 m and sense to 550 m.
return {
  duration = 100,
  nodes = 1000,
  field = { neighbours = 10, pathloss = "two-ray" },
  radio = { frequency = 914e6, power = 24.5, threshold = -64.37, sensitivity = -78.07 },
  mobility = { model = "waypoint", speed = { 2, 10 } },
  apps = { { model = "heartbeat", size = 32 } },
}
