"""Loop closure, --map and merge, through the program, on short simulations."""

import functools
import json
import math
import shutil
import subprocess
import unittest
from pathlib import Path
from typing import Any

from orcvio_testing import ORCVIO, evaluate, run_program, scratch_folder, simulate


def attempt(*words: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run([str(ORCVIO), *map(str, words)], text=True, capture_output=True, check=False)


def read_objects(file: Path) -> list[dict[str, Any]]:
    return list(json.loads(file.read_text())["objects"])


def read_loops(result: Path) -> list[dict[str, Any]]:
    return list(json.loads((result / "summary.json").read_text())["loops"])


def read_positions(file: Path) -> dict[float, list[float]]:
    """By their stamps, to a hundredth of a second."""
    rows = [[float(word) for word in line.split()] for line in file.read_text().splitlines() if line[0] != "#"]
    return {round(row[0], 2): row[1:4] for row in rows}


@functools.cache
def street(*arguments: object) -> Path:
    return simulate("street", "--fast", "--frame-rate", 10, "--features", 60, *arguments)


@functools.cache
def true_map(*arguments: object) -> Path:
    """Maps a part of a street along its true poses, and so in the simulation's frame."""
    part = street(*arguments)
    result = run_program(part, "--detections", part / "detections.csv", "--poses", part / "groundtruth.tum")
    return result / "objects.json"


def first_map() -> Path:
    return true_map("--duration", 24)


def later_visit() -> Path:
    return street("--world-seed", 1, "--seed", 2, "--replaced-cars", 0.3, "--start", 5, "--duration", 32)


class LoopTest(unittest.TestCase):
    def test_a_second_lap_joins_the_first(self) -> None:
        lab = simulate("lab", "--fast", "--seed", 3, "--laps", 2, "--duration", 52, "--frame-rate", 8, "--features", 60)
        result = run_program(lab, "--detections", lab / "detections.csv")
        self.assertEqual([loop for loop in read_loops(result) if loop["undone"]], [])
        scores = evaluate(lab, result)
        self.assertEqual(scores["map_mapped"], scores["map_true"])

    def test_a_loop_round_a_block_takes_out_drift_and_leaves_the_odometry_alone(self) -> None:
        laps = street("--laps", 2, "--duration", 120)
        closed, left_open = (run_program(laps, "--detections", laps / "detections.csv", "--no-object-updates", *flags)
                             for flags in ((), ("--no-loop-closure",)))
        self.assertIn(False, [loop["undone"] for loop in read_loops(closed)])
        self.assertEqual(read_loops(left_open), [])
        self.assertEqual((closed / "odometry.tum").read_text(), (left_open / "odometry.tum").read_text())
        scores = evaluate(laps, closed)
        self.assertLess(scores["final_ate_m"], 0.8 * scores["ate_m"])

    def test_without_a_loop_it_changes_nothing(self) -> None:
        part = street("--duration", 24)
        closed, left_open = (run_program(part, "--detections", part / "detections.csv", *flags)
                             for flags in ((), ("--no-loop-closure",)))
        for name in "trajectory.tum", "objects.json":
            self.assertEqual((closed / name).read_text(), (left_open / name).read_text(), name)


class GivenMapTest(unittest.TestCase):
    def run_with(self, given: Path, out: Path) -> subprocess.CompletedProcess[str]:
        visit = later_visit()
        return attempt("run", visit, "--detections", visit / "detections.csv", "--map", given, "--out", out)

    def test_a_run_finds_itself_among_replaced_cars_and_extends_the_map(self) -> None:
        before, out = first_map().read_bytes(), scratch_folder()
        self.assertEqual(self.run_with(first_map(), out).returncode, 0)
        self.assertEqual(first_map().read_bytes(), before)
        truth = read_positions(later_visit() / "groundtruth.tum")
        for name, least in ("located.tum", 150), ("trajectory.tum", 290):
            errors = [math.dist(position, truth[stamp]) for stamp, position in read_positions(out / name).items()]
            self.assertGreater(len(errors), least, name)
            self.assertLess(max(errors), 1, name)
        old, new = read_objects(first_map()), read_objects(out / "objects.json")
        self.assertGreater(len(new), len(old))
        self.assertGreater(len({one["id"] for one in old} & {one["id"] for one in new}), 0.7 * len(old))

    def test_searching_on_another_thread_changes_nothing(self) -> None:
        visit = later_visit()
        one, two = (run_program(visit, "--detections", visit / "detections.csv", "--map", first_map(), "--threads", n)
                    for n in (1, 2))
        for name in "located.tum", "trajectory.tum", "objects.json":
            self.assertEqual((one / name).read_text(), (two / name).read_text(), name)

    def test_a_map_of_elsewhere_gives_exit_3_and_results_in_the_own_frame(self) -> None:
        out = scratch_folder()
        done = self.run_with(true_map("--seed", 9, "--duration", 24), out)
        self.assertEqual(done.returncode, 3)
        self.assertIn("no place in the given map was recognised", done.stderr)
        self.assertEqual(read_positions(out / "located.tum"), {})
        self.assertLess(math.hypot(*next(iter(read_positions(out / "trajectory.tum").values()))), 0.5)

    def test_after_a_break_it_is_not_located_and_adds_nothing(self) -> None:
        visit, out = scratch_folder() / "visit", scratch_folder()
        shutil.copytree(later_visit(), visit)
        corners = next(visit.rglob("features.csv"))
        header, *rows = corners.read_text().splitlines(True)
        first = int(rows[0].split(",")[0])
        corners.write_text(header + "".join(row for row in rows if not 16e9 < int(row.split(",")[0]) - first < 24e9))
        self.assertEqual(attempt("run", visit, "--detections", visit / "detections.csv", "--map", first_map(),
                                 "--out", out).returncode, 0)
        summary = json.loads((out / "summary.json").read_text())
        self.assertIn("never found in the given map", "".join(summary["warnings"]))
        self.assertLess(max(read_positions(out / "located.tum")), 1e-9 * summary["breaks_ns"][0])
        self.assertGreater(max(read_positions(out / "odometry.tum")), 1e-9 * summary["breaks_ns"][0] + 5)
        self.assertLess(max(one["first_seen_ns"] for one in read_objects(out / "objects.json")),
                        summary["breaks_ns"][0])

    def test_the_given_map_is_not_overwritten(self) -> None:
        done = self.run_with(first_map(), first_map().parent)
        self.assertEqual(done.returncode, 2)
        self.assertIn("never changed", done.stderr)


class MergeTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = scratch_folder()
        self.out = self.folder / "merged.json"

    def test_a_map_in_another_frame_is_brought_back(self) -> None:
        second = json.loads(true_map("--world-seed", 1, "--seed", 3, "--start", 6, "--duration", 30).read_text())
        places = [one["position"] for one in second["objects"] + read_objects(first_map())]
        for one in second["objects"]:  # Half a turn, and a shift.
            (x, y, z), (i, j, k, w) = one["position"], one["orientation_xyzw"]
            one.update(position=[500 - x, 80 - y, z + 7], orientation_xyzw=[-j, i, w, -k], keypoints=[])
        (self.folder / "second.json").write_text(json.dumps(second))
        done = attempt("merge", first_map(), self.folder / "second.json", "--out", self.out)
        self.assertEqual(done.returncode, 0, done.stderr)
        merged = read_objects(self.out)
        self.assertGreater(len(merged), len(read_objects(first_map())))
        self.assertLess(len(merged), len(places) - 8)
        for one in merged:
            self.assertLess(min(math.dist(one["position"], place) for place in places), 0.5)

    def test_maps_that_do_not_overlap_give_exit_3_and_no_file(self) -> None:
        elsewhere = true_map("--seed", 9, "--duration", 24)
        done = attempt("merge", first_map(), elsewhere, "--out", self.out)
        self.assertEqual(done.returncode, 3)
        self.assertIn(f"no certain overlap of {elsewhere}", done.stderr)
        self.assertFalse(self.out.exists())

    def test_damaged_and_newer_maps_give_exit_2_and_keep_an_earlier_result(self) -> None:
        text, objects = first_map().read_text(), read_objects(first_map())

        def with_first(**changes: object) -> str:
            return json.dumps({"format_version": 1, "objects": [objects[0] | changes, *objects[1:]]})

        self.out.write_text("earlier")
        bad = self.folder / "bad.json"
        for content, cause in ((text[:len(text) // 2], ""), ("", ""), ("[]", "not an object map"),
                               (text.replace('"format_version": 1', '"format_version": 2'), "format_version is 2"),
                               (with_first(position=[1, 2]), "position"), (with_first(position=[1e20, 0, 0]), "beyond"),
                               (with_first(size=[-1, 1, 1]), "size"), (with_first(id=objects[1]["id"]), "taken"),
                               (with_first(covariance=[[-1] * 7] * 7), "covariance")):
            bad.write_text(content)
            for words in (("merge", first_map(), bad, "--out", self.out),
                          ("run", street("--duration", 24), "--map", bad, "--out", self.folder)):
                with self.subTest(command=words[0], cause=cause):
                    done = attempt(*words)
                    self.assertEqual(done.returncode, 2)
                    self.assertIn(str(bad), done.stderr)
                    self.assertIn(cause, done.stderr)
        self.assertEqual(self.out.read_text(), "earlier")

    def test_one_map_or_an_input_as_the_output_is_bad_usage(self) -> None:
        self.assertEqual(attempt("merge", first_map(), "--out", self.out).returncode, 2)
        self.assertEqual(attempt("merge", first_map(), first_map(), "--out", first_map()).returncode, 2)


if __name__ == "__main__":
    unittest.main()
