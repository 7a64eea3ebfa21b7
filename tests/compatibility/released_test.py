"""What has been released stays. After adding to the interface, run this with --record and commit the lists in released/."""

import importlib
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
sys.path.insert(0, str(BIN.parent / "python"))
swans, jist = map(importlib.import_module, ("swans", "swans.jist"))


def output_of(*command):
    return subprocess.check_output(command, text=True)


def symbols():
    for library in ("jist", "swans"):
        names = output_of("nm", "-D", "--defined-only", "--format=just-symbols", BIN.parent / "lib" / f"lib{library}.so").split()
        yield from (f"symbol {name}" for name in names if not name.startswith("jist_guest_"))


def macros():
    for header in ROOT.glob("include/*/*.h"):
        yield from (f"macro {name}" for name in re.findall(r"^#define (\w*[^\W_])\b", header.read_text(), re.M) if not name.endswith("_H"))


def compiled_headers():
    """Their prototypes as GCC lists them, and their debug information."""
    with tempfile.TemporaryDirectory() as folder:
        output_of("gcc", "-c", "-g", "-fno-eliminate-unused-debug-types", "-aux-info", f"{folder}/prototypes", "-I", ROOT / "include",
                  "-x", "c", ROOT / "include/swans/swans.h", "-o", f"{folder}/headers.o")
        return Path(folder, "prototypes").read_text(), output_of("readelf", "--debug-dump=info", "--wide", f"{folder}/headers.o")


def functions():
    for line in re.findall(r"^/\* .*/include/(?:jist|swans)/.* \*/ (?:extern|static) (.*?);", compiled_headers()[0], re.M):
        yield f"function {line}"


def types():
    """The size of each struct, the place of each public member, and the value of each constant."""
    entries, top = {}, None
    for depth, address, tag, body in re.findall(r"<(\d+)><(\w+)>: Abbrev Number: \d+ \(DW_TAG_(\w+)\)(.*?)(?=\n <\d)", compiled_headers()[1], re.S):
        entry = dict(re.findall(r"DW_AT_(name|byte_size|data_member_location|const_value)\s*:.* (\w+)$", body, re.M))
        entry.update(re.findall(r"DW_AT_(type)\s*:.*?<0x(\w+)>", body))
        entries[address] = {"tag": tag, "members": [], **entry}
        if depth == "1":
            top = entries[address]
        elif tag == "member":
            top["members"].append(entry)
    for entry in entries.values():
        name = entry.get("name", "")
        if entry["tag"] == "enumerator" and name.startswith(("JIST_", "SWANS_")):
            yield f"constant {name} = {entry['const_value']}"
        if entry["tag"] == "typedef" and name.startswith(("jist_", "swans_")):
            struct = entries[entry["type"]]
            yield f"type {name}" + (f" of {struct['byte_size']} bytes" if struct["members"] else "")
            yield from (f"member {name}.{each['name']} at {each['data_member_location']}" for each in struct["members"] if not each["name"].endswith("_"))


def flags():
    for command in re.findall(r"^  ([a-z]+) ", output_of(BIN / "swans", "--help"), re.M):
        yield f"command {command}"
        yield from (f"flag {command} {flag}" for flag in re.findall(r"^  (--?[a-z][a-z-]*)", output_of(BIN / "swans", command, "--help"), re.M))
    yield from (f"jist-bench {word}" for word in re.findall(r"(?<=^  )[a-z][\w-]*|--[a-z]+", output_of(BIN / "jist-bench", "--help"), re.M))


def script_names():
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "names.lua")
        script.write_text("for name in pairs(jist) do print(name) end")
        yield from (f"lua jist.{name}" for name in output_of(BIN / "swans", "script", script).split())
    yield from (f"python {module.__name__}.{name}" for module in (swans, jist) for name in module.__all__ if hasattr(module, name))
    yield from (f"python Network.{name}" for name in vars(swans.Network) if not name.startswith("_"))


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
    elif isinstance(value, list):
        for item in value if prefix != "per_node" else [{"node": value[0]["node"]}]:
            yield from paths(item, prefix + ".N")
    else:
        yield f"result {prefix}"


def results():
    with swans.Network(HERE / "every_key.lua") as network:
        yield from paths(network.run(1), "")
    yield from paths(json.loads(output_of(BIN / "swans", "run", HERE / "every_key.lua", "--json", "--profile")), "")


def interface():
    lists = {"symbols": [*symbols(), *macros()], "functions": functions(), "types": types(), "commands": [*flags(), *script_names()],
             "scenarios": [*keys_and_counters(), *results()]}
    return {HERE / "released" / f"{name}.txt": set(lines) for name, lines in lists.items()}


class Released(unittest.TestCase):
    def test_nothing_is_gone_and_nothing_is_public_unrecorded(self):
        for path, present in interface().items():
            released = set(path.read_text().splitlines())
            with self.subTest(path.name):
                self.assertEqual(sorted(released - present), [], "these were released, and must stay")
                self.assertEqual(sorted(present - released), [], "these would be public for good: record them if that is meant")

    def test_no_symbol_can_collide_with_a_user_s(self):
        archives = list(BIN.parent.rglob("lib[js][iw]*.a"))
        self.assertTrue(archives)
        for name in output_of("nm", "--defined-only", "--extern-only", "--format=just-symbols", *archives).split():
            self.assertRegex(name, r"^(jist_|swans_|SWANS_|JIST_|DW\.ref\.)|:$")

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
        for path, present in interface().items():
            path.write_text("".join(f"{line}\n" for line in sorted(present)))
    else:
        unittest.main()
