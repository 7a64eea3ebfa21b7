-- Long frames overlap here, so radios that were left alone catch up.
return {
  duration = 0.6, nodes = 24, field = { size = { 4000, 1500 }, binning = "grid" },
  mobility = { model = "group", speed = { 500, 900 }, size = 2 },
  routing = { model = "dsr", cache = "path" },
  apps = { { model = "heartbeat", interval = { 0.1, 0.5 }, size = 3000 } },
  flows = { count = 2, within = 1200, rate = 5 },
}
