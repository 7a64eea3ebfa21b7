-- What ns3/highway.cpp also does: 300 vehicles stand on 2 km of road, and beacon over 802.11p at 10 Hz.
return {
  duration = 3,
  placement = "../../tests/validation/ns3/highway-150.positions.csv",
  field = { pathloss = { model = "log-distance", reference_loss = 47.86, exponent = 2.2 } },
  radio = "802.11p",
  apps = { { model = "beacon", size = 300, interval = { 0.095, 0.105 } } },
}
