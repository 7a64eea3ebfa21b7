# ns ns2.tcl beacons NODES SECONDS: bench/peers/beacons.lua in ns-2.
# ns ns2.tcl AODV|DSR STEM SECONDS: tests/validation/like_ns2.lua, on STEM.ns_movements and STEM.flows.csv.
# Nothing is traced, packets carry only the headers in use, and the channel passes signals on only within
# sensing range. The last line is JSON with the counts.

# ns-2 has 34 bytes of MAC header where the standard has 28, and adds nothing for UDP, IP or LLC.
set HEADERS [expr {8 + 20 + 8 - 6}]

proc build {routing count width height} {
    global ns_ node_ god_
    remove-all-packet-headers
    # The UDP agent writes to the RTP header.
    add-packet-header IP LL Mac ARP RTP Flags {*}[dict get {DumbAgent {} AODV AODV DSR SR} $routing]
    set ns_ [new Simulator]
    $ns_ trace-all [open /dev/null w]
    set ground [new Topography]
    $ground load_flatgrid $width $height
    set god_ [create-god $count]
    $ns_ node-config -adhocRouting $routing -topoInstance $ground -channel [new Channel/WirelessChannel] \
        -propType Propagation/TwoRayGround -antType Antenna/OmniAntenna -phyType Phy/WirelessPhy \
        -macType Mac/802_11 -llType LL -ifqLen 50 \
        -ifqType [expr {$routing eq "DSR" ? "CMUPriQueue" : "Queue/DropTail/PriQueue"}] \
        -agentTrace OFF -routerTrace OFF -macTrace OFF -movementTrace OFF
    for {set i 0} {$i < $count} {incr i} {
        set node_($i) [$ns_ node]
    }
}

proc new_monitor {} {
    lappend ::monitors [set monitor [new Agent/LossMonitor]]
    return $monitor
}

proc beacon {agent} {
    incr ::sent
    $agent send [expr {32 + $::HEADERS}]
    $::ns_ after [between 2 5] [list beacon $agent]
}

proc between {low high} { expr {$low + ($high - $low) * rand()} }

proc wander {node x y side} {
    set goal [list [between 1 $side] [between 1 $side]]
    set speed [between 2 10]
    $node setdest {*}$goal $speed
    $::ns_ after [expr {hypot([lindex $goal 0] - $x, [lindex $goal 1] - $y) / $speed}] [list wander $node {*}$goal $side]
}

proc beacons {count seconds} {
    set side [expr {250 * sqrt($count * acos(-1) / 10)}]
    build DumbAgent $count [expr {ceil($side) + 1}] [expr {ceil($side) + 1}]
    foreach {index node} [array get ::node_] {
        $node set X_ [set x [between 1 $side]]
        $node set Y_ [set y [between 1 $side]]
        $::ns_ at 0 [list wander $node $x $y $side]
        $node attach [new_monitor] 7
        $node attach [set agent [new Agent/UDP]] 8
        $agent set dst_addr_ -1
        $agent set dst_port_ 7
        $::ns_ at [between 2 5] [list beacon $agent]
    }
    return $seconds
}

proc routed {routing stem seconds} {
    global ns_ node_ god_
    Mac/802_11 set dataRate_ 2Mb
    build $routing 50 1500 300
    source $stem.ns_movements
    foreach row [lrange [split [string trim [read [open $stem.flows.csv]]] \n] 1 end] {
        lassign [split $row ,] from to start stop rate size
        $ns_ attach-agent $node_($from) [set agent [new Agent/UDP]]
        $ns_ attach-agent $node_($to) [set monitor [new_monitor]]
        $ns_ connect $agent $monitor
        # AODV ignores a broken link under a plain UDP packet. The routing agent adds the IP header.
        set source [new Application/Traffic/CBR]
        incr ::sent [expr {int(ceil(($stop - $start) * $rate))}]
        $source set packetSize_ [expr {$size + $::HEADERS - 20}]
        $source set interval_ [expr {1.0 / $rate}]
        $source attach-agent $agent
        $ns_ at $start [list $source start]
        $ns_ at $stop [list $source stop]
    }
    return $seconds
}

proc finish {} {
    set received 0
    foreach monitor $::monitors { incr received [$monitor set npkts_] }
    puts stderr "{\"sent\": $::sent, \"received\": $received}"
    exit 0
}

expr {srand(1)}
set sent 0
set end [expr {[lindex $argv 0] eq "beacons" ? [{*}$argv] : [routed {*}$argv]}]
$ns_ at $end finish
$ns_ run
