#!/usr/bin/env python3
"""Measures loop closure, relocalisation and merging, as docs/results.md reports them."""

import argparse
import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

Array = np.ndarray[Any, Any]


def read_tum(path: Path) -> Array:
    return np.loadtxt(path, ndmin=2)


def rows_at(poses: Array, seconds: Array) -> Array:
    return np.asarray(poses[np.abs(poses[:, 0] - seconds[:, None]).argmin(axis=1)])


def false_loops(sequence: Path, result: Path) -> int:
    """Counts the loops that were undone, or whose two ends lie more than 2 m off their true offset."""
    truth, final = read_tum(sequence / "groundtruth.tum"), read_tum(result / "trajectory.tum")
    count = 0
    for loop in json.loads((result / "summary.json").read_text())["loops"]:
        ends = np.array([loop["earlier_ns"], loop["stamp_ns"]]) * 1e-9
        offsets = [Rotation.from_quat(a[4:]).inv().apply(b[1:4] - a[1:4])
                   for a, b in (rows_at(truth, ends), rows_at(final, ends))]
        count += bool(loop["undone"] or np.linalg.norm(offsets[0] - offsets[1]) > 2)
    return count


def located_text(sequence: Path, result: Path, mapped: Path) -> str:
    """The wait for the first pose in the map, and the error against the mapping run's own pose at each place."""
    if not (result / "located.tum").read_text().strip():
        return "not located"
    located = read_tum(result / "located.tum")
    truth = rows_at(read_tum(sequence / "groundtruth.tum"), located[:, 0])
    theirs = read_tum(mapped / "result/trajectory.tum")
    their_truth = rows_at(read_tum(mapped / "groundtruth.tum"), theirs[:, 0])
    nearest = np.linalg.norm(truth[:, None, 1:4] - their_truth[:, 1:4], axis=2).argmin(axis=1)
    theirs, their_truth = theirs[nearest], their_truth[nearest]
    turn = Rotation.from_quat(theirs[:, 4:]) * Rotation.from_quat(their_truth[:, 4:]).inv()
    errors = np.linalg.norm(theirs[:, 1:4] + turn.apply(truth[:, 1:4] - their_truth[:, 1:4]) - located[:, 1:4], axis=1)
    first_frame = np.loadtxt(sequence / "mav0/cam0/data.csv", delimiter=",", usecols=0)[0] * 1e-9
    return f"located after {located[0, 0] - first_frame:.1f} s, {errors[0]:.2f} m off; median {np.median(errors):.2f} m"


def cut(source: Path, boxes: Path, shares: tuple[float, float], target: Path) -> Path:
    """Makes a recording of a part of another, given as shares of its length."""
    truth = read_tum(source / "groundtruth.tum")
    first, last = truth[0, 0] + (truth[-1, 0] - truth[0, 0]) * np.array(shares) + [-1e-3, 1e-3]
    shutil.copytree(source, target, ignore=shutil.ignore_patterns("data"))
    if (source / "mav0/cam0/data").exists():
        (target / "mav0/cam0/data").symlink_to((source / "mav0/cam0/data").resolve())
    shutil.copyfile(boxes, target / "detections.csv")
    for table in (target / "detections.csv", target / "mav0/cam0/data.csv"):
        if table.exists():
            header, *rows = table.read_text().splitlines(keepends=True)
            table.write_text(header + "".join(row for row in rows if first <= int(row.split(",")[0]) * 1e-9 <= last))
    np.savetxt(target / "groundtruth.tum", truth[(first <= truth[:, 0]) & (truth[:, 0] <= last)], fmt="%.9f")
    return target


