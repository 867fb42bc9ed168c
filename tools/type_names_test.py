"""Two types of one name in one namespace link without complaint, and their templates then corrupt memory."""
import re
import unittest
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def defined_types(source: str) -> Iterator[str]:
    """The qualified names of the types at namespace scope, but for those in unnamed namespaces."""
    scopes: list[str] = []
    for line in source.splitlines():
        if opened := re.match(r"namespace ([\w:]*) ?\{$", line):
            scopes.append(opened[1])
        elif line.startswith("}  // namespace"):
            scopes.pop()
        elif (named := re.match(r"(?:struct|class|enum class) ([\w:]+) .*\{", line)) and all(scopes):
            yield "::".join([*scopes, named[1]])


class TypeNames(unittest.TestCase):
    def test_types_are_found(self) -> None:
        source = "namespace a {\nnamespace {\nstruct B {\n}  // namespace\nclass C : D {\nclass E;\n}  // namespace a"
        self.assertEqual(list(defined_types(source)), ["a::C"])

    def test_no_two_files_define_one_type(self) -> None:
        files = defaultdict(list)
        for folder in ("include", "src", "apps", "python/bindings"):
            for path in [*(ROOT / folder).rglob("*.h"), *(ROOT / folder).rglob("*.cpp")]:
                for name in defined_types(path.read_text()):
                    files[name].append(str(path.relative_to(ROOT)))
        self.assertIn("orcvio::Estimator", files)
        self.assertEqual({name: paths for name, paths in files.items() if len(paths) > 1}, {})


if __name__ == "__main__":
    unittest.main()
