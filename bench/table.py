#!/usr/bin/env python3
"""Prints the ratios of docs/performance.md. The parts `ns2` and `ns3` need Debian's ns2, libns3-dev, libgsl-dev and g++."""

import argparse
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from measure import BIN, best_of, build, seconds_a_frame, seconds_each, simulate
from other_simulators import Contest, hold, ns2_contests, ns3_contests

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
    heap, one, chain, call = best_of(rounds, partial(seconds_each, BIN / "heap_phold", 1024, 500), partial(phold, 1024, 500, 1),
                                     *(partial(seconds_each, BIN / "jist-bench", name, "--json") for name in ("chain", "call")))
    row("PHOLD 1,024 over the binary heap", heap / one)
    row("Event chain over that heap", heap / chain)
    row("A blocking call over two events", call / chain / 2)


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


def city(rounds: int) -> None:
    whole = partial(seconds_a_frame, "scenarios/city.lua", 1)
    tenth = partial(whole, nodes=10000, field__size="{5000, 5000}", duration=1)
    large, small, bare = best_of(rounds, partial(whole, duration=0.1), tenth, partial(tenth, field__buildings="false"))
    row("Cost of a vehicle in a city, 100,000 over 10,000", large / small)
    row("10,000 vehicles, time with buildings over without", small / bare)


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


def contests(held: Iterable[Contest], rounds: int) -> None:
    for contest in held:
        row(*hold(contest, rounds))


def main() -> None:
    parts: dict[str, Callable[[int], None]] = {part.__name__: part for part in (engine, network, growth, city, routing, automatic)}
    parts["ns2"] = lambda rounds: contests(ns2_contests(), rounds)
    parts["ns3"] = lambda rounds: contests(ns3_contests(options.ns3), rounds)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="the best of this many runs counts, or against a peer the median")
    parser.add_argument("--parts", nargs="+", choices=list(parts), default=list(parts))
    parser.add_argument("--ns3", type=lambda path: Path(path).resolve(), metavar="FOLDER",
                        help="the `build` folder of an optimized ns-3, to time beside Debian's; the faster counts")
    options = parser.parse_args()
    print("| What | Ratio |\n|---|---|")
    for name in options.parts:
        parts[name](options.rounds)


if __name__ == "__main__":
    main()
