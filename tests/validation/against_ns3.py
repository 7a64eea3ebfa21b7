"""Holds our results to those of ns-3, and prints the tables of docs/validation.md."""

import csv
import json
import math
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
SWANS = Path(os.environ.get("BINARY_DIR", HERE.parent.parent / "build" / "bin")) / "swans"
CLASSES = {"6": "voice", "5": "video", "0": "best-effort", "1": "background"}


def reference(name):
    return list(csv.DictReader((HERE / "ns3" / name).read_text().splitlines()))


def run(keys):
    with tempfile.NamedTemporaryFile("w", suffix=".lua") as file:
        print(f"return {{ {keys} }}", file=file, flush=True)
        return json.loads(subprocess.check_output([SWANS, "run", file.name, "--json"], stderr=subprocess.DEVNULL))


def channel(loss, exponent, more=""):
    return f"field = {{ pathloss = {{ model = 'log-distance', reference_loss = {loss}, exponent = {exponent} }}, {more} }}"


def saturate(rate_mbps, senders, flows, distance=0, mac=""):
    """Senders at one point with full queues, for 8 s. Each flow is (sender, priority)."""
    listed = ",".join(f"{{ from = {sender}, to = 0, start = {sender}e-4, rate = {max(4000 // senders, 1500)}, size = 1000, priority = '{priority}' }}"
                      for sender, priority in flows)
    return run(f"""duration = 10, warmup = 2, placement = {{ {{0, 0}}, {f'{{{distance}, 0}},' * senders} }}, {channel(46.68, 3)}, flows = {{ {listed} }},
        radio = {{ model = '802.11a', rate = {rate_mbps}e6, threshold = -92, sensitivity = -92 }}, mac = {{ {mac} }}""")["flows"]


def highway(row, more=""):
    fading = f"fading = 'nakagami', nakagami_m = {row['nakagami_m']}," if row["nakagami_m"] != "0" else ""
    return run(f"""duration = {0.5 + float(row['seconds'])}, warmup = 0.5, {channel(47.86, 2.2, fading + more)}, radio = '802.11p',
        placement = '{HERE}/ns3/highway-{row['vehicles_per_km']}.positions.csv', apps = {{ {{ model = 'beacon', bin = 50 }} }}""")


def star(row):
    """802.15.4 senders 10 m from one receiver."""
    angles = [math.tau * i / int(row["senders"]) for i in range(int(row["senders"]))]
    places = ",".join(f"{{ {10 * math.cos(angle)}, {10 * math.sin(angle)} }}" for angle in angles)
    flows = ",".join(f"{{ from = {i + 1}, to = 0, stop = 100, rate = {row['packets_per_s']}, size = 22, pattern = 'poisson' }}" for i in range(len(angles)))
    return run(f"""duration = 101, placement = {{ {{0, 0}}, {places} }}, {channel(40.05, 3)}, net = {{ queue = 1000 }}, flows = {{ {flows} }},
        radio = {{ model = '802.15.4', noise_figure = 4, threshold = -96, sensitivity = -96.58 }}""")["flows"]


def worst_error(row, result):
    ours = {each["from_m"]: each["ratio"] for each in result["beacon"]["delivery_by_distance"]}
    theirs = [each for each in reference("highway-delivery.csv") if all(each[key] == row[key] for key in ("vehicles_per_km", "nakagami_m"))]
    return max(abs(ours.get(float(each["from_m"]), 0) - float(each["delivery_ratio"])) for each in theirs)


def print_row(*cells):
    print("|", " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells), "|")


class AgainstNs3(unittest.TestCase):
    def assert_between(self, value, low, high):
        self.assertTrue(low <= value <= high, f"{value} is not from {low} to {high}")

    def test_saturation_throughput(self):
        for row in reference("saturation.csv"):
            senders, theirs = int(row["senders"]), float(row["mbps"])
            ours = saturate(row["rate_mbps"], senders, [(i + 1, "best-effort") for i in range(senders)])["goodput_kbps"] / 1000
            print_row(row["rate_mbps"], senders, ours, theirs)
            with self.subTest(**row):
                self.assert_between(ours, 0.98 * min(theirs, float(row["bianchi_eifs_mbps"])), 1.03 * theirs)

    def test_rate_control_at_each_distance(self):
        for row in reference("rate-control.csv"):
            ours = {name: saturate(6, 1, [(1, "best-effort")], row["distance_m"], f"rate_control = '{name}'")["goodput_kbps"] / 1000
                    for name in ("minstrel", "aarf")}
            print_row(row["distance_m"], *(figure for name in ours for figure in (ours[name], float(row[f"{name}_mbps"]))), row["best_fixed_mbps"])
            for name, figure in ours.items():
                with self.subTest(name, **row):
                    self.assert_between(figure, 0.92 * float(row[f"{name}_mbps"]), 1.01 * float(row["best_fixed_mbps"]))

    def test_edca_shares_the_channel_alike(self):
        for row in reference("edca.csv"):
            stations = row["stations"].split()
            flows = [(i + 1, CLASSES[tid]) for i, station in enumerate(stations) for tid in station.split("+")]
            each = saturate(row["rate_mbps"], len(stations), flows, mac=f"edca = true, txop = {row['txop']}")["each"]
            ours = [sum(flow["goodput_kbps"] for flow, (_, own) in zip(each, flows) if own == name) / 1000.0 for name in CLASSES.values()]
            theirs = [float(row[name]) for name in CLASSES.values()]
            print_row(row["stations"], row["txop"], *(f"{a:.2f} / {b:.2f}" for a, b in zip(ours, theirs)))
            with self.subTest(**row):
                self.assertAlmostEqual(sum(ours), sum(theirs), delta=0.04 * sum(theirs))
                self.assertLess(max(abs(a - b) for a, b in zip(ours, theirs)), 0.05 * sum(theirs))

    def test_highway(self):
        for row in reference("highway.csv"):
            result = highway(row)
            print_row(row["vehicles_per_km"], row["nakagami_m"], worst_error(row, result), result["radio"]["busy_ratio"], float(row["busy_ratio"]))
            with self.subTest(**row):
                self.assertLess(worst_error(row, result), 0.04)
                self.assertAlmostEqual(result["radio"]["busy_ratio"], float(row["busy_ratio"]), delta=0.02)

    def test_star_of_sensors(self):
        for row in reference("star.csv"):
            ours, delivery, delay = star(row), float(row["delivery_ratio"]), float(row["mean_delay_ms"])
            print_row(row["senders"], row["packets_per_s"], ours["delivery_ratio"], delivery, 1000 * ours["mean_delay"], delay)
            with self.subTest(**row):
                self.assertAlmostEqual(ours["delivery_ratio"], delivery, delta=0.02)
                self.assert_between(1000 * ours["mean_delay"], 0.88 * delay, 1.1 * delay)

    def test_weak_signals_matter_on_a_crowded_highway(self):
        row = reference("highway.csv")[2]
        results = {limit: highway(row, f"limit = {limit}") for limit in (-85, -92, -97, -110)}
        for limit, result in results.items():
            print_row(limit, result["beacon"]["delivery_by_distance"][7]["ratio"], worst_error(row, result))
        self.assertGreater(worst_error(row, results[-85]), 0.1)
        self.assertLess(worst_error(row, results[-110]), 0.02)


if __name__ == "__main__":
    unittest.main()
