"""LiveEstimator from Python: its results, its callback's exceptions, and each way in which it ends."""

import functools
import queue
import sys
import threading
import unittest
from collections import deque
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import orcvio
from orcvio_testing import run, simulate

MILLISECOND = 1_000_000
PATIENCE = 60  # Seconds. Only a failure waits for so long.


@functools.cache
def lab() -> Path:
    return simulate("lab", "--fast", "--duration", 4, "--start", 5)


def new_estimator() -> orcvio.Estimator:
    return orcvio.Estimator(orcvio.Recording(lab()).calibration())


def give_frame(live: orcvio.LiveEstimator, stamp: int) -> None:
    """An empty one, with the sample that lets it through."""
    live.add_frame(orcvio.Frame(stamp * MILLISECOND))
    live.add_imu(orcvio.ImuSample((stamp + 1) * MILLISECOND, (0, 0, 0), (0, 0, 9.81)))


class LiveTest(unittest.TestCase):
    def test_gives_a_true_pose_at_every_sample_and_maps_late_detections(self) -> None:
        recording = orcvio.Recording(lab(), detections=lab() / "detections.csv")
        steps, estimator = list(recording), new_estimator()
        estimator.start_from(recording.true_state(steps[0].frame.stamp))
        truth = dict(zip(*orcvio.read_trajectory(lab() / "groundtruth.tum")))
        samples, poses = deque(sample for step in steps for sample in step.imu), {}
        lengths: queue.Queue[int] = queue.Queue()
        with orcvio.LiveEstimator(estimator, lambda estimate, view: lengths.put(len(view.trajectory()[0]))) as live:
            self.assertRaisesRegex(RuntimeError, "LiveEstimator has", estimator.objects)
            for count, step in enumerate(steps[:-2], 1):
                live.add_view(0, step.frame.stamp, orcvio.CameraView(features=step.frame.features))
                while samples[0].stamp < step.frame.stamp + 30 * MILLISECOND:
                    estimate = live.add_imu(samples.popleft())
                    if estimate.has_pose:
                        poses[estimate.stamp] = estimate.world_from_imu
                self.assertEqual(lengths.get(timeout=PATIENCE), count)
                live.add_detections(step.frame.stamp, step.detections)
            self.assertEqual(live.inspect(lambda view: len(view.trajectory()[0])), count)
            self.assertRaisesRegex(RuntimeError, "cannot end its own", live.inspect, lambda view: live.close())
            self.assertIs(live.finish(), estimator)
        errors = [np.abs(pose - truth[stamp]).max() for stamp, pose in poses.items() if stamp in truth]
        self.assertTrue(len(poses) > 700 and len(errors) > 70 and max(errors) < 0.15, (len(poses), errors))
        self.assertEqual(live.dropped_frames(), 0)
        self.assertGreater(len(estimator.objects()), 1)

    def test_a_stalled_callback_holds_up_nothing_and_frames_are_dropped(self) -> None:
        stalled, resumed, seen = threading.Event(), threading.Event(), []

        def on_frame(estimate: orcvio.Estimate, view: orcvio.EstimatorView) -> None:
            seen.append((estimate, view))
            stalled.set()
            resumed.wait(PATIENCE)

        live = orcvio.LiveEstimator(new_estimator(), on_frame)
        live.add_imu(orcvio.ImuSample(600 * MILLISECOND, (0, 0, 0), (0, 0, 9.81)))
        for stamp in range(50, 550, 50):
            live.add_frame(orcvio.Frame(stamp * MILLISECOND))
            stalled.wait(PATIENCE)
        resumed.set()
        live.finish()
        self.assertEqual([estimate.stamp // MILLISECOND for estimate, _ in seen], [50, 400, 450, 500])
        self.assertEqual(live.dropped_frames(), 6)
        self.assertRaisesRegex(RuntimeError, "only during its callback", seen[0][1].objects)

    def test_the_callbacks_exception_reaches_the_next_call_or_is_printed_at_the_end(self) -> None:
        called = threading.Semaphore(0)

        def on_frame(estimate: orcvio.Estimate, view: orcvio.EstimatorView) -> None:
            called.release()
            live.finish()

        live = orcvio.LiveEstimator(new_estimator(), on_frame)
        live.add_frame(orcvio.Frame(10 * MILLISECOND))
        give_frame(live, 50)
        called.acquire(timeout=PATIENCE)
        called.acquire(timeout=PATIENCE)  # So the first call is over.
        self.assertRaisesRegex(RuntimeError, "cannot end its own", live.add_frame, orcvio.Frame(100 * MILLISECOND))
        with mock.patch("sys.unraisablehook") as printed:
            live.finish()
        printed.assert_called_once()

    def test_bad_arguments_are_refused_and_input_after_the_end_is_ignored(self) -> None:
        estimator = new_estimator()
        not_callable: Any = 3
        self.assertRaises(TypeError, orcvio.LiveEstimator, estimator, not_callable)
        with orcvio.LiveEstimator(estimator) as live:
            self.assertRaises(RuntimeError, orcvio.LiveEstimator, estimator)
            self.assertRaises(orcvio.InputError, live.add_view, 1, 0, orcvio.CameraView())
        give_frame(live, 50)
        self.assertFalse(live.add_imu(orcvio.ImuSample(0, (0, 0, 0), (0, 0, 0))).has_pose)
        self.assertRaisesRegex(RuntimeError, "ended already", live.finish)

    def test_a_program_may_exit_during_the_callback(self) -> None:
        script = ("import threading, time; from live_test import *; called = threading.Event(); "
                  "give_frame(orcvio.LiveEstimator(new_estimator(), "
                  "lambda *_: (called.set(), time.sleep(0.2), print('done'))), 50); called.wait()")
        self.assertEqual(run(sys.executable, "-B", "-c", script, cwd=Path(__file__).parent, timeout=PATIENCE), "done\n")


if __name__ == "__main__":
    unittest.main()
