#!/usr/bin/env python3
"""Runs the ZRP study scenarios and prints the tables of docs/zrp.md as Markdown."""

import argparse
import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
WARM_UP_SECONDS = 60

Settings = dict[str, object]
Row = list[str]


@dataclass(frozen=True)
class Runs:
    """The results of one configuration, one for each seed."""

    results: list[Any]

    def mean(self, path: str) -> float:
        values = self.results
        for key in path.split("."):
            values = [value[key] for value in values]
        return fmean(values)

    def per_query(self, counter: str) -> float:
        return self.mean(f"routing.zrp.brp.{counter}") / self.mean("routing.zrp.ierp.queries")

    def reach(self) -> str:
        """The share of nodes, other than the source and the target, that heard a query."""
        return f"{self.per_query('reached') / (self.mean('nodes') - 2):.1%}"


@dataclass(frozen=True)
class Simulator:
    program: Path
    seeds: int

    def run(self, study: str, settings: Settings) -> Runs:
        command = [str(self.program), "run", str(ROOT / f"scenarios/zrp-{study}.lua"), "--json", "--threads", "1"]
        for key, value in settings.items():
            command += ["--set", f"{key}={str(value).lower()}"]
        outputs = (subprocess.check_output([*command, "--set", f"seed={seed + 1}"]) for seed in range(self.seeds))
        return Runs([json.loads(output) for output in outputs])

    def upkeep(self, study: str, settings: Settings, whole: Runs) -> tuple[float, float]:
        """IARP's packets and bytes for each node and minute, after the warm-up."""
        start = self.run(study, {**settings, "duration": WARM_UP_SECONDS})
        node_minutes = whole.mean("nodes") * (whole.mean("duration") - WARM_UP_SECONDS) / 60

        def rate(path: str) -> float:
            return (whole.mean(path) - start.mean(path)) / node_minutes

        return rate("routing.zrp.iarp.sent"), rate("routing.zrp.iarp.bytes_sent")


def density(simulator: Simulator) -> Iterator[Row]:
    yield ["Nodes", "Neighbours", "Flood", "Bordercast", "Heard by", "With `cancel_relays`", "Heard by"]
    for nodes in (400, 800, 1600, 3200):
        flood = simulator.run("density", {"nodes": nodes, "routing.spread": "flood"})
        row = [f"{nodes:,}", f"{flood.mean('routing.zrp.ndp.found') / nodes:.0f}", f"{flood.per_query('sent'):,.0f}"]
        for cancel in (False, True):
            runs = simulator.run("density", {"nodes": nodes, "routing.cancel_relays": cancel})
            row += [f"{runs.per_query('sent'):,.0f}", runs.reach()]
        yield row


def radius(simulator: Simulator) -> Iterator[Row]:
    rates = (1, 6, 60)
    yield ["Radius", "Query: packets / kB", "Upkeep a minute", *(f"Total at {rate} a minute" for rate in rates)]
    for hops in range(1, 5):
        settings: Settings = {"routing.radius": hops}
        runs = simulator.run("radius", settings)
        packets, size = (runs.mean("nodes") * each for each in simulator.upkeep("radius", settings, runs))
        query_packets, query_size = runs.per_query("sent"), runs.per_query("bytes_sent")
        costs = [(query_packets, query_size), (packets, size)]
        costs += [(packets + rate * query_packets, size + rate * query_size) for rate in rates]
        yield [str(hops), *(f"{count:,.0f} / {volume / 1000:,.0f}" for count, volume in costs)]


def aggregation(simulator: Simulator) -> Iterator[Row]:
    yield ["Radius", "Speed, m/s", "Plain: packets / bytes", "Aggregated", "Plain over aggregated"]
    for hops in (2, 3):
        for speed in (1, 5, 20):
            costs = []
            for aggregate in (False, True):
                settings: Settings = {"routing.radius": hops, "mobility.speed": speed, "routing.aggregate": aggregate}
                costs.append(simulator.upkeep("aggregation", settings, simulator.run("aggregation", settings)))
            ratios = " / ".join(f"{plain / batched:.1f}" for plain, batched in zip(*costs))
            yield [str(hops), str(speed), *(f"{packets:.1f} / {size:,.0f}" for packets, size in costs), ratios]


STUDIES: dict[str, Callable[[Simulator], Iterator[Row]]] = {
    "density": density,
    "radius": radius,
    "aggregation": aggregation,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("--swans", type=Path, default=ROOT / "build/bin/swans", help="the program to run")
    parser.add_argument("--seeds", type=int, default=3, help="runs behind each figure")
    arguments = parser.parse_args()
    if arguments.seeds < 1:
        parser.error("--seeds must be at least 1")
    try:
        for number, row in enumerate(STUDIES[arguments.study](Simulator(arguments.swans, arguments.seeds))):
            print("| " + " | ".join(row) + " |", flush=True)
            if number == 0:
                print("|---" * len(row) + "|")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"{parser.prog}: {error}")


if __name__ == "__main__":
    main()
