"""The mh01 clip as something to damage and write out again, and the program's answers to it."""

import functools
import json
import re
import subprocess
import unittest
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import yaml

from orcvio_testing import DATA, MH01, ORCVIO, scratch_folder

cv2.setNumThreads(0)
SECOND = 10**9
KITTI_DRIVE = DATA / "kitti_raw/2011_09_26/2011_09_26_drive_0095_sync"


@functools.cache
def decoded(name: str) -> Path:
    """Each JPEG is decoded once, to a file that costs the program almost nothing to read."""
    path = frame_store() / Path(name).with_suffix(".pgm")
    cv2.imwrite(str(path), cv2.imread(str(MH01 / "mav0/cam0/data" / name), cv2.IMREAD_GRAYSCALE))
    return path


@functools.cache
def frame_store() -> Path:
    for cache in (decoded, frame_store):
        unittest.addModuleCleanup(cache.cache_clear)
    return scratch_folder()


def pixels(path: Path) -> Any:
    return cv2.imread(str(path), cv2.IMREAD_UNCHANGED)


def image_file(image: Any, suffix: str = ".pgm") -> Path:
    path = scratch_folder() / f"frame{suffix}"
    cv2.imwrite(str(path), image)
    return path


def rows_of(path: Path) -> list[list[str]]:
    return [line.split(",") for line in path.read_text().splitlines()[1:]]


class Flight:
    def __init__(self, frames: int = 600) -> None:
        listed = rows_of(MH01 / "mav0/cam0/data.csv")[:frames]
        self.frames = [(int(stamp), decoded(name)) for stamp, name in listed]
        samples = [row for row in rows_of(MH01 / "mav0/imu0/data.csv") if int(row[0]) < self.frames[-1][0] + SECOND]
        self.stamps = np.array([int(row[0]) for row in samples])
        self.readings = np.array([row[1:] for row in samples], float)  # Three rates, then three accelerations.
        self.camera = yaml.safe_load((MH01 / "mav0/cam0/sensor.yaml").read_text())
        self.imu = yaml.safe_load((MH01 / "mav0/imu0/sensor.yaml").read_text())

    @property
    def imu_from_camera(self) -> Any:
        return np.reshape(self.camera["T_BS"]["data"], (4, 4))

    @imu_from_camera.setter
    def imu_from_camera(self, pose: Any) -> None:
        self.camera["T_BS"]["data"] = pose.ravel().tolist()

    def keep_samples(self, indices: Any) -> None:
        self.stamps, self.readings = self.stamps[indices], self.readings[indices]

    def imu_text(self) -> str:
        rows = zip(self.stamps.tolist(), self.readings.tolist())
        return "#timestamp [ns],w_x,w_y,w_z,a_x,a_y,a_z\n" + "".join(
            f"{stamp},{','.join(map(repr, values))}\n" for stamp, values in rows)

    def write_kalibr(self, **camera: object) -> Path:
        """One file with the camera and the IMU; `camera` adds keys, and a value of None removes one."""
        keys = {key: self.camera[key] for key in ("camera_model", "intrinsics", "resolution")} | {
            "distortion_model": "radtan", "distortion_coeffs": self.camera["distortion_coefficients"],
            "T_imu_cam": self.imu_from_camera.tolist()} | camera
        path = scratch_folder() / "rig.yaml"
        path.write_text(yaml.safe_dump({"cam0": {key: value for key, value in keys.items() if value is not None},
                                        "imu0": self.imu}))
        return path

    def write(self) -> Path:
        """As a EuRoC folder."""
        folder = scratch_folder()
        camera, imu = folder / "mav0/cam0", folder / "mav0/imu0"
        (camera / "data").mkdir(parents=True)
        imu.mkdir()
        for index, (_, path) in enumerate(self.frames):
            (camera / f"data/{index}{path.suffix}").symlink_to(path)
        (camera / "data.csv").write_text("#timestamp [ns],filename\n" + "".join(
            f"{stamp},{index}{path.suffix}\n" for index, (stamp, path) in enumerate(self.frames)))
        (camera / "sensor.yaml").write_text(yaml.safe_dump(self.camera))
        (imu / "data.csv").write_text(self.imu_text())
        (imu / "sensor.yaml").write_text(yaml.safe_dump(self.imu))
        return folder


def kitti_clip(frames: int) -> Path:
    """The start of a drive, in its day's folder."""
    day = scratch_folder()
    drive = day / KITTI_DRIVE.name
    (drive / "image_03/data").mkdir(parents=True)
    images = sorted(KITTI_DRIVE.glob("image_03/data/*"))[:frames]
    for source in (*KITTI_DRIVE.parent.glob("calib_*"), KITTI_DRIVE / "oxts", *images):
        (day / source.relative_to(KITTI_DRIVE.parent)).symlink_to(source)
    stamps = (KITTI_DRIVE / "image_03/timestamps.txt").read_text().splitlines(True)
    (drive / "image_03/timestamps.txt").write_text("".join(stamps[:frames]))
    return drive


@dataclass
class Outcome:
    status: int
    stdout: str
    stderr: str
    folder: Path

    @property
    def odometry(self) -> str:
        assert self.status == 0, self.stderr
        return (self.folder / "odometry.tum").read_text()

    @property
    def positions(self) -> Any:
        return np.loadtxt(self.odometry.splitlines())[:, 1:4]

    @property
    def summary(self) -> Any:
        return json.loads((self.folder / "summary.json").read_text())

    @property
    def faults(self) -> list[str]:
        """Those that `check` printed."""
        return re.findall(r"^FAULT +(.*)", self.stdout, re.MULTILINE)


def orcvio(*arguments: object, folder: Path = Path(), **settings: Any) -> Outcome:
    done = subprocess.run([str(word) for word in (ORCVIO, *arguments)], text=True, capture_output=True, **settings)
    return Outcome(done.returncode, done.stdout, done.stderr, folder)


def estimate(recording: Path, *arguments: object) -> Outcome:
    folder = scratch_folder()
    return orcvio("run", recording, "--out", folder, "--threads", 1, "--no-report", *arguments, folder=folder)
