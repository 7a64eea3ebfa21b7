"""No circles: each folder of swans/, and each file of the engine, uses only those before it.

Usage: layers_test.py BUILD_FOLDER. Calls are read from the object files, so they count however they were declared."""

import os
import re
import subprocess
import sys
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(sys.argv.pop())
FOLDERS = "support text lua packet registry node record kit traces motion medium phy link adapters ip transport socket flows exec sumo script scenario results run branch study".split()
# These have the public headers alone.
USERS = ("models", "cli", "mpi")
ENGINE = """
    host/process_lock host/resources process/switch process/stacks
    memory/pool memory/slab queue/sort queue/queue
    core/registry core/random core/stop core/time_text core/timeless memory/alloc core/call core/group core/entity core/output core/proxy
    threads/work_clock threads/virtual threads/machine threads/profile threads/jobs core/config
    parallel/space parallel/partition parallel/stated_distances parallel/placed_eot parallel/messages parallel/eot parallel/lbts parallel/eit
    core/send core/timer core/clock stats/stats
    process/context process/waiter process/continuation process/scene process/population process/agenda
    process/channel process/lock process/semaphore process/thread process/blocked
    core/batch core/dispatch parallel/turn threads/tuner threads/phase threads/tasks threads/team threads/fork
    core/many parallel/pins parallel/regroup parallel/vacate core/sim core/run script/guest
""".split()
# Any file may fail the run, as it might throw an exception, and may tell the instruments what it does.
ABOVE_ALL = ("core/failure", "check/", "debug/")


def calls_in(folder):
    """Yields the file that calls, the one that defines, and the symbol."""
    objects = (BUILD / folder / "CMakeFiles").glob("*_objects.dir")
    sources = [source.relative_to(ROOT / folder) for source in (ROOT / folder).rglob("*.[cS]")]
    names = {f"{each}/{source}.o": str(source.with_suffix("")) for each in objects for source in sources}
    # One call for all files, since nm takes long to start.
    listed = subprocess.check_output(["nm", "--extern-only", "--print-file-name", *filter(os.path.exists, names)], text=True)
    defined, used = {}, []
    for built, _, entry in (line.rpartition(":") for line in listed.splitlines()):
        *_, kind, symbol = entry.split()
        if kind == "U":
            used.append((names[built], symbol))
        else:
            defined[symbol] = names[built]
    return [(caller, defined[symbol], symbol) for caller, symbol in used if symbol in defined]


class Layers(unittest.TestCase):
    def test_no_folder_includes_from_above(self):
        sources = list((ROOT / "swans").rglob("*.[ch]"))
        self.assertGreater(len(sources), 100)
        for source in sources:
            folder = source.relative_to(ROOT / "swans").parts[0]
            allowed = [] if folder in USERS else FOLDERS[:FOLDERS.index(folder) + 1]
            for used in re.findall(r'^#include "([^/"]+)/', source.read_text(), re.M):
                self.assertIn(used, allowed, source)
            if folder == "models":
                self.assertNotRegex(source.read_text(), r"detail/|info_", source)

    def test_no_folder_calls_above(self):
        order = [*FOLDERS, "models"]
        calls = calls_in("swans")
        self.assertGreater(len(calls), 500)
        self.assertEqual([call for call in calls if order.index(call[0].split("/")[0]) < order.index(call[1].split("/")[0])], [])

    def test_no_file_of_the_engine_calls_above(self):
        calls = [call for call in calls_in("engine") if not call[0].startswith(ABOVE_ALL) and not call[1].startswith(ABOVE_ALL)]
        self.assertGreater(len(calls), 200)
        self.assertEqual([call for call in calls if ENGINE.index(call[0]) < ENGINE.index(call[1])], [])


if __name__ == "__main__":
    unittest.main()
