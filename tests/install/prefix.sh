#!/usr/bin/env bash
# Installs to an empty prefix, and builds the manual's examples against that alone.
# shellcheck source=tests/install/common.sh
source tests/install/common.sh
cmake --install "$build_dir" --prefix "$scratch/first" >/dev/null
mv first prefix
export PATH=$scratch/prefix/bin:$PATH PKG_CONFIG_PATH=$scratch/prefix/lib/pkgconfig
cp prefix/share/doc/jist/examples/{hello.c,driver.c,models/gossip.c,gossip.lua} .

try_examples() {
    expect "hello world 3, t=3" "$1/hello"
    expect "120 delivered" "$1/driver"
    expect "relayed" swans run gossip.lua --set duration=10 --load "$1/gossip.so"
}

mkdir by-pkg-config
read -ra jist < <(pkg-config --cflags --libs jist)
read -ra swans < <(pkg-config --cflags --libs swans)
cc hello.c "${jist[@]}" -Wl,-rpath,"$scratch/prefix/lib" -o by-pkg-config/hello
cc driver.c "${swans[@]}" -Wl,-rpath,"$scratch/prefix/lib" -o by-pkg-config/driver
read -ra flags < <(pkg-config --cflags swans)
cc -shared -fPIC gossip.c "${flags[@]}" -o by-pkg-config/gossip.so
try_examples by-pkg-config
expect libjemalloc ldd by-pkg-config/hello

cat >CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.24)
project(user C CXX)
find_package(jist 0.1 REQUIRED)
add_executable(hello hello.c)
target_link_libraries(hello jist::engine)
add_executable(driver driver.c)
target_link_libraries(driver jist::swans)
add_library(gossip MODULE gossip.c)
set_target_properties(gossip PROPERTIES PREFIX "")
target_link_libraries(gossip jist::swans)
add_executable(linked_in list.cpp gossip.c)
target_compile_options(linked_in PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-Wall -Wextra -Wpedantic -Werror>)
set_target_properties(linked_in PROPERTIES NO_SYSTEM_FROM_IMPORTED ON)
target_link_libraries(linked_in jist::swans_static)
END
printf '#include <swans/swans.h>\nint main() { swans_print_models(stdout); }\n' >list.cpp
cmake -S . -B by-cmake -G Ninja -DCMAKE_PREFIX_PATH="$scratch/prefix" >/dev/null
cmake --build by-cmake -- --quiet
try_examples by-cmake
expect 'routing = "gossip"' by-cmake/linked_in
expect 'routing = "aodv"' by-cmake/linked_in

for kind in routing mac radio channel pathloss mobility application; do
    swans new "$kind" "my_$kind" >/dev/null
    expect "digest" make -s -C "my_$kind" run
done

expect "20" env PYTHONPATH=prefix/lib/python3/dist-packages /usr/bin/python3 -c \
    'import swans; print(swans.run("prefix/share/swans/scenarios/beacons.lua", set={"nodes": 20})["nodes"])'
expect "libjist.so.0" readelf -d prefix/lib/libswans.so
# shellcheck disable=SC2016
expect "--threads" bash -c 'source prefix/share/bash-completion/completions/swans; COMP_WORDS=(swans run --thr) COMP_CWORD=2; _swans swans; echo "${COMPREPLY[@]}"'
for command in $(swans --help | sed -n 's/^  \([a-z]\+\) .*/\1/p'); do
    grep -q "^\.BI\? $command\b" prefix/share/man/man1/swans.1
done

# The libraries export what the headers declare, the Python package's private entry points, and nothing else.
for symbol in $(nm -D --defined-only --format=just-symbols prefix/lib/lib{jist,swans}.so | grep -v '^jist_guest_.*_$'); do
    grep -rqw "$symbol" prefix/include "$source_dir/include/jist/detail" || { echo "$symbol is exported but not declared"; exit 1; }
done
