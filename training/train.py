#!/usr/bin/python3
"""Trains the keypoint network, calibrates it, writes it as ONNX and prints its validation figures."""

import argparse
import subprocess
from collections import Counter
from pathlib import Path

import cv2
import torch

from crops import Crop, ObjectClass, read_classes, read_crops
from export import export
from network import KeypointNetwork
from optimise import Stage, optimise
from validate import TABLE_HEAD, covariance_gain, outcomes, table_row

PROJECT = Path(__file__).resolve().parents[1]

# Never trained on: the first set calibrates the covariances, and the second tests them.
CALIBRATION_DRIVES = {f"2011_09_26_drive_{number:04}" for number in (14, 36, 61, 117)}
TEST_DRIVES = {f"2011_09_26_drive_{number:04}" for number in (56, 59, 64, 84)}
BENCHMARK_DRIVE = "2011_09_26_drive_0095"
HELD_OUT_RENDERS = 900
BATCH = 96
# By difficulty; another class gets 10. Real cars fill the rest of the batch.
RENDERS_PER_BATCH = {"car": 16, "door": 6, "barrier": 9, "monitor": 10, "chair": 14, "bicycle": 11}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("kitti_cars", type=Path, help="the folder of cars.csv and its sheets")
    parser.add_argument("--out", type=Path, default=PROJECT / "models/keypoints.onnx", help="the network")
    parser.add_argument("--work", type=Path, default=PROJECT / "build/training",
                        help="keeps the renders and checkpoints, from which a later run resumes")
    parser.add_argument("--orcvio", type=Path, default=PROJECT / "build/bin/orcvio", help="renders the crops")
    parser.add_argument("--renders", type=int, default=18000, help="crops to render for training")
    parser.add_argument("--steps", type=int, nargs=2, default=[2500, 9500], help="on real cars, then on all classes")
    parser.add_argument("--seed", type=int, default=1, help="fixes every random choice")
    parser.add_argument("--float32", action="store_true", help="for a CPU without bfloat16; gives other weights")
    arguments = parser.parse_args()
    if not (arguments.kitti_cars / "cars.csv").is_file():
        parser.error(f"{arguments.kitti_cars} has no cars.csv")
    if not arguments.orcvio.is_file():
        parser.error(f"{arguments.orcvio} is missing; build it with `make`")
    return arguments


def render(arguments: argparse.Namespace, classes: list[ObjectClass], seed: int, count: int) -> list[Crop]:
    folder = arguments.work / f"renders-{seed}-{count}"
    if not folder.exists():
        partial = folder.with_suffix(".partial")
        subprocess.run([arguments.orcvio, "simulate", "crops", "--out", partial, "--seed", str(seed),
                        "--count", str(count)], check=True)
        partial.rename(folder)
    return read_crops(folder / "crops.csv", classes)


def training_cars(real: list[Crop]) -> list[Crop]:
    """Repeats the crops of cars that were seldom seen, as a few cars fill most of the set."""
    cars = [crop for crop in real if crop.drive not in CALIBRATION_DRIVES | TEST_DRIVES | {BENCHMARK_DRIVE}]
    sightings = Counter((crop.drive, *crop.size) for crop in cars)
    return [crop for crop in cars
            for _ in range(round((6 if crop.mostly_hidden else 12) / sightings[(crop.drive, *crop.size)] ** 0.6))]


def by_class(crops: list[Crop]) -> dict[str, list[Crop]]:
    names = sorted({crop.object_class.name for crop in crops})
    return {name: [crop for crop in crops if crop.object_class.name == name] for name in names}


def train(arguments: argparse.Namespace, classes: list[ObjectClass], cars: list[Crop]) -> KeypointNetwork:
    """Real cars alone first, as they are the hardest, and then every class."""
    seed, (first_steps, second_steps), bfloat16 = arguments.seed, arguments.steps, not arguments.float32
    torch.manual_seed(seed)
    network = KeypointNetwork(classes)
    name = f"{'bfloat16' if bfloat16 else 'float32'}-{seed}-{first_steps}"
    optimise(network, Stage([(cars, BATCH)], first_steps, cooling=0.3, seed=2 * seed, bfloat16=bfloat16,
                            checkpoint=arguments.work / f"cars-{name}.pt"))
    renders = by_class(render(arguments, classes, 3 * seed, arguments.renders))
    mixture = [(crops, RENDERS_PER_BATCH.get(label, 10)) for label, crops in renders.items()]
    mixture.append((cars, BATCH - sum(count for _, count in mixture)))
    optimise(network, Stage(mixture, second_steps, cooling=0.7, clutter=0.5, seed=2 * seed + 1, bfloat16=bfloat16,
                            checkpoint=arguments.work / f"all-{name}-{second_steps}-{arguments.renders}.pt"))
    return network


def calibrate(network: KeypointNetwork, crops: dict[str, list[Crop]]) -> bytes:
    raw = export(network, dict.fromkeys(network.heads, 1.0))
    gains = {name: covariance_gain(outcomes(raw, crops[name])) for name in network.heads}
    print("covariance factors:", ", ".join(f"{name} {gain:.2f}" for name, gain in gains.items()))
    return export(network, gains)


def report(model: bytes, real: list[Crop], renders: list[Crop]) -> None:
    print(TABLE_HEAD)
    print(table_row("real cars", outcomes(model, real)))
    print(table_row("real cars, not mostly hidden", outcomes(model, [crop for crop in real if not crop.mostly_hidden])))
    print(table_row("real cars, grey", outcomes(model, real, grey=True)))
    for name, crops in by_class(renders).items():
        print(table_row(f"simulated {name}", outcomes(model, crops)))


def main() -> None:
    arguments = parse_arguments()
    arguments.work.mkdir(parents=True, exist_ok=True)
    cv2.setNumThreads(0)
    torch.set_num_threads(1)  # The result would depend on the number of threads.
    torch.set_flush_denormal(True)

    classes = read_classes(PROJECT / "models/classes.yaml")
    real = read_crops(arguments.kitti_cars / "cars.csv", classes)
    network = train(arguments, classes, training_cars(real))

    calibration = by_class(render(arguments, classes, 3 * arguments.seed + 1, HELD_OUT_RENDERS))
    calibration["car"] = [crop for crop in real if crop.drive in CALIBRATION_DRIVES]
    model = calibrate(network, calibration)
    arguments.out.write_bytes(model)
    report(model, [crop for crop in real if crop.drive in TEST_DRIVES],
           render(arguments, classes, 3 * arguments.seed + 2, HELD_OUT_RENDERS))


if __name__ == "__main__":
    main()
