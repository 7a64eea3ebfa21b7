-- The radio and MAC that ns-2.35 has by default, on the first of the inputs that both simulators ran.
return {
  duration = 300,
  field = { pathloss = "two-ray" },
  radio = { frequency = 914e6, power = 24.5, threshold = -64.37, sensitivity = -78.07, snr = 10, rate = 2e6 },
  mac = { model = "802.11", rts_threshold = 0 },
  mobility = { model = "trace", file = "ns2/pause0-a.ns_movements" },
  routing = "aodv",
  flows = "ns2/pause0-a.flows.csv",
}
