"""The Python module: conversions, errors, threads and its stubs."""

import ast
import copy
import gc
import pickle
import sys
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import orcvio
from orcvio_testing import scratch_folder, simulate

PIXELS = np.arange(4 * 6 * 3, dtype=np.uint8).reshape(4, 6, 3)


def small_calibration() -> orcvio.Calibration:
    calibration = orcvio.Calibration()
    calibration.lens.width, calibration.lens.height = 320, 240
    calibration.lens.focal_length = np.array([200.0, 200.0])
    calibration.lens.principal_point = np.array([160.0, 120.0])
    return calibration


def noise_frame(stamp: int) -> orcvio.Frame:
    return orcvio.Frame(stamp, np.random.default_rng(1).integers(256, size=(240, 320), dtype=np.uint8))


class ConversionTest(unittest.TestCase):
    def test_images_keep_their_pixels_whatever_their_strides(self) -> None:
        for pixels in (PIXELS, PIXELS[:, :, 1], PIXELS[::-1, ::2, ::-1], np.asfortranarray(PIXELS)):
            np.testing.assert_array_equal(orcvio.Frame(0, pixels).image, pixels)  # type: ignore[arg-type]

    def test_an_image_is_read_only_and_outlives_its_frame(self) -> None:
        image: Any = orcvio.Frame(0, PIXELS).image
        gc.collect()
        np.testing.assert_array_equal(image, PIXELS)
        self.assertFalse(image.flags.writeable)

    def test_unfit_images_and_poses_are_refused(self) -> None:
        unfit: list[Any] = [PIXELS / 255, PIXELS[:, :, :2], PIXELS[0, 0], PIXELS[None], PIXELS[:0], "frame.png"]
        for pixels in unfit:
            self.assertRaises(orcvio.InputError, orcvio.Frame, 0, pixels)
        for pose in (2 * np.eye(4), np.diag([1, 1, -1, 1]), np.full((4, 4), np.nan), np.eye(4) + np.eye(4, k=-3)):
            self.assertRaises(orcvio.InputError, setattr, orcvio.Object(), "world_from_object", pose)

    def test_matrices_keep_their_numbers_whatever_their_type_and_strides(self) -> None:
        numbers, estimate = np.arange(36).reshape(6, 6), orcvio.Estimate()
        matrices: list[Any] = [numbers, numbers.T, numbers[::-1].astype(">f4"), numbers.tolist()]
        for matrix in matrices:
            estimate.covariance = matrix
            np.testing.assert_array_equal(estimate.covariance, matrix)
        vectors: list[Any] = [(1, 2, 3), np.array([[1.0], [2], [3]]), numbers[0, 1:4]]
        for vector in vectors:
            self.assertEqual(orcvio.ImuSample(0, vector, vector).specific_force.tolist(), [1, 2, 3])
        for unfit in ((1, 2), [[1, 2, 3]], numbers, "123", None, [1, 2, [3]]):
            self.assertRaises(TypeError, setattr, estimate, "velocity", unfit)
        with self.assertRaisesRegex(ValueError, "read-only"):
            estimate.velocity[0] = 1

    def test_an_image_is_read_from_a_file(self) -> None:
        path = scratch_folder() / "mask.ppm"
        path.write_bytes(b"P6 6 4 255 " + PIXELS.tobytes())
        np.testing.assert_array_equal(orcvio.read_image(path), PIXELS[:, :, ::-1])

    def test_trajectories_go_to_a_file_and_back(self) -> None:
        stamps = np.array([1403636579763555584, 1403636579813555457])
        poses = np.array([np.eye(4), [[0, -1, 0, 1], [1, 0, 0, 2], [0, 0, 1, 3], [0, 0, 0, 1]]])
        path = scratch_folder() / "poses.tum"
        orcvio.write_trajectory(path, stamps, poses)
        np.testing.assert_allclose(np.loadtxt(path)[1, 1:], [1, 2, 3, 0, 0, 0.5**0.5, 0.5**0.5], atol=1e-6)
        np.testing.assert_array_equal(orcvio.read_trajectory(path)[0], stamps)
        np.testing.assert_allclose(orcvio.read_trajectory(path)[1], poses, atol=1e-6)

    def test_plain_data_can_be_pickled_and_printed(self) -> None:
        detection = orcvio.Detection("car", 0.5, np.array([1, 2, 3, 4], np.float32), [orcvio.Keypoint(3, (5, 6))])
        for record in (detection, small_calibration(), orcvio.Frame(7, PIXELS), orcvio.Estimate(), orcvio.Object()):
            self.assertEqual(repr(pickle.loads(pickle.dumps(record))), repr(record))
        self.assertIn("box=(1.0, 2.0, 3.0, 4.0), keypoints=[Keypoint(index=3,", repr(copy.copy(detection)))

    def test_a_rig_and_its_frames_keep_every_camera(self) -> None:
        rig, right = small_calibration(), small_calibration().camera(0)
        right.readout_time = 0.02
        rig.other_cameras = [right]
        right.image_topic = "/right"
        rig.set_camera(1, right)
        rig = pickle.loads(pickle.dumps(rig))
        self.assertEqual((rig.camera_count(), rig.readout_time, rig.camera(1).readout_time, rig.camera(1).image_topic),
                         (2, None, 0.02, "/right"))
        self.assertRaises(IndexError, rig.camera, 2)
        frame = copy.copy(orcvio.Frame(7, other_views=[orcvio.CameraView(), orcvio.CameraView(PIXELS)]))
        np.testing.assert_equal([frame.image, *(view.image for view in frame.other_views)], [None, None, PIXELS])


