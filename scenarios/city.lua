-- 100,000 vehicles that beacon at 10 Hz over 802.11p, among 25,000 buildings: 16 km by 16 km,
-- with a car every 50 m of street.
local blocks, block, street = 158, 100, 20

local buildings = {}
for column = 0, blocks - 1 do
  for row = 0, blocks - 1 do
    local west, south = column * block + street / 2, row * block + street / 2
    local east, north = west + block - street, south + block - street
    buildings[#buildings + 1] = { { west, south }, { east, south }, { east, north }, { west, north } }
  end
end

return {
  duration = 2,
  nodes    = 100000,
  field    = {
    size      = { blocks * block, blocks * block },
    pathloss  = { model = "log-distance", exponent = 2.2 },
    buildings = buildings,
    limit     = -92,
  },
  mobility = { model = "manhattan", block = block, speed = { 5, 15 } },
  radio    = "802.11p",
  apps     = { { model = "beacon", size = 300, bin = 25 } },
}
