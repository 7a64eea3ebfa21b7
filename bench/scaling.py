#!/usr/bin/env python3
"""Thread scaling: the speed-up, and the share of their time that workers wait, for each thread count."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from measure import BIN, ROOT, build, json_of


class Reading(NamedTuple):
    seconds: float
    waiting: float
    digest: str


def program(name: str) -> Path:
    """A path, or the name of a program that the release build makes."""
    return Path(name).resolve() if "/" in name else BIN / name


def read(command: list[str], threads: int, database: str | None) -> Reading:
    result = json_of(program(command[0]), *command[1:], "--threads", threads, "--json")
    if database:
        subprocess.run([BIN / "swans", "record", database], input=json.dumps(result), text=True, check=True)
    if "run" not in result:
        return Reading(result["wall_seconds"], result["waiting_seconds"], result["digest"])
    waiting = sum(worker["waiting_seconds"] for worker in result["run"]["workers"])
    return Reading(result["run"]["wall_seconds"], waiting, result["digest"])


def report(command: list[str], counts: list[int], rounds: int, database: str | None) -> bool:
    """Returns whether every run gave the same digest."""
    readings = [[read(command, threads, database) for threads in counts] for _ in range(rounds)]
    best = [min(column) for column in zip(*readings)]
    print(f"\n{' '.join(command)}\nthreads   seconds  speed-up  waiting  digest")
    for threads, reading in zip(counts, best):
        print(f"{threads:7} {reading.seconds:9.3f} {best[0].seconds / reading.seconds:8.2f}x"
              f" {reading.waiting / threads / reading.seconds:8.0%}  {reading.digest}")
    return len({reading.digest for row in readings for reading in row}) == 1


def predict(command: list[str], counts: list[int]) -> None:
    """Runs with more workers than there are cores, and replays their work as if each had one."""
    build("critical_path")
    print("workers  predicted speed-up  spent alone")
    with tempfile.NamedTemporaryFile() as timeline:
        for workers in counts:
            one = read(command, 1, None).seconds
            os.environ["JIST_TIMELINE"] = timeline.name
            read(command, workers, None)
            del os.environ["JIST_TIMELINE"]
            path = json_of(BIN / "critical_path", timeline.name)
            # jist-bench does not time its set-up.
            alone = path["alone_seconds"] if command[0] == "swans" else 0
            seconds = alone + path["parallel_seconds"]
            print(f"{workers:7} {one / seconds:18.2f}x {alone / seconds:12.0%}", flush=True)


def main() -> None:
    cores = len(os.sched_getaffinity(0))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", default=",".join(str(n) for n in (1, 2, 4, 8, 16, 32, 64) if n <= cores))
    parser.add_argument("--rounds", type=int, default=3, help="the best of this many runs counts")
    parser.add_argument("--predict", nargs="?", const="2,4,8,16,32,64", metavar="COUNTS", help="also predict the speed-up on this many cores")
    parser.add_argument("--db", help="store each run here, for swans report")
    parser.add_argument("command", nargs=argparse.REMAINDER, help="such as: swans run FILE (default: PHOLD, beacons)")
    options = parser.parse_args()
    commands = [options.command] if options.command else [
        ["jist-bench", "phold"], ["swans", "run", os.path.relpath(ROOT / "scenarios" / "beacons.lua")]]
    counts = [int(count) for count in options.threads.split(",")]
    for command in commands:
        if not report(command, counts, options.rounds, options.db):
            sys.exit("the digests differ between runs")
        if options.predict:
            predict(command, [int(count) for count in options.predict.split(",")])


if __name__ == "__main__":
    main()
