-- Has Wireshark read what the 802.15.4 frames of a capture carry as IPv4, for which that standard has no marker.
-- luacheck: read globals Dissector DissectorTable
local pan = 1
DissectorTable.get("wpan.panid"):add(pan, Dissector.get("ip"))
