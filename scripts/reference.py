"""Prints docs/reference.md from the tables of the models. Usage: scripts/reference.py SWANS > docs/reference.md"""

import subprocess
import sys

INTRODUCTION = """# Reference

Every model, with its parameters and counters. A parameter's line gives its name, its default and unit, and its meaning; `-` means
that it has no fixed default. A line that begins with `counts` names a key of the [results](running.md#results).
[Scenarios](scenarios.md) shows how the parts fit together.

`scripts/reference.py` writes this page from the tables that the simulator itself reads. `swans models NAME` prints one entry."""


def section(listing: str) -> str:
    title, *rows = listing.splitlines()
    name, _, purpose = title.partition(": ")
    parts = [f"## `{name}`"]
    if purpose:
        parts.append(f"{purpose[0].upper()}{purpose[1:]}.")
    if rows:
        parts.append("\n".join(["```text", *(row.strip() for row in rows), "```"]))
    return "\n\n".join(parts)


def main() -> None:
    listings = subprocess.check_output([sys.argv[1], "models"], text=True).strip().split("\n\n")
    print(INTRODUCTION, *map(section, listings[1:]), sep="\n\n")


if __name__ == "__main__":
    main()
