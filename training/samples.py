"""Turns a crop into what the network meets in use: a detector's box, another camera, something in the way."""

from dataclasses import dataclass

import cv2
import numpy as np

from crops import CROP_SIDE, Crop, view_labels

# These three, and `network_inputs`, must agree with src/frontend/detection/keypoint_network.cpp.
INPUT_SIDE = 64
CONTEXT = 1.15  # The input's side over the box's longer side.
BEYOND_FRAME = 114

CLUTTERED = 0.3  # The share of renders that `add_clutter` hides.
CELL_CENTRES = (2 * np.arange(INPUT_SIDE) + 1) / INPUT_SIDE - 1


@dataclass(frozen=True)
class Samples:
    """N inputs of one class with their labels. Places run from -1 to 1 across an input."""
    images: np.ndarray  # N x INPUT_SIDE x INPUT_SIDE x 4
    shares: np.ndarray  # N x VIEWS
    keypoints: np.ndarray  # N x VIEWS x K x 2


def network_inputs(pictures: list[np.ndarray], half_boxes: np.ndarray) -> np.ndarray:
    """Standardised BGR, so that exposure does not matter, and the box, which says which object is meant."""
    inside = np.clip(0.5 + (half_boxes[..., None] - np.abs(CELL_CENTRES)) * INPUT_SIDE / 2, 0, 1).astype(np.float32)
    inputs = np.empty((len(pictures), INPUT_SIDE, INPUT_SIDE, 4), np.float32)
    for pixels, (columns, rows), merged in zip(pictures, inside, inputs):
        mean, deviation = (value.item() for value in cv2.meanStdDev(pixels.reshape(INPUT_SIDE, -1)))
        cv2.merge([(pixels - mean) / (deviation + 4), rows[:, None] * columns], merged)
    return inputs


def partly_visible_boxes(crops: list[Crop], random: np.random.Generator) -> np.ndarray:
    """A detector's box ends somewhere between the last that it sees of an object and the object's true end."""
    whole, visible = np.array([(crop.box, crop.visible_box) for crop in crops]).transpose(1, 0, 2)
    return whole + random.random((len(crops), 1)) * (visible - whole)


def jitter(boxes: np.ndarray, random: np.random.Generator) -> np.ndarray:
    spread = random.uniform(0.01, 0.07, (len(boxes), 1)) * np.tile(boxes[:, 2:] - boxes[:, :2], 2)
    return boxes + spread * np.clip(random.normal([-0.2, -0.2, 0.2, 0.2], size=boxes.shape), -2.5, 2.5)


