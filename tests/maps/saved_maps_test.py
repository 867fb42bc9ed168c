"""Saved maps with points, through the program, on short rendered walks."""

import functools
import math
import shutil
import unittest
from pathlib import Path

from maps_test import attempt, read_positions
from orcvio_testing import run_program, scratch_folder, simulate


@functools.cache
def lab(*arguments: object) -> Path:
    return simulate("lab", "--frame-rate", 10, "--no-keypoints", *arguments)


@functools.cache
def first_result() -> Path:
    """It starts from the true state, and so is in the simulation's frame."""
    return run_program(lab("--start", 4, "--duration", 9), "--refine", "--initial-state", "groundtruth")


def later_visit() -> Path:
    return lab("--world-seed", 1, "--seed", 2, "--start", 6, "--duration", 9, "--lens", "radtan")


class SavedMapTest(unittest.TestCase):
    def assert_located(self, result: Path) -> None:
        truth = read_positions(later_visit() / "groundtruth.tum")
        for name in "located.tum", "trajectory.tum":
            errors = [math.dist(position, truth[stamp]) for stamp, position in read_positions(result / name).items()]
            self.assertGreater(len(errors), 55, name)
            self.assertLess(sorted(errors)[len(errors) * 9 // 10], 0.15, name)

    def test_another_camera_is_located_whatever_the_threads(self) -> None:
        one, two = (run_program(later_visit(), "--map", first_result(), "--threads", n) for n in (1, 2))
        self.assert_located(one)
        self.assertFalse((one / "keyframes.map").exists())
        for name in "located.tum", "trajectory.tum":
            self.assertEqual((one / name).read_text(), (two / name).read_text(), name)

    def test_a_silence_of_both_sensors_ends_the_located_poses(self) -> None:
        stalled = scratch_folder() / "stalled"
        shutil.copytree(later_visit(), stalled)
        for sensor in "cam0", "imu0":
            table = stalled / "mav0" / sensor / "data.csv"
            header, *rows = table.read_text().splitlines(keepends=True)
            table.write_text("".join([header, *rows[:len(rows) * 4 // 9], *rows[len(rows) * 6 // 9:]]))
        truth = read_positions(later_visit() / "groundtruth.tum")
        located = read_positions(run_program(stalled, "--map", first_result()) / "located.tum")
        self.assertGreater(len(located), 10)
        self.assertLess(max(math.dist(position, truth[stamp]) for stamp, position in located.items()), 0.3)

    def test_a_refined_run_extends_the_map(self) -> None:
        second = run_program(later_visit(), "--map", first_result(), "--refine")
        self.assert_located(second)
        self.assertGreater((second / "keyframes.map").stat().st_size, (first_result() / "keyframes.map").stat().st_size)

    def test_merged_folders_are_a_map(self) -> None:
        out = scratch_folder() / "merged"
        done = attempt("merge", first_result(), run_program(later_visit(), "--refine"), "--out", out)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assert_located(run_program(later_visit(), "--map", out))

    def test_another_room_is_never_located(self) -> None:
        out = scratch_folder()
        done = attempt("run", lab("--seed", 9, "--start", 6, "--duration", 5), "--map", first_result(), "--out", out)
        self.assertEqual(done.returncode, 3)
        self.assertEqual(read_positions(out / "located.tum"), {})

    def test_a_damaged_map_or_its_own_folder_gives_exit_2(self) -> None:
        copy = scratch_folder() / "copy"
        shutil.copytree(first_result(), copy)
        done = attempt("run", later_visit(), "--map", copy, "--out", copy)
        self.assertEqual((done.returncode, "never changed" in done.stderr), (2, True))
        (copy / "keyframes.map").write_bytes((copy / "keyframes.map").read_bytes()[:-100])
        for words in ("run", later_visit(), "--map", copy), ("merge", first_result(), copy):
            done = attempt(*words, "--out", scratch_folder())
            self.assertEqual((done.returncode, "keyframes.map: the map is damaged" in done.stderr), (2, True))


if __name__ == "__main__":
    unittest.main()
