"""Uses `cmake --install` and the Debian package as a user would, away from the checkout."""

import os
import shutil
import unittest
from pathlib import Path

from orcvio_testing import (BUILD, MH01, PROJECT, check_first_steps, check_replay, evaluate, needs_mh01, run,
                            scratch_folder, simulate)


class InstalledLibraryTest(unittest.TestCase):
    examples: Path

    @classmethod
    def setUpClass(cls) -> None:
        folder = scratch_folder()
        cls.examples = folder / "build"
        run("cmake", "--install", BUILD, "--prefix", folder / "installed")
        (folder / "installed").rename(folder / "moved")
        shutil.copytree(PROJECT / "examples/cpp", folder / "source")
        run("cmake", "-S", folder / "source", "-B", cls.examples, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={folder}/moved")
        run("cmake", "--build", cls.examples)

    def compare_with_program(self, recording: Path, *detections: Path) -> str:
        return check_replay(self, [self.examples / "replay"], recording, *detections)

    def test_replay_gives_the_programs_poses_with_objects(self) -> None:
        street = simulate("street", "--fast", "--duration", 10)
        self.assertIn("car at", self.compare_with_program(street, street / "detections.csv"))

    @needs_mh01
    def test_replay_gives_the_programs_poses_on_real_frames(self) -> None:
        self.compare_with_program(MH01)

    def test_live_gives_poses_at_the_rate_of_the_imu(self) -> None:
        lab, result = simulate("lab", "--fast", "--duration", 6), scratch_folder()
        run(self.examples / "live", lab, result / "trajectory.tum")
        self.assertGreater(len((result / "trajectory.tum").read_text().splitlines()), 3 * 200)
        self.assertLess(evaluate(lab, result)["ate_m"], 0.05)


@unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "needs Debian's tools")
class DebianPackageTest(unittest.TestCase):
    def test_names_its_dependencies_and_works_when_unpacked(self) -> None:
        folder = scratch_folder()
        run("cpack", "-B", folder, cwd=BUILD)
        package, = folder.glob("orcvio_*.deb")
        depends = run("dpkg-deb", "--field", package, "Depends")
        for library in ("libc6", "libeigen3-dev", "libopencv-dnn", "libyaml-cpp"):
            self.assertIn(library, depends)
        run("dpkg-deb", "--extract", package, folder / "root")
        check_first_steps(self, folder / "root/usr/bin/orcvio", {"PATH": os.defpath})


if __name__ == "__main__":
    unittest.main()
