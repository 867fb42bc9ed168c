"""Prints the odometry's error on the benchmark's sequences with one technique switched off at a time."""
import argparse
import json
import subprocess
import tempfile
from pathlib import Path

VARIANTS = {
    "defaults": "{}",
    "no landmarks in the state": "filter: {landmarks: 0}",
    "every frame a keyframe": "filter: {keyframe_parallax: 0}",
    "the declared noise, fixed": "filter: {adapt_noise: false}",
    "no zero-velocity update": "filter: {zero_velocity: false}",
    "time offset and extrinsics fixed": "filter: {estimate_time_offset: false, estimate_extrinsics: false}",
    "intrinsics estimated too": "filter: {estimate_intrinsics: true}",
    "corners matched from frame to frame": "tracking: {anchored: false}",
    "no prediction or RANSAC from the gyroscope": "tracking: {predict: false}",
}
FLIGHTS = ("mh01", "room_v102", "room_v202", "room_mh04")


def scores(program: str, sequence: Path, options: str, *flags: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        config, result = Path(folder, "options.yaml"), Path(folder, "result")
        config.write_text(options)
        subprocess.run([program, "run", sequence, "--out", result, "--config", config, "--no-report", *flags],
                       check=True, capture_output=True)
        figures: dict[str, float] = json.loads(
            subprocess.check_output([program, "evaluate", sequence, result, "--json", "--no-report"]))
        return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("suite", type=Path, help="a folder with the sequences")
    arguments = parser.parse_args()
    print("| |", " | ".join(FLIGHTS), "| kitti0095 |")
    for name, options in VARIANTS.items():
        errors = [scores(arguments.program, arguments.suite / flight, options)["ate_m"] for flight in FLIGHTS]
        drive = scores(arguments.program, arguments.suite / "kitti0095", options, "--initial-state", "groundtruth")
        print("|", name, "|", " | ".join(f"{error:.4f}" for error in errors), f"| {drive['te_percent']:.2f} |",
              flush=True)


if __name__ == "__main__":
    main()
