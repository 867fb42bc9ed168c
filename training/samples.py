"""Turns a crop into what the network meets in use: a detector's box, another camera, something in the way."""

from dataclasses import dataclass

import cv2
import numpy as np

from crops import CROP_SIDE, Crop, view_labels

# These three, and `network_input`, must agree with src/perception/keypoint_network.cpp.
INPUT_SIDE = 64
CONTEXT = 1.15  # The input's side over the box's longer side.
BEYOND_FRAME = 114

CELL_CENTRES = (2 * np.arange(INPUT_SIDE) + 1) / INPUT_SIDE - 1


@dataclass(frozen=True)
class Sample:
    """Places run from -1 to 1 across the input."""
    image: np.ndarray  # INPUT_SIDE x INPUT_SIDE x 4
    shares: np.ndarray  # VIEWS
    keypoints: np.ndarray  # VIEWS x K x 2


def network_input(pixels: np.ndarray, half_box: np.ndarray) -> np.ndarray:
    """Standardised BGR, so that exposure does not matter, and the box, which says which object is meant."""
    mean, deviation = (float(value) for value in cv2.meanStdDev(pixels.reshape(INPUT_SIDE, -1)))
    columns, rows = np.clip(0.5 + (half_box[:, None] - np.abs(CELL_CENTRES)) * INPUT_SIDE / 2, 0, 1).astype(np.float32)
    return cv2.merge([(pixels - mean) / (deviation + 4), np.outer(rows, columns)])


def detector_box(box: np.ndarray, random: np.random.Generator) -> np.ndarray:
    spread = random.uniform(0.01, 0.07) * np.tile(box[2:] - box[:2], 2)
    return box + spread * np.clip(random.normal([-0.2, -0.2, 0.2, 0.2]), -2.5, 2.5)


def hide_part(pixels: np.ndarray, box: np.ndarray, cover: np.ndarray,
              random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Covers the left, right or bottom with another crop, or with the grey beyond a frame's border."""
    edge = random.choice([0, 2, 3])
    cut = box[edge] + random.uniform(0.1, 0.45) * (box[edge - 2] - box[edge])
    line = int(np.clip(cut, 1, CROP_SIDE - 1))
    at_border = random.random() < 0.3
    top = 0 if at_border else int(random.uniform(0, 0.5 * CROP_SIDE))
    region = {0: np.s_[top:, :line], 2: np.s_[top:, line:], 3: np.s_[line:]}[edge]
    pixels, box = pixels.copy(), box.copy()
    pixels[region] = BEYOND_FRAME if at_border else np.roll(cover, random.integers(-30, 30, 2), (0, 1))[region]
    if at_border or random.random() < 0.7:
        box[edge] = cut  # A detector mostly boxes only what it sees.
    return pixels, box


def other_camera(pixels: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Changes resolution, tone curve, exposure, colour and noise."""
    if random.random() < 0.3:
        pixels = cv2.GaussianBlur(pixels, (5, 5), random.uniform(0.4, 1.3), sigmaY=random.uniform(0.4, 1.3))
    gamma, gain = np.exp(random.normal(0, 0.25, 2))
    pixels = cv2.LUT(pixels, np.minimum(255, 255 * gain * np.linspace(0, 1, 256) ** gamma).astype(np.float32))
    saturation = 0 if random.random() < 0.25 else random.uniform(0.6, 1.4)
    colour = saturation * (np.eye(3) + random.normal(0, 0.05, (3, 3))) + (1 - saturation) * np.array([0.11, 0.59, 0.3])
    pixels = cv2.transform(pixels, colour)
    if random.random() < 0.3:
        pixels += random.uniform(0, 20) * (random.random(pixels.shape, np.float32) - 0.5)
    return pixels


def cut_out(crop: Crop, pixels: np.ndarray, box: np.ndarray, warp: np.ndarray) -> tuple[np.ndarray, ...]:
    """The square around a box, after a 2 x 2 `warp` about its centre: pixels, half the box, shares and keypoints."""
    half_side = CONTEXT * max(box[2:] - box[:2]) / 2
    place_from_pixel = np.eye(3)
    place_from_pixel[:2, :2] = warp / half_side
    place_from_pixel[:2, 2] = -place_from_pixel[:2, :2] @ (box[:2] + box[2:]) / 2
    input_from_pixel = place_from_pixel[:2] * INPUT_SIDE / 2
    input_from_pixel[:, 2] += (INPUT_SIDE - 1) / 2
    pixels = cv2.warpAffine(pixels, input_from_pixel, (INPUT_SIDE, INPUT_SIDE), borderMode=cv2.BORDER_REPLICATE)
    place_from_object = place_from_pixel @ crop.pixel_from_object
    if warp[0, 0] < 0:
        place_from_object[:, 1] *= -1  # In a mirror, left and right change places.
    half_box = np.abs(np.diag(warp)) * (box[2:] - box[:2]) / 2 / half_side
    return (pixels, half_box, *view_labels(crop.object_class, crop.size, place_from_object))


def training_sample(crop: Crop, cover: Crop, random: np.random.Generator) -> Sample:
    pixels, box = crop.pixels, crop.box
    if random.random() < 0.3:
        pixels, box = hide_part(pixels, box, cover.pixels, random)
    roll = random.normal(0, 0.05 if crop.drive else 0.08)
    stretch = np.exp(random.normal(0, 0.04, 2)) * [random.choice([-1, 1]), 1]
    warp = np.array([[np.cos(roll), -np.sin(roll)], [np.sin(roll), np.cos(roll)]]) * stretch
    pixels, half_box, shares, keypoints = cut_out(crop, pixels, detector_box(box, random), warp)
    return Sample(network_input(other_camera(pixels, random), half_box), shares, keypoints)


def validation_sample(crop: Crop, random: np.random.Generator, grey: bool = False) -> Sample:
    """The crop as it is, but for a detector's errors in the box."""
    pixels, half_box, shares, keypoints = cut_out(crop, crop.pixels, detector_box(crop.box, random), np.eye(2))
    if grey:
        pixels = cv2.cvtColor(cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY), cv2.COLOR_GRAY2BGR)
    return Sample(network_input(pixels.astype(np.float32), half_box), shares, keypoints)
