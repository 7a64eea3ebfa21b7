#!/usr/bin/env python3
"""Times the same process models in this engine, SystemC and SimPy. Needs g++, libsystemc-dev and python3-simpy3."""

import os

from measure import BIN, PEERS, best_of, output_of, seconds_each

SYSTEMC = BIN / "systemc-models"


def nanoseconds(*command: object) -> float:
    return 1e9 * seconds_each(*command)


def compare(name: str, count: int, *entities: int, variant: str = "") -> None:
    options = ["--entities", *entities] if entities else []
    ours, systemc, simpy = best_of(
        5,
        lambda: nanoseconds(BIN / "jist-bench", name, *options, "--count", count, "--threads", 1, "--json"),
        lambda: nanoseconds(SYSTEMC, variant + name, *entities, count),
        lambda: nanoseconds("/usr/bin/python3", PEERS / "simpy_models.py", name, *entities, count // 100))
    label = " ".join(map(str, (variant + name, *entities)))
    print(f"{label:20} {ours:8.0f} {systemc:8.0f} {systemc / ours:5.1f}x {simpy:8.0f} {simpy / ours:5.0f}x")


def main() -> None:
    os.environ["SYSTEMC_DISABLE_COPYRIGHT_MESSAGE"] = "1"
    output_of("g++", "-std=c++17", "-O3", PEERS / "systemc_models.cpp", "-lsystemc", "-o", SYSTEMC)
    print(f"{'ns an operation':20} {'jist':>8} {'SystemC':>15} {'SimPy':>15}")
    compare("mm1", 5_000_000)
    compare("mm1", 5_000_000, variant="tuned-")
    compare("round-robin", 4_000_000, 100)
    compare("round-robin", 4_000_000, 10_000)


if __name__ == "__main__":
    main()
