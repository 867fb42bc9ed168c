"""Installs the Python package in each way that the manual gives. The compiler's cache makes the builds short."""

import os
import sys
import unittest
from pathlib import Path

from orcvio_testing import PROJECT, check_first_steps, run, scratch_folder

# Without the build folder's copy of the package.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
OFFLINE = ("--no-build-isolation", "--no-index", "--disable-pip-version-check")


class PipTest(unittest.TestCase):
    def install(self, source: object) -> Path:
        """Returns the folder of a new environment's programs."""
        folder = scratch_folder()
        python = folder / "bin/python"
        run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", folder)
        run(python, "-m", "pip", "install", *OFFLINE, source, env=ENVIRONMENT)
        found = run(python, "-c", "import orcvio; print(orcvio.__file__, orcvio.Object())", cwd=folder, env=ENVIRONMENT)
        self.assertRegex(found, f"^{folder}/.* Object\\(id=0")
        self.assertTrue(any(folder.glob("lib/*/site-packages/orcvio/_core.pyi")))
        self.assertIn("orcvio", run(folder / "bin/orcvio", "--version", env=ENVIRONMENT))
        return folder / "bin"

    def test_from_a_checkout(self) -> None:
        self.install(PROJECT)

    def test_from_a_wheel(self) -> None:
        folder = scratch_folder()
        run(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--no-deps", "-w", folder, PROJECT, env=ENVIRONMENT)
        wheel, = folder.glob("orcvio-*.whl")
        check_first_steps(self, self.install(wheel) / "orcvio", {"PATH": os.defpath})

    @unittest.skipUnless((PROJECT / ".git").exists(), "needs a git checkout")
    def test_from_a_git_url(self) -> None:
        self.install(f"git+{PROJECT.as_uri()}")


if __name__ == "__main__":
    unittest.main()
