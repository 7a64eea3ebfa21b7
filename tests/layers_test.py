"""Each folder of swans/ includes only from those before it. The command and the MPI module have the public headers alone."""

import re
import unittest
from pathlib import Path

SWANS = Path(__file__).resolve().parent.parent / "swans"
LAYERS = "core text lua record mobility radio field mac net routing transport socket app exec script scenario results network study".split()


class Layers(unittest.TestCase):
    def test_no_folder_reaches_up(self):
        sources = list(SWANS.rglob("*.[ch]"))
        self.assertGreater(len(sources), 100)
        for source in sources:
            folder = source.relative_to(SWANS).parts[0]
            allowed = [] if folder in ("cli", "mpi") else LAYERS[:LAYERS.index(folder) + 1]
            for used in re.findall(r'^#include "([^/"]+)/', source.read_text(), re.M):
                self.assertIn(used, allowed, source)


if __name__ == "__main__":
    unittest.main()
