"""Holds our results to those of ns-2, and prints the tables of docs/validation.md."""

import csv
import json
import os
import subprocess
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
SWANS = Path(os.environ.get("BINARY_DIR", HERE.parent.parent / "build" / "bin")) / "swans"


def reference(name):
    return list(csv.DictReader((HERE / "ns2" / name).read_text().splitlines()))


def run(changes):
    settings = [word for key, value in changes.items() for word in ("--set", f"{key}={value}")]
    return json.loads(subprocess.check_output([SWANS, "run", HERE / "like_ns2.lua", "--json", *settings]))


def chain_goodput(row):
    nodes = int(row["nodes"])
    rate = "rate = 200," if row["transport"] == "udp" else ""
    goodput = run({
        "duration": 61, "radio.rate": 1e6, "mac.rts_threshold": 0 if row["rts"] == "1" else 3000, "routing": "static",
        "mobility": "{ model = 'static' }", "placement": "{" + ",".join(f"{{{200 * i}, 0}}" for i in range(nodes)) + "}",
        "flows": f"{{ {{ from = 0, to = {nodes - 1}, start = 1, size = 1000, {rate} transport = '{row['transport']}' }} }}",
    })["flows"]["goodput_kbps"]
    print(f"| {nodes} | {row['transport'].upper()} | {'yes' if row['rts'] == '1' else 'no'} | {goodput:.0f} |"
          f" {float(row['ns2_min_kbps']):.0f}–{float(row['ns2_max_kbps']):.0f} |")
    return goodput


class AgainstNs2(unittest.TestCase):
    def assert_between(self, value, low, high):
        self.assertTrue(low <= value <= high, f"{value} is not from {low} to {high}")

    def test_chains_without_hidden_terminals_agree_within_2_percent(self):
        for row in reference("chain.csv"):
            if int(row["nodes"]) <= 3:
                with self.subTest(**row):
                    self.assert_between(chain_goodput(row), 0.98 * float(row["ns2_min_kbps"]), 1.02 * float(row["ns2_max_kbps"]))

    def test_longer_chains_lie_between_ns2_and_a_third_of_one_hop(self):
        for row in reference("chain-stable.csv"):
            with self.subTest(**row):
                self.assert_between(chain_goodput(row), 0.8 * float(row["ns2_min_kbps"]), 854 / 3)

    def test_mobile_networks_deliver_as_much_over_as_many_hops(self):
        for row in reference("manet.csv"):
            stem = HERE / "ns2" / row["input"]
            result = run({"routing": row["routing"], "mobility.file": f"{stem}.ns_movements", "flows": f"{stem}.flows.csv"})
            flows, overhead = result["flows"], result["routing"]["transmissions"]
            print(f"| `{row['input']}` | {row['routing'].upper()} | {flows['delivery_ratio']:.1%} | {float(row['delivery_ratio']):.1%} |"
                  f" {flows['mean_hops']:.2f} | {float(row['mean_hops']):.2f} | {overhead:,} | {int(row['routing_transmissions']):,} |")
            with self.subTest(**row):
                self.assertAlmostEqual(flows["sent"], int(row["sent"]), delta=30)
                self.assertAlmostEqual(flows["delivery_ratio"], float(row["delivery_ratio"]), delta=0.02)
                self.assert_between(flows["mean_hops"] / float(row["mean_hops"]), 0.8, 1.2)
                self.assert_between(overhead / int(row["routing_transmissions"]), 0.25, 2.5)

    def test_under_heavy_load_aodv_breaks_down_as_in_ns2_only_with_its_rules(self):
        theirs = [float(row["delivery_ratio"]) for row in reference("congested.csv") if row["routing"] == "aodv"]
        stem = HERE / "ns2" / "large-b"
        load = {"mobility.file": f"{stem}.ns_movements", "flows": f"{stem}.flows.csv"}
        self.assertGreater(run(load)["flows"]["delivery_ratio"], 0.95)
        ours = run({**load, "radio.model": "ns-2", "mac.cts_needs_idle": "true"})["flows"]["delivery_ratio"]
        print(f"| congested | {ours:.1%} | {min(theirs):.1%}–{max(theirs):.1%} |")
        self.assert_between(ours, min(theirs) - 0.1, max(theirs) + 0.1)


if __name__ == "__main__":
    unittest.main()
