#!/usr/bin/env python3
"""Looks for cliffs: what a frame or an event costs in awkward models, at a usual size and ten times that."""

import argparse
import subprocess
import sys
from collections.abc import Callable
from functools import partial

from measure import BIN, best_of, seconds_a_frame, seconds_each

BEACONS = "scenarios/beacons.lua"
FRAMES = 150000
MEAN_INTERVAL = 3.5


def beacons(nodes: int, threads: int, frames: int = FRAMES, **changes: object) -> float:
    return seconds_a_frame(BEACONS, threads, nodes=nodes, duration=2 + frames * MEAN_INTERVAL / nodes, **changes)


def towns(nodes: int, threads: int) -> float:
    places = (f"{{ table.unpack((function() local t = {{}} for i = 0, {nodes} - 1 do local town = i // 1000 t[i + 1] ="
              " { town % 10 * 2e5 + 11000 * math.random(), town // 10 * 2e5 + 11000 * math.random() } end return t end)()) }")
    return beacons(nodes, threads, placement=places, field="{ size = {2e6, 2e6} }")


def mixing(nodes: int, threads: int) -> float:
    """An hour at the speed of cars, with few enough beacons to be quick."""
    return seconds_a_frame(BEACONS, threads, nodes=nodes, duration=3600, mobility="{ model = 'waypoint', speed = {10, 30} }",
                           apps="{ { model = 'heartbeat', interval = {100, 500} } }")


def beside_a_hog(nodes: int, threads: int) -> float:
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as hog:
        try:
            return beacons(nodes, threads)
        finally:
            hog.kill()


def ticks(name: str, entities: int) -> float:
    return seconds_each(BIN / "jist-bench", name, "--entities", entities, "--count", 5000000 // entities, "--json")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=2, help="the best of this many runs counts")
    rounds = parser.parse_args().rounds
    cases: dict[str, Callable[[int, int], float]] = {
        "Even, standing still": beacons,
        "Towns of 1,000, far apart": towns,
        "A long road": lambda nodes, threads: beacons(nodes, threads, field=f"{{ size = {{{125 * nodes}, 20}} }}"),
        "A crowd, 300 neighbours each": lambda nodes, threads: beacons(nodes, threads, frames=FRAMES // 20, field__neighbours=300),
        "Rayleigh fading": lambda nodes, threads: beacons(nodes, threads, frames=FRAMES // 5, field__fading="rayleigh"),
        "An hour of mixing": mixing,
        "Another process hogs a core": beside_a_hog,
    }
    print("| µs a frame | 5,000 nodes | 50,000 | 50,000 on two threads |\n|---|---|---|---|")
    for name, case in cases.items():
        costs = best_of(rounds, partial(case, 5000, 1), partial(case, 50000, 1), partial(case, 50000, 2))
        print(f"| {name} | {' | '.join(f'{1e6 * cost:.1f}' for cost in costs)} |", flush=True)
    print("\n| ns an event | 100,000 entities | A million |\n|---|---|---|")
    for name, benchmark in (("All at one instant", "instant"), ("Delays from a nanosecond to an hour", "spread")):
        costs = best_of(rounds, partial(ticks, benchmark, 100000), partial(ticks, benchmark, 1000000))
        print(f"| {name} | {' | '.join(f'{1e9 * cost:.0f}' for cost in costs)} |", flush=True)


if __name__ == "__main__":
    main()
