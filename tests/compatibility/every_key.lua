-- Uses each key that `swans models` does not list as a parameter.
return {
  duration = 3,
  seed = 2,
  per_node = true,
  placement = { { 0, 0 }, { 200, 0 }, { 400, 0 } },
  field = { size = { 500, 500 }, pathloss = "table", table = { { 1, 40 }, { 300, 95 } } },
  mobility = "static",
  radio = "additive",
  mac = { model = "802.11" },
  interfaces = { { radio = { frequency = 5e9 }, mac = "802.11" } },
  net = { queue = 20 },
  routing = "aodv",
  tcp = {},
  apps = { { model = "heartbeat", nodes = { 0, 1 } } },
  flows = {
    { from = 0, to = 2, start = 0.1, stop = 2, rate = 4, size = 64, transport = "udp", packets = 5 },
    { count = 1, within = 300, start = { 0, 1 }, transport = "tcp", packets = 3 },
  },
  overrides = { { nodes = { 2 }, radio = { power = 16 } } },
  actions = { { at = 2.5, nodes = { 1 }, switch = "off" }, { at = 2.6, nodes = { 1 }, switch = "on" } },
}