def park_city(cars: list[dict[str, Any]], count: int) -> list[dict[str, Any]]:
    """Parks copies of the cars as the simulator does, along parallel streets 2 km long."""
    random = np.random.default_rng(1)
    slots = np.flatnonzero(random.random(3 * count) < 0.4)[:count]
    places = np.c_[6.5 * (slots // 2 % 300), 60 * (slots // 600) + 8.8 * (slots % 2), np.zeros(count)]
    places += random.uniform(-1, 1, (count, 3)) * [0.6, 0.2, 0.05]
    models = random.integers(len(cars), size=count)
    sizes = np.array([car["size"] for car in cars])[models] * random.normal(1, 0.04, (count, 3))
    return [{"id": i, "class": "car", "position": places[i].tolist(), "orientation_xyzw": [0, 0, 0, 1],
             "size": sizes[i].tolist(), "first_seen_ns": 0, "last_seen_ns": 0,
             "covariance": np.round(cars[models[i]]["covariance"], 4).tolist()} for i in range(count)]


class Benchmark:
    def __init__(self, arguments: argparse.Namespace, scratch: Path) -> None:
        self.arguments = arguments
        self.scratch = scratch

    def orcvio(self, *words: object) -> str:
        done = subprocess.run([self.arguments.program, *map(str, words)], capture_output=True, text=True, check=False)
        if done.returncode not in (0, 3):
            raise SystemExit(done.stderr)
        return done.stdout

    def run(self, sequence: Path, *flags: object) -> Path:
        self.orcvio("run", sequence, "--detections", sequence / "detections.csv", "--threads", 1, "--no-report",
                    *flags, "--out", sequence / "result")
        return sequence / "result"

    def simulate(self, words: str) -> Path:
        sequence = Path(tempfile.mkdtemp(dir=self.scratch))
        paths = self.arguments.data / "kitti_odometry/poses"
        flags = [paths / word if word.endswith(".txt") else word for word in words.split()]
        self.orcvio("simulate", *flags, "--fast", "--out", sequence)
        return sequence

    def closures(self, *scenes: str) -> None:
        for words in scenes:
            sequence = self.simulate(f"{words} --seed {self.arguments.seed}")
            result = self.run(sequence)
            scores = json.loads(self.orcvio("evaluate", sequence, result, "--json"))
            summary = json.loads((result / "summary.json").read_text())
            live, final = scores["ate_m"], scores["final_ate_m"]
            print(f"{words}: ATE {live:.3f} m, final {final:.3f} m ({final / live:.2f}); "
                  f"{len(summary['loops'])} loops, {false_loops(sequence, result)} false; "
                  f"{summary['counts']['objects']} objects for {scores['map_true']} true; "
                  f"{1e3 * summary['seconds']['places'] / summary['counts']['frames']:.2f} ms a frame", flush=True)

    def loops(self) -> None:
        self.closures("lab --laps 3", *(f"street --path {path}.txt" for path in ("00", "05", "06", "07", "08")))

    def traps(self) -> None:
        self.closures("street --laps 2 --identical-cars", "street --path 05.txt --identical-cars",
                      *(f"street --path {path}.txt" for path in ("04", "10")))

    def relocalise(self) -> None:
        for scene in ("street", "street --path 07.txt"):
            mapped = self.simulate(f"{scene} --world-seed 1")
            saved = self.run(mapped) / "objects.json"
            for seed, how in enumerate(("--start 20", "--start 50", "--start 20 --reverse", "--start 50 --reverse"), 2):
                visit = self.simulate(f"{scene} --world-seed 1 --seed {seed} --replaced-cars 0.3 --duration 25 {how}")
                print(f"{scene} {how}: {located_text(visit, self.run(visit, '--map', saved), mapped)}", flush=True)

    def scaling(self) -> None:
        """The same queries in two large maps. The run is in neither, so it never stops looking."""
        visit = self.simulate("street --path 04.txt")
        poses = ("--poses", visit / "groundtruth.tum")
        cars = [car for car in json.loads((self.run(visit, *poses) / "objects.json").read_text())["objects"]
                if car["observations"] > 10]
        for count in (10_000, 100_000):
            city = self.scratch / "city.json"
            city.write_text(json.dumps({"format_version": 1, "objects": park_city(cars, count)}))
            summary = json.loads((self.run(visit, *poses, "--map", city) / "summary.json").read_text())
            print(f"{count} objects: {1e3 * summary['seconds']['places']:.0f} ms for all queries; "
                  f"{len(summary['loops'])} false", flush=True)

    def merge_parts(self, name: str, boxes: Path) -> None:
        """Maps the first and the last 60 % along their true poses, the second in a frame of its own."""
        turn, shift = Rotation.from_euler("z", 117, degrees=True), np.array([-310.0, 85.0, 12.0])
        first = cut(self.arguments.suite / name, boxes, (0, 0.6), self.scratch / f"{name}-first")
        second = cut(self.arguments.suite / name, boxes, (0.4, 1), self.scratch / f"{name}-second")
        truth = read_tum(second / "groundtruth.tum")
        turned = turn * Rotation.from_quat(truth[:, 4:])
        moved = np.c_[truth[:, 0], turn.apply(truth[:, 1:4]) + shift, turned.as_quat()]
        np.savetxt(second / "moved.tum", moved, fmt="%.9f")
        maps = [self.run(part, "--poses", part / poses) / "objects.json"
                for part, poses in ((first, "groundtruth.tum"), (second, "moved.tum"))]
        text = self.orcvio("merge", *maps, "--out", self.scratch / "merged.json")
        if not text:
            print(f"{name}: not merged")
            return
        degrees, *found = map(float, re.findall(r"turned (\S+) degrees, then shifted (\S+) (\S+) (\S+)", text)[1])
        back = Rotation.from_euler("z", degrees, degrees=True)
        errors = np.linalg.norm(back.apply(moved[:, 1:4]) + found - truth[:, 1:4], axis=1)
        print(f"{name}: merged {np.degrees((back * turn).magnitude()):.2f} degrees off; {errors[0]:.2f} m off where "
              f"the second part starts, {np.sqrt(np.mean(errors ** 2)):.2f} m RMS along it, {errors.max():.2f} m at "
              f"worst; objects {re.findall(r': ([0-9]+) objects', text)}", flush=True)

    def real(self) -> None:
        suite, boxes = self.arguments.suite, self.arguments.kitti_boxes
        self.merge_parts("tracking0001", suite / "tracking0001/detections.csv")
        self.merge_parts("kitti0095", boxes)
        whole = cut(suite / "kitti0095", boxes, (0, 1), self.scratch / "whole")
        half = cut(suite / "kitti0095", boxes, (0.5, 1), self.scratch / "half")
        for start, flags in ("known", ("--initial-state", "groundtruth")), ("unknown", ()):
            result = self.run(half, "--map", self.run(whole, *flags) / "objects.json")
            print(f"kitti0095's second half in the map ({start} start): {located_text(half, result, whole)}")


def main() -> None:
    groups = ("loops", "traps", "relocalise", "real", "scaling")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the orcvio to measure")
    parser.add_argument("groups", nargs="+", choices=groups)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="holds kitti_odometry")
    parser.add_argument("--suite", type=Path, default=Path("../suite"), help="holds kitti0095 and tracking0001")
    parser.add_argument("--kitti-boxes", type=Path, help="detections for kitti0095, which the group real needs")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the runs")
    arguments = parser.parse_args()
    if "real" in arguments.groups and arguments.kitti_boxes is None:
        parser.error("the group real needs --kitti-boxes")
    with tempfile.TemporaryDirectory() as temporary:
        scratch = arguments.keep or Path(temporary)
        scratch.mkdir(exist_ok=True)
        for name in arguments.groups:
            getattr(Benchmark(arguments, scratch), name)()


if __name__ == "__main__":
    main()
