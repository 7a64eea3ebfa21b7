#!/usr/bin/env python3
"""Reads a mobility trace of each format at one size and at ten times that, and prints time and memory as Markdown."""

import argparse
import random
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from measure import best_of, simulate

NODES = 1000


def places(separator: str = " ") -> list[str]:
    return [f"{random.uniform(0, 30000):.6f}{separator}{random.uniform(0, 30000):.6f}" for _ in range(NODES)]


def ns2(size: int) -> Iterator[str]:
    yield "".join(f"$node_({node}) set X_ {node}\n$node_({node}) set Y_ 0\n" for node in range(NODES))
    targets = places()
    for second in range(size // (72 * NODES)):
        yield "".join(f'$ns_ at {second}.25 "$node_({node}) setdest {targets[(node + second) % NODES]} 12.5"\n' for node in range(NODES))


def bonnmotion(size: int) -> Iterator[str]:
    targets = places()
    for node in range(NODES):
        yield " ".join(f"{second}.25 {targets[(node + second) % NODES]}" for second in range(size // (33 * NODES))) + "\n"


def sumo(size: int) -> Iterator[str]:
    yield "<fcd-export>\n"
    targets = places('" y="')
    for second in range(size // (110 * NODES)):
        vehicles = (f'<vehicle id="car{node}" x="{targets[(node + second) % NODES]}" angle="90.00" type="car" speed="12.50" lane="e_0"/>\n'
                    for node in range(NODES))
        yield f'<timestep time="{second}">\n{"".join(vehicles)}</timestep>\n'
    yield "</fcd-export>\n"


def table(header: str, row: str, row_size: int) -> Callable[[int], Iterator[str]]:
    def write(size: int) -> Iterator[str]:
        yield header
        for second in range(size // (row_size * NODES)):
            clock = f"2020-01-01 {second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"
            yield "".join(row.format(node=node, second=second, clock=clock, x=node * 7919 % 30000 + second, y=node * 31) for node in range(NODES))
    return write


def gpx(size: int) -> Iterator[str]:
    yield "<gpx>\n"
    points = "".join(f'<trkpt lat="47.{second:06}" lon="8.500000"><ele>400.0</ele><time>{1577836800 + second}</time></trkpt>\n'
                     for second in range(size // (88 * NODES)))
    yield from (f"<trk><trkseg>\n{points}</trkseg></trk>\n" for _ in range(NODES))
    yield "</gpx>\n"


FORMATS = {
    "ns-2": ns2,
    "BonnMotion": bonnmotion,
    "SUMO FCD": sumo,
    "FCD as CSV": table("timestep_time;vehicle_id;vehicle_x;vehicle_y;vehicle_type;vehicle_speed\n", "{second}.00;car{node};{x}.25;{y}.50;car;1.00\n", 42),
    "GPS table": table("id,time,lat,lon\n", "{node},{clock},47.{x:06},8.{y:06}\n", 43),
    "GPX": gpx,
    "The ONE": table("0 1e5 0 1e5 0 1e5\n", "{second}.00 n{node} {x}.250000 {y}.500000\n", 38),
}


def reader(path: Path, peaks: dict[Path, float]) -> Callable[[], float]:
    def read() -> float:
        seconds, results = simulate("bench/trace.lua", 1, mobility__file=path)
        peaks[path] = results["run"]["peak_memory_bytes"]
        return seconds
    return read


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=int, default=100, help="of the smaller file")
    parser.add_argument("--rounds", type=int, default=2)
    options = parser.parse_args()
    print("| Format | File, MB | Seconds | Memory, MB | File | Seconds | Memory | Time and memory a byte, large over small |\n" + "|---" * 8 + "|")
    for name, write in FORMATS.items():
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, "small"), Path(folder, "large")]
            for path, scale in zip(paths, (1, 10)):
                with path.open("w") as file:
                    file.writelines(write(scale * options.megabytes * 10**6))
            peaks: dict[Path, float] = {}
            times = best_of(options.rounds, *(reader(path, peaks) for path in paths))
            sizes = [path.stat().st_size for path in paths]
            cells = [f"{size / 1e6:,.0f} | {seconds:.1f} | {peaks[path] / 1e6:,.0f}" for path, size, seconds in zip(paths, sizes, times)]
            growth = sizes[1] / sizes[0]
            print(f"| {name} | {' | '.join(cells)} | {times[1] / times[0] / growth:.2f}, {peaks[paths[1]] / peaks[paths[0]] / growth:.2f} |", flush=True)


if __name__ == "__main__":
    main()
