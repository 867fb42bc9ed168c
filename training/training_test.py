"""Checks the labels against scenes whose answer is known, and that training is repeatable."""

import importlib.util
import unittest
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from crops import CROP_SIDE, Crop, behind_others, read_classes, view_labels
from orcvio_testing import scratch_folder
from samples import CLUTTERED, INPUT_SIDE, add_clutter, cut_out

CLASSES = {entry.name: entry for entry in read_classes(Path(__file__).resolve().parents[1] / "models/classes.yaml")}
SIZE = np.array([3.9, 1.6, 1.5])
HEADLIGHT_LEFT, HEADLIGHT_RIGHT = 4, 5


def camera_at(degrees: float, distance: float = 12) -> np.ndarray:
    """Looks level at an object from a bearing, which is measured from its front towards its left."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    intrinsics = np.array([[200, 0, 47.5], [0, 200, 47.5], [0, 0, 1]])
    return np.asarray(intrinsics @ [[-sin, cos, 0, 0], [0, 0, -1, 0], [-cos, -sin, 0, distance]])


def car_with_a_lit_left_headlight(degrees: float = 30) -> Crop:
    x, y, depth = camera_at(degrees) @ [1.99, 0.58, -0.05, 1]
    rows, columns = np.mgrid[:CROP_SIDE, :CROP_SIDE]
    glow = (250 * np.exp(-((columns - x / depth) ** 2 + (rows - y / depth) ** 2) / 10)).astype(np.uint8)
    box = np.array([12.0, 30, 84, 64])
    return Crop(CLASSES["car"], cv2.merge([glow] * 3), box, box, SIZE, camera_at(degrees), "", False)


class LabelTest(unittest.TestCase):
    def test_a_keypoint_follows_its_pixels_and_changes_side_in_a_mirror(self) -> None:
        crop = car_with_a_lit_left_headlight()
        warp = np.array([[1.05, -0.1], [0.1, 0.95]])
        pictures, _, _, keypoints = cut_out([crop] * 2, [crop.pixels] * 2, np.array([crop.box + 2] * 2),
                                            np.array([warp, warp * [-1, 1]]))
        for pixels, place in zip(pictures, (keypoints[0, 0, HEADLIGHT_LEFT], keypoints[1, 0, HEADLIGHT_RIGHT])):
            moments = cv2.moments(pixels[..., 0])
            centroid = np.array([moments["m10"], moments["m01"]]) / moments["m00"]
            np.testing.assert_allclose((place + 1) * INPUT_SIDE / 2 - 0.5, centroid, atol=0.1)

    def test_neighbouring_views_share_a_corner(self) -> None:
        shares, _ = view_labels(CLASSES["car"], np.array([SIZE] * 3), np.array([camera_at(a) for a in (10, 135, -90)]))
        np.testing.assert_allclose(shares, np.array([[1, 0, 0, 0], [0, 0.5, 0.5, 0], [0, 0, 0, 1]]), atol=1e-9)

    def test_a_symmetric_object_has_the_same_labels_from_behind(self) -> None:
        shares, keypoints = view_labels(CLASSES["barrier"], np.array([SIZE] * 2),
                                        np.array([camera_at(40), camera_at(220)]))
        np.testing.assert_allclose(shares[0], shares[1])
        np.testing.assert_allclose(keypoints[0, :2], keypoints[1, :2])

    def test_only_a_nearer_car_cuts_a_box(self) -> None:
        far = car_with_a_lit_left_headlight()
        # In its own crop, the near car is half as large as in the far car's, where it spans -20 to 40.
        near = replace(far, box=np.array([-10.0, 10, 20, 40]),
                       pixel_from_object=np.diag([0.5, 0.5, 1]) @ camera_at(0, 6))
        np.testing.assert_allclose(behind_others(far, [far, near]).visible_box, [40, 30, 84, 64])
        np.testing.assert_allclose(behind_others(near, [far, near]).visible_box, near.box)

    def test_clutter_hides_renders_and_spares_real_crops(self) -> None:
        render = replace(car_with_a_lit_left_headlight(), pixels=np.ones((CROP_SIDE, CROP_SIDE, 3), np.uint8))
        crops = [render, replace(render, drive="2011_09_26_drive_0001")] * 200
        pictures = [np.zeros((INPUT_SIDE, INPUT_SIDE, 3), np.uint8) for _ in crops]
        add_clutter(crops, pictures, np.full((len(crops), 2), 0.8), np.random.default_rng(0))
        hidden = np.mean(pictures, axis=(1, 2, 3))
        self.assertAlmostEqual(np.mean(hidden[::2] > 0.05), CLUTTERED, delta=0.1)
        self.assertFalse(hidden[1::2].any())


@unittest.skipUnless(importlib.util.find_spec("torch") and importlib.util.find_spec("onnx"), "needs PyTorch and ONNX")
class TrainingTest(unittest.TestCase):
    def test_held_out_drives_are_never_trained_on(self) -> None:
        from train import training_cars

        crop = car_with_a_lit_left_headlight()
        crops = [replace(crop, drive=f"2011_09_26_drive_{number:04}") for number in (1, 14, 56, 95)]
        self.assertEqual({car.drive for car in training_cars(crops)}, {"2011_09_26_drive_0001"})

    def test_an_interrupted_run_ends_with_the_same_weights(self) -> None:
        import torch
        from network import KeypointNetwork
        from optimise import Stage, optimise

        torch.set_num_threads(1)
        folder = scratch_folder()
        cars = [car_with_a_lit_left_headlight(degrees) for degrees in (0, 100, 200)]

        def weights_after(steps: int, checkpoint: str) -> list[float]:
            torch.manual_seed(0)
            network = KeypointNetwork([CLASSES["car"]])
            optimise(network, Stage([(cars, 4)], steps, 0, seed=1, bfloat16=False, checkpoint=folder / checkpoint))
            return [float(weights.double().sum()) for weights in network.state_dict().values()]

        halfway = weights_after(2, "resumed.pt")
        whole = weights_after(4, "whole.pt")
        self.assertNotEqual(halfway, whole)
        self.assertEqual(weights_after(4, "resumed.pt"), whole)


if __name__ == "__main__":
    unittest.main(buffer=True)
