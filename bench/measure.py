"""What the benchmark scripts share: running the built programs and comparing them side by side."""

import json
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BIN = ROOT / "build" / "bin"


def output_of(*command: object) -> str:
    return subprocess.run([str(word) for word in command], check=True, stdout=subprocess.PIPE, text=True).stdout


def json_of(*command: object) -> dict[str, Any]:
    result: dict[str, Any] = json.loads(output_of(*command))
    return result


def best_of(rounds: int, *timings: Callable[[], float]) -> list[float]:
    """The least of each timing. They take turns, so that a busy spell of the machine hits all alike."""
    return [min(column) for column in zip(*([timing() for timing in timings] for _ in range(rounds)))]
