#!/usr/bin/env python3
"""Prints the tables of docs/performance.md. The parts `ns2` and `ns3` need Debian's ns2, libns3-dev, libgsl-dev and g++."""

import argparse
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from measure import BIN, ROOT, best_of, build, json_of, print_header, print_row, seconds_a_frame, seconds_each, simulate
from other_simulators import Contest, hold, ns2_contests, ns3_contests

BEACONS = "scenarios/beacons.lua"
WITHOUT_BIN = "{ { model = 'beacon', size = 300 } }"


def wall(scenario: str, threads: int, **changes: object) -> float:
    return simulate(scenario, threads, **changes)[0]


def phold(entities: int, end: int, threads: int) -> float:
    return seconds_each(BIN / "jist-bench", "phold", "--entities", entities, "--end", end, "--threads", threads, "--json")


def engine(rounds: int) -> None:
    build("jist-bench", "heap_phold")
    print_header("On one thread", "Ratio")
    heap, large = best_of(rounds, partial(seconds_each, BIN / "heap_phold", 65536, 2), partial(phold, 65536, 20, 1))
    print_row("Speed of PHOLD with 65,536 entities, over the binary heap's", heap / large)
    heap, small, chain, call = best_of(rounds, partial(seconds_each, BIN / "heap_phold", 1024, 500), partial(phold, 1024, 500, 1),
                                       *(partial(seconds_each, BIN / "jist-bench", name, "--json") for name in ("chain", "call")))
    print_row("The same with 1,024 entities", heap / small)
    print_row("Speed of a chain of events, over that heap's", heap / chain)
    print_row("Cost of a blocking call, over two events", call / chain / 2)


def network(rounds: int) -> None:
    build("bare_beacons")
    print_header("On one thread", "Ratio")
    bare, ours = best_of(rounds, partial(seconds_each, BIN / "bare_beacons", 100000, 30), partial(seconds_a_frame, BEACONS, 1))
    print_row("Cost of a beacon among 100,000 nodes, over the bare loop's", ours / bare)


def growth(rounds: int) -> None:
    print_header("On one thread", "Ratio")
    discovery = partial(seconds_a_frame, "scenarios/neighbour-discovery.lua", 1)
    small, large = best_of(rounds, discovery, partial(discovery, nodes=1000000, duration=12))
    print_row("Cost of a beacon among a million nodes, over that among 10,000", large / small)


def city(rounds: int) -> None:
    print_header("On one thread", "Ratio")
    whole = partial(seconds_a_frame, "scenarios/city.lua", 1)
    tenth = partial(whole, nodes=10000, field__size="{5000, 5000}", duration=1)
    large, small, bare = best_of(rounds, partial(whole, duration=0.1), tenth, partial(tenth, field__buildings="false"))
    print_row("Cost of a frame among 100,000 vehicles, over that among 10,000", large / small)
    print_row("Time of 10,000 vehicles with buildings, over that without", small / bare)


def bare_halves() -> float:
    """Two bare loops side by side share nothing, so they gain all that the machine can give."""
    with ThreadPoolExecutor() as pool:
        return max(pool.map(lambda _: seconds_each(BIN / "bare_beacons", 50000, 30), range(2))) / 2


def routing(rounds: int) -> None:
    print_header("Model", "Speed-up on two threads")
    for name, duration in (("AODV", 20), ("ZRP", 15)):
        run = partial(wall, f"scenarios/{name.lower()}-large.lua", nodes=100000, duration=duration)
        one, two = best_of(rounds, partial(run, 1), partial(run, 2))
        print_row(f"100,000 moving nodes with {name}", one / two)


def threads(rounds: int) -> None:
    build("jist-bench", "bare_beacons")
    print_header("Model", "Speed-up on two threads")
    whole, halves = best_of(rounds, partial(seconds_each, BIN / "bare_beacons", 100000, 30), bare_halves)
    print_row("Two bare loops that share nothing", whole / halves)
    models: dict[str, Callable[[int], float]] = {
        "PHOLD with 65,536 entities": partial(phold, 65536, 20),
        "100,000 beaconing nodes": partial(wall, BEACONS, duration=60),
        "A million beaconing nodes": partial(wall, BEACONS, nodes=1000000, duration=12),
        "40,000 nodes that beacon at 10 Hz over 802.11a": partial(wall, BEACONS, nodes=40000, duration=2, radio="802.11a", apps="{ 'beacon' }"),
        "90,000 nodes, of which only those in one corner send": partial(wall, "bench/corner.lua"),
        "100,000 vehicles among buildings": partial(wall, "scenarios/city.lua", duration=0.3, apps=WITHOUT_BIN),
        "50,000 moving nodes that send once in several minutes": partial(
            wall, BEACONS, nodes=50000, duration=3600, mobility="{ model = 'waypoint', speed = {1, 10} }", apps__1__interval="{300, 600}"),
    }
    for name, seconds_on in models.items():
        one, two = best_of(rounds, partial(seconds_on, 1), partial(seconds_on, 2))
        print_row(name, one / two)


