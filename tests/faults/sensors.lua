return {
  duration = 1.5, placement = { { 0, 0 }, { 60, 0 }, { 120, 0 }, { 180, 0, 5 } },
  field = { pathloss = { model = "log-distance", exponent = 3 } },
  radio = "802.15.4", routing = { model = "olsr", hello_interval = 0.1, tc_interval = 0.2 },
  energy = { battery = 0.08 },
  flows = { { from = 0, to = 3, rate = 5, size = 20, start = 0.7 } },
}
