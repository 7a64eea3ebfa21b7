-- The classic comparison of ad hoc routing protocols, after Broch and others (1998), with the radio of ns-2.
return {
  duration = 300,
  nodes = 50,
  field = { size = { 1500, 300 }, pathloss = "two-ray" },
  mobility = { model = "waypoint", speed = { 1, 20 }, pause = 0 },
  radio = { frequency = 914e6, power = 24.5, threshold = -64.37, sensitivity = -78.07, rate = 2e6 },
  mac = { rts_threshold = 0 },
  routing = "aodv",
  flows = { count = 10, start = { 20, 60 }, rate = 4, size = 64 },
}
