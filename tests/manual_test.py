"""The manual agrees with the product, and with itself."""

import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BINARIES = Path(os.environ["BINARY_DIR"])
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]


def anchors(page):
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in re.findall(r"^#+ (.*)", page.read_text(), re.M)}


class Manual(unittest.TestCase):
    def test_the_reference_is_what_the_tables_say(self):
        fresh = subprocess.check_output([sys.executable, ROOT / "scripts/reference.py", BINARIES / "swans"], text=True)
        self.assertEqual((ROOT / "docs/reference.md").read_text(), fresh, "run scripts/reference.py")

    def test_every_link_leads_somewhere(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
                with self.subTest(page=page.name, path=path, anchor=anchor):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, anchors(target))

    def test_every_function_that_the_guides_name_is_public(self):
        headers = "".join(header.read_text() for header in (ROOT / "include").rglob("*.h"))
        for page in "extending.md", "tutorial.md", "packets.md", "glossary.md":
            for name in re.findall(r"\b(?:swans|jist|SWANS)_\w+", (ROOT / "docs" / page).read_text()):
                self.assertRegex(headers, rf"\b{name}\b", page)

    def test_the_readme_shows_the_example_that_is_tested(self):
        self.assertIn((ROOT / "docs/examples/compare.py").read_text(), (ROOT / "README.md").read_text())

    def test_the_tutorial_prints_what_it_shows(self):
        blocks = re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.S)
        environment = {**os.environ, "PATH": f"{BINARIES}:{os.environ['PATH']}"}
        with tempfile.TemporaryDirectory() as folder:
            place, printed = Path(folder), ""
            for language, text in blocks:
                if language == "sh":
                    printed = subprocess.check_output(["bash", "-ec", text], cwd=place, env=environment, text=True)
                    place = Path(folder) / "rumour"
                elif language == "diff":
                    source = place / "rumour_model.c"
                    old, new = ("".join(line[1:] for line in text.splitlines(True) if line[0] != sign) for sign in "+-")
                    self.assertIn(old, source.read_text())
                    source.write_text(source.read_text().replace(old, new))
                elif language == "text":
                    self.assertIn(text, printed)


if __name__ == "__main__":
    unittest.main()
