-- What does aggregation save in zone upkeep? Nodes move, and there is no traffic.
-- Vary: --set routing.aggregate=false --set routing.radius=3 --set mobility.speed=20. Read routing.zrp.iarp.
return {
  duration = 180,
  nodes = 400,
  field = { neighbours = 10 },
  mobility = { model = "waypoint", speed = 5, pause = 0 },
  -- Frames so short that they hardly ever collide, so that the figures are the protocol's own.
  radio = { model = "independent", rate = 1e8, noise_figure = 0, sensitivity = -81 },
  mac = "dumb",
  routing = { model = "zrp", radius = 2, aggregate = true },
}
