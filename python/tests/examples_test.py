"""Runs the Python examples."""

import importlib.util
import subprocess
import sys
import unittest
from pathlib import Path

import orcvio
from orcvio_testing import MH01, PROJECT, check_replay, evaluate, needs_mh01, run, scratch_folder, simulate

EXAMPLES = PROJECT / "examples/python"


class ReplayTest(unittest.TestCase):
    def compare_with_program(self, recording: Path, *detections: Path) -> str:
        return check_replay(self, [sys.executable, EXAMPLES / "replay.py"], recording, *detections)

    def test_gives_the_programs_poses_with_objects(self) -> None:
        street = simulate("street", "--fast", "--duration", 10)
        self.assertIn("car at", self.compare_with_program(street, street / "detections.csv"))

    @needs_mh01
    def test_gives_the_programs_poses_on_real_frames(self) -> None:
        self.compare_with_program(MH01)


class LiveTest(unittest.TestCase):
    def test_gives_poses_at_the_rate_of_the_imu(self) -> None:
        lab, result = simulate("lab", "--fast", "--duration", 5), scratch_folder()
        run(sys.executable, EXAMPLES / "live.py", lab, result / "trajectory.tum")
        self.assertGreater(len((result / "trajectory.tum").read_text().splitlines()), 2 * 200)
        self.assertLess(evaluate(lab, result)["ate_m"], 0.05)


@unittest.skipUnless(importlib.util.find_spec("distributed"), "needs Dask")
class FleetTest(unittest.TestCase):
    def test_merges_the_good_recordings_and_names_the_bad_one(self) -> None:
        first, second, bad = (simulate("street", "--fast", "--world-seed", 1, "--seed", seed, "--duration", seconds)
                              for seed, seconds in ((1, 28), (2, 40), (3, 1)))
        (bad / "mav0/imu0/data.csv").write_text("not,an,imu\n")
        merged = scratch_folder() / "merged.json"
        result = subprocess.run([sys.executable, EXAMPLES / "fleet.py", first, bad, second, "--out", merged],
                                text=True, capture_output=True)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertRegex(result.stderr, f"{bad} is left out: .*imu0/data.csv")
        self.assertIn("from 2 of 3 recordings", result.stdout)
        # The second flight passes all that the first does, so fusing them must add next to nothing to it.
        seen = [true for true in orcvio.read_objects(second / "true_objects.json") if true.first_seen]
        clear = [true for true in seen if true.observations >= 10]
        self.assertTrue(0.8 * len(clear) <= len(orcvio.read_objects(merged)) <= 1.1 * len(seen), result.stdout)


if __name__ == "__main__":
    unittest.main()
