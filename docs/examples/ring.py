"""Usage: python3 ring.py ring_model.so"""

import sys

import swans
from swans import jist


def start() -> None:
    stations = [jist.create("station", jist.group(), patience=1 + i % 50) for i in range(100)]
    for station, following in zip(stations, stations[1:] + stations[:1]):
        station.next = following
        station.take("red", 0)

    def report() -> None:
        digest = 0
        for station in stations:
            digest ^= station.digest
        jist.print(f"answer {answer}, digest {digest:016x}")

    jist.run_at(jist.END, report)
    jist.stop_at(1000)
    answer = stations[0].hold(100)  # blocks


swans.load_plugin(sys.argv[1])
jist.run(start, seed=1, threads=2, lookahead=10)