def automatic(rounds: int) -> None:
    print_header("Beaconing nodes", "Time on the automatic count of threads, over the best")
    for nodes, duration in ((50, 30000), (5000, 300), (12000, 120), (20000, 60)):
        chosen = simulate(BEACONS, nodes=nodes, duration=0)[1]["run"]["threads"]
        counts = sorted({1, 2, chosen, max(chosen // 2, 1)})
        times = best_of(rounds, *(partial(wall, BEACONS, count, nodes=nodes, duration=duration) for count in counts))
        print_row(nodes, times[counts.index(chosen)] / min(times))


def predicted(_rounds: int) -> None:
    build("swans_command", "jist-bench")
    print_header("Model", "Simulated", "16 cores", "64 cores", "On 2 cores, predicted over measured")

    def network_for(seconds: float, scenario: str, *changes: str) -> tuple[str, list[object]]:
        settings = [word for change in (f"duration={seconds}", *changes) for word in ("--set", change)]
        return f"{seconds} s", [BIN / "swans", "run", ROOT / scenario, *settings]

    models: dict[str, tuple[str, list[object]]] = {
        "PHOLD with a million entities": ("10 units", [BIN / "jist-bench", "phold", "--entities", 10**6, "--end", 10]),
        "256 towns that are too far apart to interact": network_for(40, "bench/towns.lua"),
        "A million beaconing nodes": network_for(20, BEACONS, "nodes=1000000"),
        "100,000 vehicles among buildings": network_for(0.6, "scenarios/city.lua", f"apps={WITHOUT_BIN}"),
        "100,000 beaconing nodes": network_for(60, BEACONS),
        "100,000 moving nodes with AODV": network_for(20, "scenarios/aodv-large.lua"),
    }
    for name, (simulated, command) in models.items():
        told = json_of(BIN / "swans", "scaling", "--json", "--rounds", 1, "--threads", "1,2", "--predict", "2,16,64", "--", *command)
        gains = told["predicted"]
        print_row(name, simulated, float(gains["16"]), float(gains["64"]), gains["2"] / told["measured"]["2"])


def large(_rounds: int) -> None:
    print_header("Scenario", "Nodes", "Simulated", "Threads", "Seconds", "Memory, MB")
    runs: dict[str, dict[str, int]] = {
        "neighbour-discovery": {"nodes": 1000000}, "zrp-large": {"nodes": 500000}, "aodv-large": {}, "meters": {}, "sensors": {}}
    for name, changes in runs.items():
        seconds, results = simulate(f"scenarios/{name}.lua", 0, **changes)
        run = results["run"]
        print_row(f"`{name}.lua`", results["nodes"], f"{results['duration']:,.0f} s", run["threads"], seconds, round(run["peak_memory_bytes"] / 1e6))


def contests(held: Iterable[Contest], rounds: int) -> None:
    print_header("On one thread", "Simulated", "Times as fast", "Received of sent, here", "There", "Its set-up")
    for contest in held:
        hold(contest, rounds)


def main() -> None:
    parts: dict[str, Callable[[int], None]] = {
        part.__name__: part for part in (engine, network, growth, city, threads, routing, automatic, predicted, large)}
    parts["ns2"] = lambda rounds: contests(ns2_contests(), rounds)
    parts["ns3"] = lambda rounds: contests(ns3_contests(options.ns3), rounds)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="the best of this many runs counts, or against a peer the median")
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    parser.add_argument("--ns3", type=lambda path: Path(path).resolve(), metavar="FOLDER",
                        help="the `build` folder of an optimized ns-3, to time beside Debian's; the faster counts")
    options = parser.parse_args()
    for name in options.parts:
        parts[name](options.rounds)
        print()


if __name__ == "__main__":
    main()
