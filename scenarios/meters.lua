-- A million LoRaWAN meters on 160 km by 160 km report hourly for a day, to a gateway every 10 km.
local side, spacing = 16, 10000

local gateways, overrides = {}, {}
for i = 0, side * side - 1 do
  local x, y = (i % side + 0.5) * spacing, (i // side + 0.5) * spacing
  gateways[i + 1] = i
  overrides[i + 1] = { nodes = { i }, mobility = { model = "static", area = { { x - 1, y - 1 }, { x + 1, y + 1 } } } }
end

return {
  duration  = 24 * 3600,
  nodes     = 1000000,
  field     = {
    size     = { side * spacing, side * spacing },
    pathloss = { model = "log-distance", reference_loss = 7.7, exponent = 3.76 },
  },
  radio     = "lora",
  mac       = { gateways = gateways, channels = 8, margin = 3 },
  apps      = { { model = "uplink", size = 20, interval = 3600 } },
  overrides = overrides,
}
