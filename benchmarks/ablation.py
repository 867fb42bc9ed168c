"""Prints the odometry's errors on the benchmark's sequences, with one technique switched off at a time."""
import argparse
import json
import statistics
import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

VARIANTS = {
    "defaults": "{}",
    "no model of the tracks' drift": "filter: {track_drift: false}",
    "the scale's bias left in": "filter: {debias_scale: false}",
    "no review of the scale": "filter: {review_scale: false}",
    "no object updates": "objects: {update_filter: false}",
    "corrections published at once": "filter: {hold_back_corrections: false}",
    "the declared noise, fixed": "filter: {adapt_noise: false}",
    "no zero-velocity update": "filter: {zero_velocity: false}",
    "no SLAM features": "filter: {landmarks: 0}",
    "every frame a keyframe": "filter: {keyframe_parallax: 0}",
    "time offset and extrinsics fixed": "filter: {estimate_time_offset: false, estimate_extrinsics: false}",
    "intrinsics estimated too": "filter: {estimate_intrinsics: true}",
    "features matched from frame to frame": "tracking: {anchored: false}",
    "no prediction or RANSAC from the gyroscope": "tracking: {predict: false}",
}

Scores = dict[str, float]


@dataclass
class Column:
    title: str
    inputs: list[Path]
    flags: list[str]
    summary: Callable[[list[Scores]], str]


def cut_windows(sequence: Path, seconds: float, step: float, folder: Path) -> list[Path]:
    """Copies of a EuRoC folder that each list only the frames of one stretch. One begins every `step` seconds."""
    header, *rows = (sequence / "mav0/cam0/data.csv").read_text().splitlines(keepends=True)
    times = [1e-9 * (int(row.split(",")[0]) - int(rows[0].split(",")[0])) for row in rows]
    windows = []
    for index in range(int((times[-1] + 0.06 - seconds) / step) + 1):
        window = folder / f"{sequence.name}-{index}"
        (window / "mav0/cam0").mkdir(parents=True)
        for name in "groundtruth.tum", "mav0/imu0", "mav0/cam0/data", "mav0/cam0/sensor.yaml":
            (window / name).symlink_to((sequence / name).resolve())
        kept = [row for row, time in zip(rows, times) if 0 <= time + 0.01 - index * step < seconds]
        (window / "mav0/cam0/data.csv").write_text(header + "".join(kept))
        windows.append(window)
    return windows


def run_and_score(program: str, sequence: Path, options: str, flags: list[str]) -> Scores:
    """A run that never starts has no scores."""
    with tempfile.TemporaryDirectory() as folder:
        config, result = Path(folder, "options.yaml"), Path(folder, "result")
        config.write_text(options)
        done = subprocess.run([program, "run", sequence, "--out", result, "--config", config, "--no-report",
                               "--threads", "1", *flags], capture_output=True, check=False)
        if done.returncode == 3:
            return {}
        done.check_returncode()
        return dict(json.loads(subprocess.check_output([program, "evaluate", sequence, result, "--json",
                                                        "--no-report"])))


def median_of(key: str, digits: int) -> Callable[[list[Scores]], str]:
    return lambda runs: f"{statistics.median(run.get(key, float('inf')) for run in runs):.{digits}f}"


def median_and_worst(key: str, digits: int) -> Callable[[list[Scores]], str]:
    return lambda runs: (f"{median_of(key, digits)(runs)} / "
                         f"{max(run.get(key, float('inf')) for run in runs):.{digits}f}")


def make_columns(program: str, suite: Path, detector: Path, folder: Path) -> list[Column]:
    flight, drive = suite / "mh01_flight", suite / "kitti0095"
    subprocess.run([program, "run", drive, "--detector", detector, "--export", "detections", "--out", folder / "boxes"],
                   capture_output=True, check=True)
    boxes = ["--detections", str(folder / "boxes/detections.csv")]
    scale_error = median_and_worst("scale_error_percent", 1)
    return [Column("mh01", [suite / "mh01"], [], median_of("ate_m", 4)),
            Column("mh01_flight", [flight], [], median_of("ate_m", 3)),
            Column("its starts", cut_windows(flight, 8, 1, folder), [], scale_error),
            Column("kitti0095, known start", [drive], ["--initial-state", "groundtruth"], median_of("te_percent", 2)),
            Column("its starts, with cars", cut_windows(drive, 12, 3, folder), boxes, scale_error),
            Column("room_v102", [suite / "room_v102"], [], median_of("ate_m", 3))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("suite", type=Path, help="a folder with the sequences")
    parser.add_argument("detector", type=Path, help="a model for --detector")
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(arguments.jobs) as pool:
        columns = make_columns(arguments.program, arguments.suite, arguments.detector, Path(folder))
        print("| |", " | ".join(column.title for column in columns), "| misled |")
        for name, options in VARIANTS.items():
            pending = [[pool.submit(run_and_score, arguments.program, sequence, options, column.flags)
                        for sequence in column.inputs] for column in columns]
            scores = [[run.result() for run in runs] for runs in pending]
            misled = sum(run.get("misled_s", 0) for runs in scores for run in runs)
            cells = [column.summary(runs) for column, runs in zip(columns, scores)]
            print("|", name, "|", " | ".join(cells), f"| {misled:.1f} |", flush=True)


if __name__ == "__main__":
    main()
