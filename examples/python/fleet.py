"""Maps many recordings in parallel on Dask, and merges their maps into the frame of the first."""

import argparse
import sys
from pathlib import Path

import orcvio
from distributed import Client, KilledWorker

# Left to itself, Dask serves its status pages to the whole network.
LOCAL_CLUSTER = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}


def map_recording(path: Path, model: Path | None) -> list[orcvio.Object]:
    """Runs on a worker, which must be able to read these paths."""
    detector = orcvio.Detector(model) if model else None
    recording = orcvio.Recording(path, detections=None if detector else path / "detections.csv")
    estimator = orcvio.Estimator(recording.calibration())
    schedule = orcvio.DetectionSchedule()
    for step in recording:
        for sample in step.imu:
            estimator.add_imu(sample)
        boxes = detector.detect(step.frame.image) if detector and schedule.is_due(step.frame) else step.detections
        estimator.add_frame(step.frame, boxes)
    estimator.finish()
    if not estimator.objects():
        raise orcvio.InputError("; ".join(["no object was mapped", *estimator.warnings()]))
    return estimator.objects()


def map_all(client: Client, recordings: list[Path], model: Path | None) -> dict[Path, list[orcvio.Object]]:
    futures = {path: client.submit(map_recording, path.resolve(), model and model.resolve()) for path in recordings}
    maps = {}
    for path, future in futures.items():
        try:
            maps[path] = future.result()
        except (orcvio.InputError, KilledWorker) as error:
            print(f"{path} is left out: {error}", file=sys.stderr)
    return maps


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", type=Path, nargs="+")
    parser.add_argument("--out", type=Path, required=True, help="the merged map, as JSON")
    parser.add_argument("--detector", type=Path, help="an ONNX detector, in place of each folder's detections.csv")
    parser.add_argument("--scheduler", help="a Dask scheduler's address; without it, a local cluster is started")
    arguments = parser.parse_args()

    with Client(arguments.scheduler) if arguments.scheduler else Client(**LOCAL_CLUSTER) as client:
        maps = map_all(client, arguments.recordings, arguments.detector)
    if not maps:
        return 3
    objects, poses = orcvio.merge_maps(list(maps.values()))
    orcvio.write_objects(arguments.out, objects)
    for path, pose in zip(maps, poses):
        if pose is None:
            print(f"{path} is left out: its map overlaps no other", file=sys.stderr)
    merged = sum(pose is not None for pose in poses)
    print(f"{len(objects)} objects from {merged} of {len(arguments.recordings)} recordings: {arguments.out}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
