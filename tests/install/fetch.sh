#!/usr/bin/env bash
# A project that fetches this one from a git URL, and runs a scenario.
# shellcheck source=tests/install/common.sh
source tests/install/common.sh
mkdir upstream
cp -r "$source_dir"/{CMakeLists.txt,cmake,engine,include,python,swans} upstream
git -C upstream init -q -b main
git -C upstream add .
git -C upstream -c user.name=test -c user.email=test commit -qm test
cp "$source_dir/docs/examples/driver.c" .
cat >CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.24)
project(user C)
include(FetchContent)
FetchContent_Declare(jist GIT_REPOSITORY file://$scratch/upstream GIT_TAG main)
FetchContent_MakeAvailable(jist)
add_executable(driver driver.c)
target_link_libraries(driver jist::swans)
END
cmake -S . -B build -G Ninja >/dev/null
cmake --build build --target driver -- --quiet
expect "120 delivered" build/driver
