"""What `orcvio run` and `orcvio config` promise of their status, their streams and their files."""

import json
import os
import pty
import resource
import signal
import subprocess
import unittest
from pathlib import Path

import numpy as np
import yaml

from flight import Flight, estimate, kitti_clip, orcvio
from orcvio_testing import DATA, MH01, ORCVIO, needs_mh01, run_program, scratch_folder

DETECTOR = DATA / "models/yolox_nano.onnx"


def contents(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.iterdir()}


class Usage(unittest.TestCase):
    def test_help_has_examples(self) -> None:
        for command in ("", "run", "check", "config"):
            outcome = orcvio(*command.split(), "--help")
            self.assertEqual(outcome.status, 0)
            self.assertIn("Examples:\n  orcvio ", outcome.stdout)

    def test_bad_usage_and_input_give_2(self) -> None:
        empty = scratch_folder()
        for arguments, message in (("", "Usage"), ("run .", "--out is required"),
                                   ("run . --out result --threads 0", "--threads"),
                                   ("run . --out result", "not a recording"), ("check absent", "absent: cannot open")):
            outcome = orcvio(*arguments.split(), cwd=empty)
            self.assertEqual((outcome.status, outcome.stdout), (2, ""))
            self.assertIn(message, outcome.stderr)

    def test_config_reads_what_it_prints(self) -> None:
        path, defaults = scratch_folder() / "options.yaml", orcvio("config").stdout
        path.write_text(defaults)
        self.assertEqual(orcvio("config", path).stdout, defaults)
        path.write_text("tracking:\n  features: 77\n")
        self.assertEqual(yaml.safe_load(orcvio("config", path).stdout)["tracking"]["features"], 77)
        path.write_text("tracking:\n  faetures: 77\n")
        self.assertRegex(orcvio("config", path).stderr, r"options.yaml:2: unknown option .*tracking.features")


