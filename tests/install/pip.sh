#!/usr/bin/env bash
# Installs with pip into fresh virtual environments, from a repository by way of its source distribution and a wheel,
# and runs the examples there.
# shellcheck source=tests/install/common.sh
source tests/install/common.sh
unset PYTHONPATH
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_NO_CACHE_DIR=1
# An optimized build takes minutes.
export CMAKE_ARGS="-DCMAKE_BUILD_TYPE=None -DCMAKE_C_FLAGS=-O0 -DJIST_USE_MPI=OFF -GNinja"

mkdir repository
git -C "$source_dir" ls-files -z --cached --others --exclude-standard | tar -C "$source_dir" --null --ignore-failed-read -cT - | tar -xC repository
cp repository/docs/examples/{compare,relay_drone}.py .

/usr/bin/python3 -m venv --system-site-packages with-debian
offline=(-q --no-index --no-build-isolation)
refusal=$(PKG_CONFIG_LIBDIR=/nowhere with-debian/bin/pip install "${offline[@]}" ./repository 2>&1) && exit 1
expect "sudo apt install libjemalloc-dev" echo "$refusal"
(cd repository && ../with-debian/bin/python -c 'from setuptools import build_meta; build_meta.build_sdist("..")' >/dev/null)
rm -rf repository
with-debian/bin/pip wheel "${offline[@]}" --no-deps ./jist?swans-*.tar.gz
with-debian/bin/pip install -q --no-index ./jist_swans-*-py3-none-linux_*.whl
/usr/bin/python3 -m venv bare
bare/bin/pip install -q --no-index ./jist_swans-*-py3-none-linux_*.whl

expect "steered, 100%" with-debian/bin/python relay_drone.py
sed 's/seeds=10/seeds=2, set={"duration": 35}/' compare.py | with-debian/bin/python -
expect "PDF document" file compare.pdf
# Runs get their ids in the order in which they finish.
expect "olsr" bare/bin/python -c 'import swans; print([swans.Study("compare.sqlite").results(run)["routing"] for run in range(1, 25)])'
refusal=$(bare/bin/python -c 'import swans; swans.Study("compare.sqlite").runs()' 2>&1) && exit 1
expect "pip install pandas" echo "$refusal"
bare/bin/swans new routing mine >/dev/null
expect "digest" make -s -C mine run
expect "digest" bare/bin/python -c 'import swans; swans.load_plugin("mine/mine.so"); print(swans.run("mine/scenario.lua"))'

# As on a machine that lacks a library.
for binary in bin/swans lib/swans/python.so; do
    sed -i 's/libjansson\.so\.4/libjansson.so.X/' bare/lib/python3*/site-packages/swans/prefix/"$binary"
    refusal=$(bare/bin/swans --help 2>&1) && exit 1
    expect "sudo apt install libjansson4" echo "$refusal"
done
