#!/usr/bin/env python3
"""Thread scaling: the measured speed-up of a whole process, beside a prediction, and where the time went."""

import argparse
import importlib.util
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from measure import BIN, ROOT, build, json_of

LEFT_OUT = """\
A prediction is no measurement. It is the real engine on virtual cores, all played on one, with measured costs for the
cache lines that the engine shares and for waking a thread. It leaves out memory bandwidth, distant memory nodes, lower
clock rates, the kernel's locks and what a model itself shares, all of which cost. It also leaves out that each real
core brings its own cache, which helps."""
COUNTS = (1, 2, 4, 8, 16, 32, 64, 128, 256)


class Reading(NamedTuple):
    """Seconds: of the whole process; of that, those in which only one thread can work; and the threads' mean work."""
    seconds: float
    serial: float
    work: float
    answer: str

    def shares(self) -> str:
        waiting = max(self.seconds - self.serial - self.work, 0)
        return "".join(f"{part / self.seconds:9.0%}" for part in (self.work, waiting, self.serial))


Series = dict[int, Reading]


def program(name: str) -> Path:
    """A path, or the name of a program that the release build makes."""
    path = Path(name).resolve() if "/" in name else BIN / name
    if not os.access(path, os.X_OK):
        sys.exit(f"there is no program {path}")
    return path


def answer_in(output: str) -> str:
    """What must not depend on the threads: the digest if there is one, and else all of the output."""
    try:
        return str(json.loads(output)["digest"])
    except (ValueError, KeyError, TypeError):
        return output


def read(command: list[str], threads: int, environment: dict[str, str], database: str | None = None) -> Reading:
    with tempfile.NamedTemporaryFile("r") as times:
        began = time.perf_counter()
        ran = subprocess.run([program(command[0]), *command[1:], "--threads", str(threads), "--json"], text=True,
                             stdout=subprocess.PIPE, env={**os.environ, **environment, "JIST_TIMES": times.name}, check=False)
        wall = time.perf_counter() - began
        simulations = [json.loads(line) for line in times]
    if ran.returncode or not simulations:
        sys.exit(f"{command[0]} " + (f"ended with status {ran.returncode}" if ran.returncode else "destroyed no simulation"))
    if database:
        subprocess.run([BIN / "swans", "record", database], input=ran.stdout, text=True, check=True)
    if threads == 1:
        return Reading(wall, 0, wall, answer_in(ran.stdout))
    serial = wall - sum(each["parallel_wall_ns"] for each in simulations) / 1e9
    return Reading(serial + sum(each["parallel_ns"] for each in simulations) / 1e9, serial,
                   sum(each["working_ns"] / each["threads"] for each in simulations) / 1e9, answer_in(ran.stdout))


def core_costs() -> dict[str, int]:
    """The median of several processes, since a virtual machine's processors move about on its host."""
    build("core_costs")
    samples = [json_of(BIN / "core_costs") for _ in range(9)]
    return {name: int(statistics.median(each[name] for each in samples)) for name in ("single", "streamed", "ring", "wake")}


def compare(command: list[str], options: argparse.Namespace, costs: dict[str, int]) -> tuple[Series, Series]:
    """The best of each. They take turns, so that a busy spell of the machine hits all alike."""
    measured: dict[int, list[Reading]] = {count: [] for count in sorted({1, *options.threads})}
    predicted: dict[int, list[Reading]] = {count: [] for count in sorted(options.predict)}
    for _ in range(options.rounds):
        for count, readings in measured.items():
            readings.append(read(command, count, {}, options.db))
        for count, readings in predicted.items():
            readings.append(read(command, count, {"JIST_PREDICT": str(count),
                                                  "JIST_PREDICT_COSTS": ",".join(map(str, costs.values()))}))
    if len({each.answer for readings in (*measured.values(), *predicted.values()) for each in readings}) > 1:
        sys.exit("the results differ between runs")
    return ({count: min(readings) for count, readings in measured.items()},
            {count: min(readings) for count, readings in predicted.items()})


def speed_ups(series: Series, one: Reading) -> dict[int, float]:
    return {count: one.seconds / reading.seconds for count, reading in series.items()}