@needs_mh01
class Results(unittest.TestCase):
    def test_files(self) -> None:
        flight = Flight(40)
        outcome = estimate(flight.write(), "--export", "kitti", "--export", "euroc", "--export", "ply")
        self.assertEqual(outcome.stderr, "")
        tum = np.loadtxt(outcome.folder / "trajectory.tum")
        np.testing.assert_allclose(np.loadtxt(outcome.folder / "trajectory.kitti")[:, 3::4], tum[:, 1:4], atol=1e-6)
        euroc = np.loadtxt(outcome.folder / "trajectory.csv", delimiter=",")
        np.testing.assert_allclose(euroc[:, 1:], tum[:, [1, 2, 3, 7, 4, 5, 6]])
        self.assertTrue((outcome.folder / "objects.ply").read_text().startswith("ply\n"))
        summary = outcome.summary
        self.assertEqual((summary["format_version"], summary["counts"]["frames"]), (1, 40))
        self.assertEqual(summary["options"], yaml.safe_load(orcvio("config").stdout))
        refined = outcome.folder / "calibration.yaml"
        camera_from_imu = yaml.safe_load(refined.read_text())["cam0"]["T_cam_imu"]
        np.testing.assert_allclose(camera_from_imu @ flight.imu_from_camera, np.eye(4), atol=0.02)
        self.assertEqual(estimate(flight.write(), "--calibration", refined).status, 0)

    def test_no_pose_gives_3_and_says_what_it_waited_for(self) -> None:
        outcome = estimate(Flight(3).write())
        self.assertEqual(outcome.status, 3)
        self.assertIn("never started; waiting for", outcome.stderr)

    def test_an_earlier_result_outlasts_no_pose_and_is_otherwise_replaced_whole(self) -> None:
        folder = estimate(Flight(20).write(), "--export", "ply").folder
        before = contents(folder)
        self.assertEqual(orcvio("run", Flight(3).write(), "--out", folder).status, 3)
        self.assertEqual(orcvio("run", MH01, "--out", folder, "--poses", folder / "trajectory.tum").status, 2)
        self.assertEqual(contents(folder), before)
        self.assertEqual(orcvio("run", Flight(20).write(), "--out", folder, "--no-report").status, 0)
        self.assertEqual(set(before) - set(contents(folder)), {"objects.ply"})

    def test_gaps_in_given_poses_and_boxes_beside_the_frame_are_named(self) -> None:
        flight, folder = Flight(60), scratch_folder()
        kept = flight.frames[:10] + flight.frames[50:]
        (folder / "poses.tum").write_text("".join(f"{stamp // 10**9}.{stamp % 10**9:09} 0 0 0 0 0 0 1\n"
                                                  for stamp, _ in kept))
        (folder / "boxes.csv").write_text("timestamp_ns,class,score,left,top,right,bottom\n"
                                          f"{kept[1][0]},car,0.9,900,600,1200,800\n")
        outcome = estimate(flight.write(), "--poses", folder / "poses.tum", "--detections", folder / "boxes.csv")
        self.assertEqual(len(outcome.positions), 20)
        self.assertIn("in a gap of the poses: 40 ", outcome.stderr)
        self.assertIn("outside the frame: 1;", outcome.stderr)

    def test_exported_detections_give_the_same_map_and_are_never_overwritten(self) -> None:
        clip, poses = kitti_clip(9), scratch_folder() / "poses.tum"
        poses.write_text("1317050411.5 0 0 0 0 0 0 1\n1317050412.5 8.5 0 0 0 0 0 1\n")
        first = run_program(clip, "--poses", poses, "--detector", DETECTOR, "--export", "detections")
        again = ("run", clip, "--poses", poses, "--detections", first / "detections.csv", "--out", first)
        detected = json.loads((first / "objects.json").read_text())["objects"]
        self.assertEqual(orcvio(*again, "--export", "detections").status, 2)
        self.assertEqual(orcvio(*again).status, 0)
        self.assertTrue((first / "detections.csv").exists())
        replayed = json.loads((first / "objects.json").read_text())["objects"]
        self.assertGreater(len(detected), 0)
        self.assertEqual(replayed, detected)

    def test_threads_do_not_change_the_result(self) -> None:
        poses = scratch_folder() / "poses.tum"
        poses.write_text("1317050411.5 0 0 0 0 0 0 1\n1317050412.5 8.5 0 0 0 0 0 1\n")
        self.assert_same_on_any_threads("odometry.tum", Flight(60).write())
        self.assert_same_on_any_threads("objects.json", kitti_clip(9), "--poses", poses, "--detector", DETECTOR)

    def assert_same_on_any_threads(self, name: str, recording: Path, *arguments: object) -> None:
        one, three = ((run_program(recording, *arguments, "--threads", count) / name).read_text() for count in (1, 3))
        self.assertGreater(len(one), 500)
        self.assertEqual(one, three)

    def test_full_disk_leaves_the_earlier_result(self) -> None:
        folder = estimate(Flight(20).write()).folder
        before = contents(folder)
        outcome = orcvio("run", Flight(60).write(), "--out", folder, "--no-report",
                         preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5500, 5500)))
        self.assertEqual(outcome.status, 2)
        self.assertIn("cannot write", outcome.stderr)
        self.assertEqual(contents(folder), before)

    def stop_once_tracking(self, folder: Path, how: signal.Signals) -> tuple[int, bytes]:
        """Runs on a terminal, whose progress bar tells when."""
        ours, theirs = pty.openpty()
        with subprocess.Popen([ORCVIO, "run", MH01, "--out", folder, "--threads", "1", "--no-report"], stderr=theirs,
                              stdout=subprocess.DEVNULL, env=os.environ | {"TERM": "xterm"}) as process:
            os.close(theirs)
            shown = b""
            while b"tracking" not in shown:
                shown += os.read(ours, 4096)
            process.send_signal(how)
        os.close(ours)
        return process.returncode, shown

    def test_kill_changes_nothing_and_ctrl_c_keeps_everything_so_far(self) -> None:
        folder = estimate(Flight(20).write()).folder
        before = contents(folder)
        self.assertEqual(self.stop_once_tracking(folder, signal.SIGKILL)[0], -signal.SIGKILL)
        self.assertEqual(contents(folder), before)

        status, shown = self.stop_once_tracking(folder, signal.SIGINT)
        self.assertEqual(status, 130)
        self.assertRegex(shown, rb"\r\[=* *\] +\d+%  \d+ frames  \d+/s  \d+:\d\d left")
        self.assertIn(b"interrupted: the results end at frame", contents(folder)["summary.json"])
        lines = (folder / "odometry.tum").read_text().splitlines()
        self.assertTrue(0 < len(lines) < 590)
        self.assertEqual(lines, estimate(Flight(len(lines) + 20).write()).odometry.splitlines()[:len(lines)])


if __name__ == "__main__":
    unittest.main()
