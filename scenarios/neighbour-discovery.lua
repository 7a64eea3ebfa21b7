-- The published scenario of the original SWANS: beacons among 3 moving nodes a square kilometre.
-- For the full size: --set nodes=1000000
return {
  duration = 120,
  nodes = 10000,
  -- 3 nodes a square kilometre within a decoding range of 627.2 m.
  field = { neighbours = 3 * math.pi * 0.6272 ^ 2 },
  mobility = { model = "waypoint", speed = { 2, 10 }, pause = 0 },
  radio = "independent",
  mac = "dumb",
  apps = { { model = "heartbeat" } },
}
