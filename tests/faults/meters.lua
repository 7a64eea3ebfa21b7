return {
  duration = 30, nodes = 5, field = { size = { 1000, 1000 } },
  radio = "lora", mac = { gateways = { 0, 1 }, confirmed = true, adr = true }, energy = true,
  apps = { { model = "uplink", interval = 10 } },
}
