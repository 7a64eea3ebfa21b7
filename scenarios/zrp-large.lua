-- The published ZRP benchmark of the original SWANS: zone upkeep among nodes with 10 neighbours each.
-- For the full size: --set nodes=500000
return {
  duration = 120,
  nodes = 10000,
  field = { neighbours = 10 },
  mobility = { model = "waypoint", speed = { 2, 10 }, pause = 0 },
  radio = "independent",
  mac = "dumb",
  routing = { model = "zrp", radius = 2 },
}
