#!/usr/bin/env bash
# Makes the .deb, unpacks it as dpkg would, and runs a scenario from it.
# shellcheck source=tests/install/common.sh
source tests/install/common.sh
cpack --config "$build_dir/CPackConfig.cmake" -B . >/dev/null
depends=$(dpkg-deb --field jist-swans_*.deb Depends)
for package in libjemalloc2 liblua5.4-0 libsqlite3-0 libpcap0.8 libseccomp2; do
    expect "$package" echo "$depends"
done
dpkg-checkbuilddeps -d "$depends" /dev/null
dpkg-deb --extract jist-swans_*.deb root
expect "heartbeat" root/usr/bin/swans run root/usr/share/swans/scenarios/beacons.lua --set nodes=100
