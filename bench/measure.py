"""What the benchmark scripts share: running the built programs and comparing them side by side."""

import json
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BIN = ROOT / "build" / "bin"
PEERS = ROOT / "bench" / "peers"


def output_of(*command: object) -> str:
    return subprocess.run([str(word) for word in command], check=True, stdout=subprocess.PIPE, text=True).stdout


def json_of(*command: object) -> dict[str, Any]:
    result: dict[str, Any] = json.loads(output_of(*command))
    return result


def best_of(rounds: int, *timings: Callable[[], float]) -> list[float]:
    """The least of each timing. They take turns, so that a busy spell of the machine hits all alike."""
    return [min(column) for column in zip(*([timing() for timing in timings] for _ in range(rounds)))]


def build(*targets: str) -> None:
    output_of("cmake", "--build", BIN.parent, "--target", *targets)


def seconds_each(*command: object) -> float:
    """The time of one operation of jist-bench, or of a program that prints the same."""
    result = json_of(*command)
    return float(result["wall_seconds"] / result["operations"])


def simulate(scenario: str, threads: int = 0, **changes: object) -> tuple[float, dict[str, Any]]:
    """The whole process's wall time, and its results. In a key, __ stands for a dot."""
    options = [word for key, value in changes.items() for word in ("--set", f"{key.replace('__', '.')}={value}")]
    began = time.perf_counter()
    results = json_of(BIN / "swans", "run", ROOT / scenario, "--json", *options, *(["--threads", threads] if threads else []))
    return time.perf_counter() - began, results


def seconds_a_frame(scenario: str, threads: int, **changes: object) -> float:
    seconds, results = simulate(scenario, threads, **changes)
    return float(seconds / results["radio"]["sent"])
