"""The mm1 and round-robin models of jist-bench in SimPy. Usage: mm1 COUNT | round-robin ENTITIES COUNT"""

import importlib
import json
import random
import sys
import time
from collections.abc import Generator
from typing import Any

# Debian's SimPy has no type information.
simpy: Any = importlib.import_module("simpy")
Process = Generator[Any, Any, None]


def spawn_mm1(env: Any, result: dict[str, float], count: int) -> None:
    line = simpy.Store(env)

    def arrive() -> Process:
        for _ in range(count):
            yield env.timeout(random.expovariate(0.9))
            line.put(env.now)

    def serve() -> Process:
        total = 0.0
        for _ in range(count):
            arrived = yield line.get()
            yield env.timeout(random.expovariate(1))
            total += env.now - arrived
        result.update(operations=count, mean_time_in_system=total / count)

    env.process(arrive())
    env.process(serve())


def spawn_round_robin(env: Any, result: dict[str, float], entities: int, count: int) -> None:
    def agenda(start: int) -> Process:
        yield env.timeout(start)
        for _ in range(count // entities):
            yield env.timeout(entities)
        result["operations"] += count // entities

    for start in range(entities):
        env.process(agenda(start))


def main() -> None:
    random.seed(1)
    env = simpy.Environment()
    result = {"operations": 0.0}
    if sys.argv[1] == "mm1":
        spawn_mm1(env, result, int(sys.argv[2]))
    else:
        spawn_round_robin(env, result, int(sys.argv[2]), int(sys.argv[3]))
    start = time.perf_counter()
    env.run()
    print(json.dumps({**result, "wall_seconds": time.perf_counter() - start}))


if __name__ == "__main__":
    main()