def print_table(command: list[str], measured: Series, predicted: Series) -> None:
    """Each row ends with its bar, and so the bars make the curve."""
    rows = [(count, kind, measured[1].seconds / series[count].seconds, series[count]) for count in sorted({*measured, *predicted})
            for kind, series in (("measured", measured), ("PREDICTED", predicted)) if count in series]
    longest = max(row[2] for row in rows)
    print(f"\n{' '.join(command)}\ncores              seconds speed-up     work  waiting   serial")
    for count, kind, gain, reading in rows:
        bar = ("#" if kind == "measured" else "-") * max(round(36 * gain / longest), 1)
        print(f"{count:5}  {kind:9} {reading.seconds:9.3f} {gain:7.2f}x{reading.shares()}  {bar}")


def draw(path: str, curves: dict[str, tuple[Series, Series]]) -> None:
    import matplotlib
    matplotlib.use("Agg")
    from matplotlib import pyplot
    figure, axes = pyplot.subplots(figsize=(7, 4.8), layout="constrained")
    counts = sorted({count for pair in curves.values() for series in pair for count in series})
    axes.plot(counts, counts, color="0.8", linewidth=1, label="ideal")
    for index, (name, (measured, predicted)) in enumerate(curves.items()):
        for series, kind, style in ((measured, "measured", "o-"), (predicted, "predicted", "x--")):
            gains = speed_ups(series, measured[1])
            if gains:
                axes.plot(list(gains), list(gains.values()), style, color=f"C{index}", label=f"{name}, {kind}")
    axes.set_xscale("log", base=2)
    axes.set_yscale("log", base=2)
    axes.set_xticks(counts, map(str, counts))
    axes.set_yticks(counts, map(str, counts))
    axes.set(xlabel="cores", ylabel="speed-up of the whole process")
    axes.legend(fontsize="small")
    if any(predicted for _, predicted in curves.values()):
        figure.supxlabel(LEFT_OUT, fontsize="x-small", color="0.3")
    figure.savefig(path, dpi=130)


def list_of_counts(text: str) -> list[int]:
    counts = [int(count) for count in text.split(",") if count]
    if not all(1 <= count <= COUNTS[-1] for count in counts):
        raise argparse.ArgumentTypeError(f"each count must be from 1 to {COUNTS[-1]}")
    return counts


def parse_options() -> argparse.Namespace:
    cores = len(os.sched_getaffinity(0))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=list_of_counts, default=[*(count for count in COUNTS if count < cores), min(cores, COUNTS[-1])],
                        metavar="COUNTS", help="measure on these (default: powers of two, and all processors)")
    parser.add_argument("--predict", type=list_of_counts, nargs="?", const=[2, 4, 8, 16, 32, 64], metavar="COUNTS",
                        default=[2, 16, 64] if cores > 1 else [], help='predict for these (default: 2,16,64; "" for none)')
    parser.add_argument("--rounds", type=int, default=3, help="the best of this many runs counts")
    parser.add_argument("--plot", metavar="FILE", help="draw the curves, as .svg, .png or .pdf; needs matplotlib")
    parser.add_argument("--json", action="store_true", help="print only the speed-ups")
    parser.add_argument("--db", help="store each measured run here, for swans report")
    parser.add_argument("command", nargs=argparse.REMAINDER,
                        help="such as: swans run FILE (default: PHOLD, beacons). It gets --threads N --json")
    options = parser.parse_args()
    if options.rounds < 1 or (options.json and not options.command):
        parser.error("--rounds must be at least 1" if options.rounds < 1 else "--json needs a command")
    if options.plot and not importlib.util.find_spec("matplotlib"):
        parser.error("--plot needs matplotlib: apt install python3-matplotlib")
    return options


def main() -> None:
    options = parse_options()
    commands = [options.command] if options.command else [
        ["jist-bench", "phold"], ["swans", "run", os.path.relpath(ROOT / "scenarios" / "beacons.lua")]]
    costs = core_costs() if options.predict else {}
    curves = {}
    for command in commands:
        measured, predicted = curves[" ".join(Path(word).name for word in command)] = compare(command, options, costs)
        if options.json:
            print(json.dumps({"measured": speed_ups(measured, measured[1]), "predicted": speed_ups(predicted, measured[1])}))
        else:
            print_table(command, measured, predicted)
    if costs and not options.json:
        print(f"\n{LEFT_OUT}\nIts costs here, in ns: {costs['single']} for a line, {costs['streamed']} for each more in a series, "
              f"{costs['ring']} to wake a thread and {costs['wake']} until that runs.")
    if options.plot:
        draw(options.plot, curves)


if __name__ == "__main__":
    main()
