-- 802.11 beacons among nodes that stand still. Each decodes 10 neighbours and senses 100.
return {
  duration = 30,
  nodes = 100000,
  field = { neighbours = 10 },
  apps = { { model = "heartbeat" } },
}
