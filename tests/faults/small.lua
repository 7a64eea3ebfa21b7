return {
  duration = 0.4,
  mobility = { model = "trace", file = "small.ns_movements" },
  mac = { rts_threshold = 0 },
  routing = "aodv",
  apps = { { model = "heartbeat", interval = { 0.2, 0.3 } } },
  flows = "small.csv",
  per_node = true,
}
