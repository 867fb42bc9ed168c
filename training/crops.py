"""Sheets of object crops, and the keypoint labels that follow from each crop's size and projection."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
import yaml

CROP_SIDE = 96
VIEWS = 4  # The network answers once for each side from which an object may be seen: front, left, rear and right.
VIEW_OVERLAP = math.pi / 4


@dataclass(frozen=True, eq=False)
class ObjectClass:
    name: str
    keypoints: np.ndarray  # K x 3, as shares of the length, width and height.
    symmetric: bool


@dataclass(frozen=True)
class Crop:
    object_class: ObjectClass
    pixels: np.ndarray  # BGR
    box: np.ndarray  # Left, top, right and bottom.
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
        return Crop(
            object_class=by_name[row.get("class", "car")],
            pixels=sheets[int(row["sheet"])][top:top + CROP_SIDE, left:left + CROP_SIDE],
            box=np.array([float(row[f"box_{edge}"]) for edge in ("left", "top", "right", "bottom")]),
            size=np.array([float(row[side]) for side in ("length", "width", "height")]),
            pixel_from_object=np.array([[float(row[f"p{i}{j}"]) for j in range(4)] for i in range(3)]),
            drive=row.get("raw_drive", ""),
            mostly_hidden=row.get("occluded") == "2")

    with table.open() as stream:
        return [parse(row) for row in csv.DictReader(stream)]


def view_labels(object_class: ObjectClass, size: np.ndarray,
                pixel_from_object: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each view's share of a sighting (VIEWS; they sum to 1), and the keypoints it should give (VIEWS x K x 2).

    A symmetric object is turned so that it shows its front or its left, which leaves no ambiguity within a view.
    """
    camera = -np.linalg.solve(pixel_from_object[:, :3], pixel_from_object[:, 3])
    turns = math.atan2(camera[1], camera[0]) - np.arange(VIEWS) * 2 * math.pi / VIEWS
    away = np.abs((turns + math.pi) % (2 * math.pi) - math.pi)
    shares = np.clip(0.5 + (math.pi / VIEWS - away) / VIEW_OVERLAP, 0, 1)
    points = np.repeat([object_class.keypoints * size], VIEWS, axis=0)
    if object_class.symmetric:
        front, left, rear, right = shares
        points[[rear > front, right > left, False, False], :, :2] *= -1
        shares = np.array([front + rear, left + right, 0, 0])
    projected = points @ pixel_from_object[:, :3].T + pixel_from_object[:, 3]
    return shares, projected[..., :2] / np.maximum(projected[..., 2:], 1e-3)