def hide_side(pixels: np.ndarray, box: np.ndarray, cover: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Covers the left, right or bottom with another crop, or with the grey beyond a frame's border. Moves `box`."""
    edge = (0, 2, 3)[random.integers(3)]
    cut = box[edge] + random.uniform(0.1, 0.4) * (box[edge - 2] - box[edge])
    line = int(min(max(cut, 1), CROP_SIDE - 1))
    at_border = random.random() < 0.15
    top = 0 if at_border else int(random.uniform(0, 0.5 * CROP_SIDE))
    region = {0: np.s_[top:, :line], 2: np.s_[top:, line:], 3: np.s_[line:, :]}[edge]
    pixels = pixels.copy()
    pixels[region] = BEYOND_FRAME if at_border else np.roll(cover, random.integers(-30, 30, 2), (0, 1))[region]
    if at_border or random.random() < 0.7:
        box[edge] = cut  # A detector mostly boxes only what it sees.
    return pixels


def hide_patch(pixels: np.ndarray, cover: np.ndarray, random: np.random.Generator) -> None:
    """A post or a passer-by. It also keeps the network from knowing a car by one detail."""
    width = int(random.uniform(4, 22))
    height = min(int(random.uniform(200, 500) / width), INPUT_SIDE)
    x, y, from_x, from_y = (random.random(4) * (INPUT_SIDE - np.array([width, height] * 2))).astype(int)
    pixels[y:y + height, x:x + width] = cover[from_y:from_y + height, from_x:from_x + width]


def add_clutter(crops: list[Crop], pictures: list[np.ndarray], half_boxes: np.ndarray,
                random: np.random.Generator) -> None:
    """Hides much of some renders and leaves their boxes whole, as furniture does. Real crops have their own clutter."""
    for i in np.flatnonzero(random.random(len(crops)) < [0 if crop.drive else CLUTTERED for crop in crops]):
        half_box = half_boxes[i] * INPUT_SIDE / 2
        centre = INPUT_SIDE / 2 + half_box * random.uniform([-0.8, -0.2], [0.8, 0.8])
        outline = cv2.boxPoints((tuple(centre), tuple(half_box * random.uniform(1, 2.6, 2)), random.normal(0, 20)))
        mask = cv2.fillConvexPoly(np.zeros((INPUT_SIDE, INPUT_SIDE), np.uint8), outline.astype(np.int32), 1)
        cover = np.roll(crops[i - 1].pixels, random.integers(CROP_SIDE, size=2), (0, 1))
        cv2.copyTo(cover[:INPUT_SIDE, :INPUT_SIDE], mask, pictures[i])


def other_cameras(pictures: list[np.ndarray], random: np.random.Generator) -> list[np.ndarray]:
    """Changes resolution, tone curve, exposure, colour and noise."""
    count = len(pictures)
    gamma, gain = np.exp(random.normal(0, 0.25, (2, count, 1)))
    curves = np.minimum(255, 255 * gain * np.linspace(0, 1, 256) ** gamma).astype(np.float32)
    saturation = random.uniform(0.6, 1.5, (count, 1, 1)) * (random.random((count, 1, 1)) > 0.2)
    mixing = np.eye(3) + random.normal(0, 0.05, (count, 3, 3))
    swapped = random.random(count) < 0.25
    mixing[swapped] = mixing[swapped][:, [1, 0, 2]]  # Gives new paints, and leaves tail lights red.
    colours = saturation * mixing + (1 - saturation) * np.array([0.11, 0.59, 0.3])
    noise = random.random((INPUT_SIDE, INPUT_SIDE, 3), np.float32) - 0.5
    results = []
    for pixels, curve, colour in zip(pictures, curves, colours):
        if random.random() < 0.3:
            pixels = cv2.GaussianBlur(pixels, (5, 5), random.uniform(0.4, 1.3), sigmaY=random.uniform(0.4, 1.3))
        pixels = cv2.transform(cv2.LUT(pixels, curve), colour)
        results.append(pixels + random.uniform(0, 20) * noise if random.random() < 0.3 else pixels)
    return results


def cut_out(crops: list[Crop], pictures: list[np.ndarray], boxes: np.ndarray,
            warps: np.ndarray) -> tuple[list[np.ndarray], np.ndarray, np.ndarray, np.ndarray]:
    """The square around each box, after a 2 x 2 warp about its centre: pixels, half the box, shares and keypoints."""
    extents, centres = boxes[:, 2:] - boxes[:, :2], (boxes[:, :2] + boxes[:, 2:]) / 2
    half_sides = CONTEXT * extents.max(1, keepdims=True) / 2
    place_from_pixel = np.tile(np.eye(3), (len(crops), 1, 1))
    place_from_pixel[:, :2, :2] = warps / half_sides[..., None]
    place_from_pixel[:, :2, 2:] = -place_from_pixel[:, :2, :2] @ centres[..., None]
    input_from_pixel = place_from_pixel[:, :2] * INPUT_SIDE / 2 + [0, 0, (INPUT_SIDE - 1) / 2]
    pictures = [cv2.warpAffine(pixels, matrix, (INPUT_SIDE, INPUT_SIDE), borderMode=cv2.BORDER_REPLICATE)
                for pixels, matrix in zip(pictures, input_from_pixel)]
    place_from_object = place_from_pixel @ np.array([crop.pixel_from_object for crop in crops])
    place_from_object[warps[:, 0, 0] < 0, :, 1] *= -1  # In a mirror, left and right change places.
    half_boxes = np.abs(warps.diagonal(axis1=1, axis2=2)) * extents / 2 / half_sides
    shares, keypoints = view_labels(crops[0].object_class, np.array([crop.size for crop in crops]), place_from_object)
    return pictures, half_boxes, shares, keypoints


def training_samples(crops: list[Crop], random: np.random.Generator, cluttered: bool) -> Samples:
    """The crops must be of one class. They also serve to hide each other."""
    count = len(crops)
    boxes = partly_visible_boxes(crops, random)
    pictures = [crop.pixels for crop in crops]
    for i in np.flatnonzero(random.random(count) < 0.25):
        if not crops[i].mostly_hidden:
            pictures[i] = hide_side(pictures[i], boxes[i], crops[i - 1].pixels, random)
    roll = random.normal(0, [0.05 if crop.drive else 0.08 for crop in crops])
    stretch = np.exp(random.normal(0, 0.05, (count, 1, 2)))
    stretch[random.random(count) < 0.5, :, 0] *= -1
    warps = np.array([[np.cos(roll), -np.sin(roll)], [np.sin(roll), np.cos(roll)]]).transpose(2, 0, 1) * stretch
    pictures, half_boxes, shares, keypoints = cut_out(crops, pictures, jitter(boxes, random), warps)
    for i in np.flatnonzero(random.random(count) < [0.4 if crop.drive else 0.15 for crop in crops]):
        hide_patch(pictures[i], crops[i - 1].pixels, random)
    if cluttered:
        add_clutter(crops, pictures, half_boxes, random)
    return Samples(network_inputs(other_cameras(pictures, random), half_boxes), shares, keypoints)


def validation_samples(crops: list[Crop], random: np.random.Generator, grey: bool = False) -> Samples:
    """The crops of one class as they are, but for a detector's errors in the box and clutter in front of renders."""
    boxes = jitter(partly_visible_boxes(crops, random), random)
    pictures, half_boxes, shares, keypoints = cut_out(crops, [crop.pixels for crop in crops], boxes,
                                                      np.tile(np.eye(2), (len(crops), 1, 1)))
    add_clutter(crops, pictures, half_boxes, random)
    if grey:
        pictures = [cv2.cvtColor(cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY), cv2.COLOR_GRAY2BGR) for pixels in pictures]
    return Samples(network_inputs([pixels.astype(np.float32) for pixels in pictures], half_boxes), shares, keypoints)
