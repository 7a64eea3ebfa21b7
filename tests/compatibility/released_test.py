"""What has been released stays. After adding to the interface, run this with --record and commit released.txt."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
BIN = Path(os.environ.get("BINARY_DIR", ROOT / "build" / "test" / "bin"))


def output_of(*command):
    return subprocess.check_output(command, text=True)


def symbols():
    for library in ("jist", "swans"):
        names = output_of("nm", "-D", "--defined-only", "--format=just-symbols", BIN.parent / "lib" / f"lib{library}.so").split()
        yield from (f"symbol {name}" for name in names if not name.startswith("jist_guest_"))
    for header in ROOT.glob("include/*/*.h"):
        yield from (f"macro {name}" for name in re.findall(r"^#define (\w*[^\W_])\b", header.read_text(), re.M) if not name.endswith("_H"))


def flags():
    for command in re.findall(r"^  ([a-z]+) ", output_of(BIN / "swans", "--help"), re.M):
        yield f"command {command}"
        yield from (f"flag {command} {flag}" for flag in re.findall(r"(?<!\S)--?[a-z][a-z-]*", output_of(BIN / "swans", command, "--help")))


def keys_and_counters():
    for block in output_of(BIN / "swans", "models").split("\n\n")[1:]:
        title, *lines = block.splitlines()
        model = re.sub(r'[ "]', "", title.split(":")[0])
        yield f"model {model}"
        for words in map(str.split, lines):
            yield f"result {words[1]}" if words[0] == "counts" else f"key {model} {words[0]}"


def paths(value, prefix):
    if isinstance(value, dict):
        for key, item in value.items():
            yield from paths(item, f"{prefix}.{key}" if prefix else key)
    else:
        yield from paths(value[0], prefix + ".1") if isinstance(value, list) else [f"result {prefix}"]


def interface():
    results = json.loads(output_of(BIN / "swans", "run", HERE / "every_key.lua", "--json", "--profile"))
    return {*symbols(), *flags(), *keys_and_counters(), *paths(results, "")}


class Released(unittest.TestCase):
    def test_nothing_is_gone_and_nothing_is_public_unrecorded(self):
        released, present = set((HERE / "released.txt").read_text().splitlines()), interface()
        self.assertEqual(sorted(released - present), [], "these were released, and must stay")
        self.assertEqual(sorted(present - released), [], "these would be public for good: record them if that is meant")

    def test_a_study_of_each_format_opens_whole(self):
        studies = list(HERE.glob("study-*.sqlite"))
        self.assertTrue(studies)
        for study in studies:
            with self.subTest(study.name), tempfile.TemporaryDirectory() as folder:
                output_of(BIN / "swans", "report", shutil.copy(study, folder), "-o", f"{folder}/page.html")
                page = Path(folder, "page.html").read_text()
                table = json.loads(study.with_suffix(".json").read_text())
                self.assertIn('"chain"', page)
                for row in table["rows"]:
                    self.assertIn(f"{row['flows.mean_delay']['mean']:.12f}"[:9], page)
                self.assertEqual(output_of(BIN / "swans", "verify", f"{folder}/{study.name}").count("same"), 4)


if __name__ == "__main__":
    if sys.argv[1:] == ["--record"]:
        (HERE / "released.txt").write_text("".join(f"{line}\n" for line in sorted(interface())))
    else:
        unittest.main()
