#!/bin/sh
# Runs BIRD with RIP on a node whose routing is "kernel". Each node announces its own address.
address=$(hostname -i)
exec bird -f -s "bird-$address.ctl" -c /dev/stdin <<END
log stderr { warning, error, fatal };
router id $address;
protocol device {}
protocol static { ipv4; route $address/32 blackhole; }
protocol kernel { ipv4 { export where source = RTS_RIP; }; }
protocol rip {
    # RIP would name a route's next hop to the neighbours, as if all heard each other. A black hole has none.
    ipv4 { import all; export filter { dest = RTD_BLACKHOLE; accept; }; };
    ecmp no;
    interface "wlan0" { update time 2; timeout time 6; garbage time 6; split horizon no; };
}
END
