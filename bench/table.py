#!/usr/bin/env python3
"""Prints the ratios of docs/performance.md. The part `peers` needs Debian's ns2, libns3-dev, libgsl-dev and g++."""

import argparse
import json
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from measure import BIN, PEERS, ROOT, best_of, build, output_of, seconds_a_frame, seconds_each, simulate

BEACONS = "scenarios/beacons.lua"


def row(what: str, figure: float) -> None:
    print(f"| {what} | {figure:.{2 if figure < 10 else 1 if figure < 100 else 0}f}× |", flush=True)


def wall(scenario: str, threads: int, **changes: object) -> float:
    return simulate(scenario, threads, **changes)[0]


def phold(entities: int, end: int, threads: int) -> float:
    return seconds_each(BIN / "jist-bench", "phold", "--entities", entities, "--end", end, "--threads", threads, "--json")


def engine(rounds: int) -> None:
    build("heap_phold")
    heap, one, two = best_of(rounds, partial(seconds_each, BIN / "heap_phold", 65536, 2),
                             partial(phold, 65536, 20, 1), partial(phold, 65536, 20, 2))
    row("PHOLD 65,536 over the binary heap", heap / one)
    row("PHOLD 65,536, two threads over one", one / two)
    heap, one, chain = best_of(rounds, partial(seconds_each, BIN / "heap_phold", 1024, 500), partial(phold, 1024, 500, 1),
                               partial(seconds_each, BIN / "jist-bench", "chain", "--json"))
    row("PHOLD 1,024 over the binary heap", heap / one)
    row("Event chain over that heap", heap / chain)


def bare_halves() -> float:
    """Two bare loops side by side share nothing, so they gain all that the machine can give."""
    with ThreadPoolExecutor() as pool:
        return max(pool.map(lambda _: seconds_each(BIN / "bare_beacons", 50000, 30), range(2))) / 2


def network(rounds: int) -> None:
    build("bare_beacons")
    bare, halves, one, two, eight = best_of(rounds, partial(seconds_each, BIN / "bare_beacons", 100000, 30), bare_halves,
                                            *(partial(seconds_a_frame, BEACONS, threads) for threads in (1, 2, 8)))
    row("Cost of a beacon over the bare loop's, 100,000 nodes", one / bare)
    row("100,000 nodes, two threads over one", one / two)
    row("Two bare loops that share nothing over one", bare / halves)
    row("8 threads, time over 2 threads", eight / two)


def growth(rounds: int) -> None:
    discovery = partial(seconds_a_frame, "scenarios/neighbour-discovery.lua", 1)
    small, large = best_of(rounds, discovery, partial(discovery, nodes=1000000, duration=12))
    row("Cost of a beacon, a million nodes over 10,000", large / small)


def routing(rounds: int) -> None:
    for name, duration in (("AODV", 20), ("ZRP", 15)):
        run = partial(wall, f"scenarios/{name.lower()}-large.lua", nodes=100000, duration=duration)
        one, two = best_of(rounds, partial(run, 1), partial(run, 2))
        row(f"{name} at 100,000 nodes, two threads over one", one / two)


def automatic(rounds: int) -> None:
    for nodes, duration in ((50, 30000), (5000, 300), (12000, 120), (20000, 60), (1000000, 4)):
        chosen = simulate(BEACONS, nodes=nodes, duration=0)[1]["run"]["threads"]
        counts = sorted({1, 2, chosen, max(chosen // 2, 1)})
        times = best_of(rounds, *(partial(wall, BEACONS, count, nodes=nodes, duration=duration) for count in counts))
        row(f"Automatic thread count over the best, {nodes:,} nodes", times[counts.index(chosen)] / min(times))


def against(what: str, rounds: int, command: list[object], scenario: str, **changes: object) -> None:
    began = time.perf_counter()
    output = subprocess.run([str(word) for word in command], check=True, capture_output=True, text=True).stderr
    seconds = time.perf_counter() - began
    theirs = json.loads(output.splitlines()[-1])
    ours, results = min((simulate(scenario, 1, **changes) for _ in range(rounds)), key=lambda run: run[0])
    counts = results.get("heartbeat") or {**results["flows"], "received": results["flows"]["delivered"]}
    row(f"{what} ({counts['received']:,} received of {counts['sent']:,} sent, against {theirs['received']:,} of {theirs['sent']:,})",
        seconds / ours)


def peers(rounds: int) -> None:
    for protocol in ("AODV", "DSR"):
        against(f"50 nodes, {protocol}, over ns-2", rounds, ["ns", PEERS / "ns2.tcl", protocol, ROOT / "tests/validation/ns2/pause0-a"],
                "tests/validation/like_ns2.lua", routing=protocol.lower())
    against("2,000 beaconing nodes over ns-2", rounds, ["ns", PEERS / "ns2.tcl", "beacons", 2000, 10], "bench/peers/beacons.lua")
    modules = ("wifi", "spectrum", "propagation", "mobility", "network", "core")
    output_of("g++", "-std=c++17", "-O3", PEERS / "ns3_beacons.cpp", *(f"-lns3-{name}" for name in modules), "-o", BIN / "ns3_beacons")
    against("2,000 beaconing nodes over ns-3", rounds, [BIN / "ns3_beacons", 2000, 10], "bench/peers/beacons.lua")


def main() -> None:
    parts = {part.__name__: part for part in (engine, network, growth, routing, automatic, peers)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="the best of this many runs counts")
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    options = parser.parse_args()
    print("| What | Ratio |\n|---|---|")
    for name in options.parts:
        parts[name](options.rounds)


if __name__ == "__main__":
    main()
