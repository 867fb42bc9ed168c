"""Installs the Python package in each way that the manual gives. The compiler's cache makes the builds short."""

import os
import re
import sys
import unittest
from importlib import metadata
from pathlib import Path

from orcvio_testing import PROJECT, check_first_steps, run, scratch_folder

# Without the build folder's copy of the package.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
PIP = ("-m", "pip", "--disable-pip-version-check")
SYSTEM_WHEELS = Path("/usr/share/python-wheels")  # They stand in for the index, and give a build its setuptools.

BESIDE_OPENCV = """
import {}, numpy, pathlib
pixels = cv2.blur(numpy.full((4, 6), 7, numpy.uint8), (3, 3))
assert orcvio.Frame(0, pixels).image.sum() == 7 * 24 and numpy.linalg.det(orcvio.Estimate().world_from_imu) == 1
print(pathlib.Path("/proc/self/maps").read_text())
"""


def clean_environment() -> Path:
    """It has pip and NumPy, and none of the system's other packages."""
    folder = scratch_folder()
    run(sys.executable, "-m", "venv", folder)
    packages, = folder.glob("lib/python3*/site-packages")
    for source in Path(str(metadata.distribution("numpy").locate_file(""))).glob("numpy*"):
        (packages / source.name).symlink_to(source)
    return folder


class PipTest(unittest.TestCase):
    def install(self, folder: Path, *arguments: object) -> None:
        python = folder / "bin/python"
        run(python, *PIP, "install", "--no-index", *arguments, env=ENVIRONMENT)
        found = run(python, "-c", "import orcvio; print(orcvio.__file__, orcvio.Object())", cwd=folder, env=ENVIRONMENT)
        self.assertRegex(found, f"^{folder}/.* Object\\(id=0")
        self.assertTrue(any(folder.glob("lib/*/site-packages/orcvio/_core.pyi")))
        self.assertIn("orcvio", run(folder / "bin/orcvio", "--version", env=ENVIRONMENT))

    def check_that_it_stands_alone(self, folder: Path) -> None:
        package, = folder.glob("lib/*/site-packages/orcvio")
        loaded = re.findall(r"=> (\S+)", run("ldd", package / "orcvio", *package.glob("_core*.so")))
        outside = {Path(path).name.split(".")[0] for path in loaded if not Path(path).is_relative_to(package)}
        self.assertLessEqual(outside, {"libc", "libm", "libdl", "libpthread", "librt", "libgcc_s", "libstdc++"})
        self.assertTrue(any(package.glob("libraries/licences/libopencv-core*.copyright")))
        check_first_steps(self, folder / "bin/orcvio", {"PATH": os.defpath})

    def test_from_a_checkout_beside_the_systems_opencv(self) -> None:
        folder = scratch_folder()
        run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", folder)
        self.install(folder, "--no-build-isolation", PROJECT)
        for order in ("cv2, orcvio", "orcvio, cv2"):
            maps = run(folder / "bin/python", "-c", BESIDE_OPENCV.format(order), cwd=folder, env=ENVIRONMENT)
            self.assertEqual(len(set(re.findall(r"\S+opencv_core\S+", maps))), 2, "each must have its own OpenCV")

    def test_from_a_wheel(self) -> None:
        wheels, folder = scratch_folder(), clean_environment()
        run(folder / "bin/python", *PIP, "wheel", "--no-index", "--find-links", SYSTEM_WHEELS, "--no-deps",
            "--wheel-dir", wheels, PROJECT, env=ENVIRONMENT)
        wheel, = wheels.glob("orcvio-*-manylinux_*.whl")
        self.install(folder, wheel)
        self.check_that_it_stands_alone(folder)

    @unittest.skipUnless((PROJECT / ".git").exists(), "needs a git checkout")
    def test_from_a_git_url(self) -> None:
        folder = clean_environment()
        self.install(folder, "--find-links", SYSTEM_WHEELS, f"git+{PROJECT.as_uri()}")
        self.check_that_it_stands_alone(folder)


if __name__ == "__main__":
    unittest.main()
