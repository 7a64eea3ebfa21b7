#!/usr/bin/env python3
"""Runs the benchmarks of docs/performance.md, and prints their figures as Markdown.

It takes about half an hour on two cores, which should have nothing else to do. Name some parts to run only those."""

import argparse
import subprocess
import sys

from measure import ROOT

#: For each part, its scripts with their arguments.
PARTS = {
    "peers": ["table.py --rounds 1 --parts ns2 ns3", "wlan.py ns3 --seconds 10"],
    "city": ["city.py --whole", "city.py --rounds 1", "sidelink.py --seconds 0.6", "live_sumo.py --seconds 10 --rounds 1"],
    "large": ["table.py --parts large", "wlan.py district"],
    "bare": ["table.py --rounds 2 --parts engine network growth"],
    "cores": ["table.py --parts threads routing predicted"],
    "steering": ["branches.py", "steering.py"],
    "traces": ["traces.py --megabytes 10 --rounds 1"],
    "processes": ["processes.py", "programs.py"],
    "python": ["from_python.py"],
}
#: This script runs real programs, whose simulated addresses must not reach a real network.
CONFINED = {"programs.py"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parts = parser.parse_args().parts or list(PARTS)
    if not set(parts) <= set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    for part in parts:
        for script, *arguments in map(str.split, PARTS[part]):
            print(f"\n`bench/{' '.join([script, *arguments])}`\n", flush=True)
            namespace = ["unshare", "--map-root-user", "--net"] if script in CONFINED else []
            if subprocess.call([*namespace, sys.executable, str(ROOT / "bench" / script), *arguments]):
                sys.exit(f"bench/{script} has failed")


if __name__ == "__main__":
    main()
