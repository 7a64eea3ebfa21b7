#!/usr/bin/env bash
# Builds the last release from the repository's history, and its examples and plug-ins against its own headers. Each
# must then print on the libraries in build/ what it prints on its own.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
release=062a7cc
new=$PWD/build
old=$PWD/build/released

mkdir -p "$old/source"
git archive "$release" | tar -xC "$old/source"
cmake -S "$old/source" -B "$old" -G Ninja -DCMAKE_BUILD_TYPE=None -DCMAKE_C_FLAGS=-O1 >/dev/null
cmake --build "$old" -- --quiet
cd "$old/source"

# Runs a command on the programs, libraries and Python package of one build. Timings differ from run to run.
on() {
    PATH=$1/bin:$PATH LD_LIBRARY_PATH=$1/lib PYTHONPATH=$1/python "${@:2}" >output
    sed "/^run /d" output
}

same() {
    on "$old" "$@" >before
    on "$new" "$@" >after
    diff before after
    echo "same: $*"
}

# Takes a scenario, options for the new build alone, and then options for both.
same_digest() {
    on "$old" swans run "$1" --set nodes=300 --set duration=20 "${@:3}" | grep digest >before
    # shellcheck disable=SC2086
    on "$new" swans run "$1" --set nodes=300 --set duration=20 "${@:3}" $2 | grep digest >after
    diff before after
    echo "same digest: $1 ${*:3} $2"
}

for name in hello bank_events bank_processes bank_threads; do
    cc -O2 -Iinclude "docs/examples/$name.c" -L"$old/lib" -ljist -lm -o "$name"
    same "./$name"
done
for name in driver echo_nodes file_transfer; do
    cc -O2 -Iinclude "docs/examples/$name.c" -L"$old/lib" -lswans -ljist -lm -o "$name"
done
same ./driver
same ./echo_nodes 100 2
on "$new" ./file_transfer README.md copy
cmp README.md copy

for source in docs/examples/{gossip_routing,ring_model}.c tests/programs/test_plugin.c; do
    cc -O2 -shared -fPIC -Iinclude "$source" -o "$(basename "$source" .c).so"
done
same swans script docs/examples/ring.lua --load ./ring_model.so --lookahead 10
same python3 docs/examples/ring.py ./ring_model.so
same_digest docs/examples/gossip.lua "" --load ./gossip_routing.so
same_digest scenarios/beacons.lua "" --load ./test_plugin.so --set mobility=drift --set 'field={ size = {900, 900}, pathloss = "disc" }'

for name in beacons neighbour-discovery zrp-aggregation zrp-large; do
    same_digest "scenarios/$name.lua" ""
done
for name in zrp-density zrp-radius; do
    same_digest "scenarios/$name.lua" "" --set 'flows={ count = 5, start = {5, 10}, rate = 1 }'
done
# These have the corrections of docs/upgrading.md undone.
for name in manet aodv-large showcase; do
    same_digest "scenarios/$name.lua" "--set routing.active_route_timeout=3 --set routing.blacklist_timeout=5.6 --set tcp.strict=false" \
        --set flows.count=10 --set 'flows.start={5,10}'
done

rm -f study.sqlite
on "$old" swans sweep scenarios/zrp-radius.lua --set nodes=50 --set duration=10 --set 'flows={ count = 2, rate = 1 }' --vary routing.radius=1,2 --seeds 2 --db study.sqlite >/dev/null
on "$new" swans report study.sqlite -o study.html
on "$new" swans verify study.sqlite
