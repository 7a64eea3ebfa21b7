-- swans script ring.lua --load ring_model.so --lookahead 10 [-- STATIONS [TICKS]]
local count, ticks = ...
count, ticks = tonumber(count or 100), tonumber(ticks or 1000)

local stations, answer = {}, nil
for i = 1, count do
  stations[i] = jist.create("station", { patience = 1 + (i - 1) % 50 }, jist.group())
end
for i, station in ipairs(stations) do
  station.next = stations[i % count + 1]
  station:take("red", 0)
end

jist.run_at(jist.END, function()
  local digest = 0
  for _, station in ipairs(stations) do
    digest = digest ~ station.digest
  end
  print(("answer %d, digest %016x"):format(answer, digest))
end)
jist.stop_at(ticks)
answer = stations[1]:hold(100) -- blocks
