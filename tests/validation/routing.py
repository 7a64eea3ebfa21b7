"""Holds OLSR to ns-3's results, DSR's path cache to ns-2's, and GPSR to a floor. Prints the figures of their pages."""

import csv
import unittest

from against_ns2 import HERE, reference, run

NS2_RULES = {"radio.model": "ns-2", "mac.cts_needs_idle": "true"}


def run_on(name, changes):
    stem = HERE / "ns2" / name
    result = run({"mobility.file": f"{stem}.ns_movements", "flows": f"{stem}.flows.csv", **changes})
    flows, overhead = result["flows"], result["routing"]["transmissions"]
    print(f"| `{name}` | {changes['routing']} | {flows['delivery_ratio']:.1%} | {flows['mean_hops']:.2f} | {overhead:,} |")
    return flows["delivery_ratio"], overhead


def olsr_rows():
    return [row for row in csv.DictReader((HERE / "ns3/olsr.csv").read_text().splitlines()) if row["seed"] == "1"]


class Routing(unittest.TestCase):
    def assert_between(self, value, low, high):
        self.assertTrue(low <= value <= high, f"{value} is not from {low} to {high}")

    def test_olsr_without_feedback_delivers_and_costs_as_in_ns3(self):
        self.assertEqual(len(olsr_rows()), 3)
        for row in olsr_rows():
            with self.subTest(row["input"]):
                delivery, overhead = run_on(row["input"], {"routing": "{ model = 'olsr', link_feedback = false }"})
                self.assert_between(delivery - float(row["delivery_ratio"]), -0.06, 0.08)
                self.assert_between(overhead / int(row["routing_transmissions"]), 0.75, 1.3)

    def test_olsr_with_feedback_delivers_most_when_nodes_move_and_no_less_when_they_stand(self):
        for row in olsr_rows():
            with self.subTest(row["input"]):
                delivery, _ = run_on(row["input"], {"routing": "olsr"})
                self.assertGreaterEqual(delivery, max(0.8, float(row["delivery_ratio"]) - 0.02))

    def test_gpsr_delivers_nearly_all_among_moving_nodes(self):
        self.assertGreaterEqual(run_on("pause0-a", {"routing": "gpsr"})[0], 0.93)

    def test_dsr_with_paths_delivers_and_costs_as_in_ns2(self):
        rows = [row for row in reference("manet.csv") if row["routing"] == "dsr" and row["input"].startswith("pause0")]
        self.assertEqual(len(rows), 2)
        for row in rows:
            with self.subTest(row["input"]):
                delivery, overhead = run_on(row["input"], {"routing": "{ model = 'dsr', cache = 'path' }", **NS2_RULES})
                self.assertAlmostEqual(delivery, float(row["delivery_ratio"]), delta=0.02)
                self.assert_between(overhead / int(row["routing_transmissions"]), 0.6, 1.7)


if __name__ == "__main__":
    unittest.main()
