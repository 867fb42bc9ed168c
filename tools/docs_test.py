"""The manual's links, its table of options and its index of the paper must match the code."""
import re
import subprocess
import sys
import unittest
from pathlib import Path

from orcvio_testing import ORCVIO

ROOT = Path(__file__).resolve().parents[1]


class Manual(unittest.TestCase):
    def test_the_table_of_options_is_current(self) -> None:
        table = subprocess.check_output([sys.executable, ROOT / "tools/options-table", ORCVIO], text=True)
        self.assertIn("| `filter.window` | `11` |", table)
        self.assertEqual((ROOT / "docs/options.md").read_text(), table, "run `make docs`")

    def test_links_lead_to_files_and_headings(self) -> None:
        for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("models/*.md")]:
            for name, anchor in re.findall(r"\]\((?!https?:)([^)# ]*)#?([^) ]*)\)", page.read_text()):
                with self.subTest(page=page.name, link=name):
                    target = page.parent / name if name else page
                    self.assertTrue(target.exists())
                    if anchor:
                        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                        anchors = [re.sub(r"[^\w-]", "", one.lower().replace(" ", "-")) for one in headings]
                        self.assertIn(anchor, anchors)

    def test_the_index_of_the_paper_names_real_functions_and_tests(self) -> None:
        files = [*ROOT.glob("src/**/*_test.cpp"), *ROOT.glob("tests/**/*_test.cpp")]
        tests = " ".join(f"{suite}.{name}" for file in files
                         for suite, name in re.findall(r"TEST\w*\((\w+), (\w+)\)", file.read_text()))
        rows = re.findall(r"`(\w+)` \| `(\S+)` \| `(\S+)` \|", (ROOT / "docs/paper.md").read_text())
        self.assertGreater(len(rows), 20)
        for function, file, test in rows:
            with self.subTest(function=function):
                self.assertIn(function, (ROOT / "src" / file).read_text())
                self.assertIn(test, tests)


if __name__ == "__main__":
    unittest.main()