class EstimatorTest(unittest.TestCase):
    def test_bad_options_are_named(self) -> None:
        for key, value in (("filter.widow", 5), ("filter.window", 1), ("filter.window", 7.5),
                           ("filter.zero_velocity", "no"), ("objects.classes", 3)):
            self.assertRaisesRegex(orcvio.InputError, key, orcvio.Estimator, small_calibration(), {key: value})
        with self.assertRaisesRegex(orcvio.InputError, "absent.yaml"):
            orcvio.Estimator(small_calibration(), {"objects.classes": Path("absent.yaml")})

    def test_options_take_effect(self) -> None:
        changes = {"tracking.features": np.int32(30), "filter.zero_velocity": np.False_}
        estimator = orcvio.Estimator(small_calibration(), orcvio.default_options() | changes)
        self.assertEqual(estimator.add_frame(noise_frame(0)).status, orcvio.Status.STARTING)
        self.assertTrue(10 < len(estimator.features()) <= 30)

    def test_a_frame_of_the_wrong_size_is_a_value_error(self) -> None:
        with self.assertRaisesRegex(ValueError, "calibration is for 320 x 240"):
            orcvio.Estimator(small_calibration()).add_frame(orcvio.Frame(0, np.zeros((200, 200), np.uint8)))

    def test_the_gil_is_released(self) -> None:
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1000)  # Another thread now runs only if this one lets go.
        estimator, frame, working, seen = orcvio.Estimator(small_calibration()), noise_frame(0), threading.Event(), []
        other = threading.Thread(target=lambda: seen.append(working.wait()))
        other.start()
        working.set()
        while not seen and frame.stamp < 10**11:
            frame.stamp += 50_000_000
            estimator.add_frame(frame)
        self.assertEqual(seen, [True])
        other.join()

    def test_threads_may_share_an_estimator_and_map_along_known_poses(self) -> None:
        street = simulate("street", "--fast", "--duration", 8)
        recording = orcvio.Recording(street, detections=street / "detections.csv", poses=street / "groundtruth.tum")
        estimator = orcvio.Estimator(recording.calibration())
        with ThreadPoolExecutor(2) as pool:
            for step in recording:
                pool.submit(estimator.objects)
                assert step.world_from_imu is not None
                estimator.add_posed_frame(step.frame, step.world_from_imu, step.detections)
        estimator.finish()
        truth = np.array([true.world_from_object[:3, 3] for true in orcvio.read_objects(street / "true_objects.json")])
        errors = [np.linalg.norm(truth - found.world_from_object[:3, 3], axis=1).min() for found in estimator.objects()]
        self.assertGreater(len(errors), 2)
        self.assertLess(np.median(errors), 1)


def declared_names(body: list[ast.stmt]) -> set[str]:
    names = (ast.unparse(node.target) if isinstance(node, ast.AnnAssign) else getattr(node, "name", "_")
             for node in body)
    return {name for name in names if not name.startswith("_")}


def bound_names(owner: object) -> set[str]:
    return {name for name in vars(owner) if not name.startswith("_")} - {"name", "value"}


class StubTest(unittest.TestCase):
    def test_stubs_name_all_that_is_bound_and_nothing_else(self) -> None:
        body = ast.parse(Path(orcvio.__file__).with_name("_core.pyi").read_text()).body
        self.assertEqual(declared_names(body), bound_names(sys.modules["orcvio._core"]))
        self.assertEqual(declared_names(body), set(orcvio.__all__) - {"__version__"})
        classes = {node.name: node for node in body if isinstance(node, ast.ClassDef)}
        for name in classes.keys() & orcvio.__all__:
            shared = classes["_Readings"].body if "_Readings" in map(ast.unparse, classes[name].bases) else []
            self.assertEqual(declared_names(classes[name].body + shared), bound_names(getattr(orcvio, name)), name)


if __name__ == "__main__":
    unittest.main()
