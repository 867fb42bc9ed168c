"""Sheets of object crops, and the keypoint labels that follow from each crop's size and projection."""

import csv
import math
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np
import yaml

CROP_SIDE = 96
VIEWS = 4  # The network answers once for each side from which an object may be seen: front, left, rear and right.
VIEW_OVERLAP = math.pi / 4
MOST_HIDDEN = 0.6  # Of a box's width. A detector seldom finds an object that shows less.


@dataclass(frozen=True, eq=False)
class ObjectClass:
    name: str
    keypoints: np.ndarray  # K x 3, as shares of the length, width and height.
    symmetric: bool


@dataclass(frozen=True)
class Crop:
    object_class: ObjectClass
    pixels: np.ndarray  # BGR
    box: np.ndarray  # Left, top, right and bottom, hidden parts included.
    visible_box: np.ndarray  # Less the side that a nearer car hides.
    size: np.ndarray
    pixel_from_object: np.ndarray  # 3 x 4
    drive: str  # Empty for a render.
    mostly_hidden: bool


def read_classes(path: Path) -> list[ObjectClass]:
    return [
        ObjectClass(entry["name"], np.array(list(entry["keypoints"].values())) / entry["size"],
                    entry.get("symmetry", 1) == 2)
        for entry in yaml.safe_load(path.read_text())["classes"] if entry.get("keypoints")
    ]


def read_crops(table: Path, classes: list[ObjectClass]) -> list[Crop]:
    """Reads a table of crops and the sheets beside it. Without a `class` column, they are all cars."""
    by_name = {object_class.name: object_class for object_class in classes}
    sheets = {int(path.stem.split("_")[1]): cv2.imread(str(path)) for path in table.parent.glob("sheet_*")}

    def parse(row: dict[str, str]) -> Crop:
        top, left = int(row["row"]) * CROP_SIDE, int(row["col"]) * CROP_SIDE
        box = np.array([float(row[f"box_{edge}"]) for edge in ("left", "top", "right", "bottom")])
        return Crop(
            object_class=by_name[row.get("class", "car")],
            pixels=sheets[int(row["sheet"])][top:top + CROP_SIDE, left:left + CROP_SIDE],
            box=box,
            visible_box=box,
            size=np.array([float(row[side]) for side in ("length", "width", "height")]),
            pixel_from_object=np.array([[float(row[f"p{i}{j}"]) for j in range(4)] for i in range(3)]),
            drive=row.get("raw_drive", ""),
            mostly_hidden=row.get("occluded") == "2")

    frames = defaultdict(list)
    with table.open() as stream:
        for number, row in enumerate(csv.DictReader(stream)):
            frames[row.get("source_frame", number)].append(parse(row))
    return [behind_others(crop, frame) for frame in frames.values() for crop in frame]


def behind_others(crop: Crop, frame: list[Crop]) -> Crop:
    """Cuts the visible box where the nearer objects of the same frame cover its left or right side."""
    def intrinsics(of: Crop) -> np.ndarray:
        rows = of.pixel_from_object[:, :3]
        centre = rows[:2] @ rows[2]
        return np.stack([np.sqrt((rows[:2] ** 2).sum(1) - centre ** 2), centre])

    left, top, right, bottom = crop.box
    for other in frame:
        if other.pixel_from_object[2, 3] >= crop.pixel_from_object[2, 3]:
            continue
        (focal, centre), (other_focal, other_centre) = intrinsics(crop), intrinsics(other)
        cover = ((other.box.reshape(2, 2) - other_centre) / other_focal * focal + centre).ravel()
        if min(bottom, cover[3]) - max(top, cover[1]) < 0.6 * (bottom - top):
            continue
        if cover[0] <= crop.box[0]:
            left = max(left, cover[2])
        elif cover[2] >= crop.box[2]:
            right = min(right, cover[0])
    most = MOST_HIDDEN * (crop.box[2] - crop.box[0])
    left, right = min(left, crop.box[0] + most), max(right, crop.box[2] - most)
    return replace(crop, visible_box=np.array([left, top, right, bottom])) if right - left > most / 2 else crop


def view_labels(object_class: ObjectClass, sizes: np.ndarray,
                pixel_from_object: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each view's share of N sightings (N x VIEWS; rows sum to 1), and its keypoints (N x VIEWS x K x 2).

    A symmetric object is turned so that it shows its front or its left, which leaves no ambiguity within a view.
    """
    linear, offset = pixel_from_object[..., :3], pixel_from_object[..., 3:]
    camera = -np.linalg.solve(linear, offset)
    turns = np.arctan2(camera[:, 1], camera[:, 0]) - np.arange(VIEWS) * 2 * math.pi / VIEWS
    away = np.abs((turns + math.pi) % (2 * math.pi) - math.pi)
    shares = np.clip(0.5 + (math.pi / VIEWS - away) / VIEW_OVERLAP, 0, 1)
    points = np.repeat(object_class.keypoints * sizes[:, None, None], VIEWS, axis=1)
    if object_class.symmetric:
        near, far = shares[:, :2], shares[:, 2:]
        points[:, :2, :, :2] *= np.where(far > near, -1, 1)[..., None, None]
        shares = np.hstack([near + far, np.zeros_like(far)])
    projected = np.einsum("nij,nvkj->nvki", linear, points) + offset[:, None, None, :, 0]
    return shares, projected[..., :2] / np.maximum(projected[..., 2:], 1e-3)
