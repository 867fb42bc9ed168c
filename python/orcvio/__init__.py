"""A metric trajectory and a map of objects from one to four cameras and an IMU.

Stamps are integer nanoseconds, poses are 4 x 4 arrays, and images are uint8 arrays, grey or BGR.
"""

import copyreg
from typing import Any

from ._core import (Calibration, CameraView, Detection, DetectionSchedule, Detector, Estimate, Estimator, EstimatorView,
                    Feature, Frame, ImuIntrinsics, ImuNoise, ImuSample, InertialState, InputError, KeyframeMap,
                    Keypoint, Lens, LensModel, LiveEstimator, Loop, Object, Reason, Recording, RigCamera, Statistics,
                    Status, Step, TrajectoryFormat, __version__, default_options, extend_keyframe_map,
                    merge_keyframe_maps, merge_maps, read_calibration, read_image, read_keyframe_map, read_objects,
                    read_options, read_rig_calibration, read_trajectory, write_keyframe_map, write_objects,
                    write_points, write_trajectory)

__all__ = ["Calibration", "CameraView", "Detection", "DetectionSchedule", "Detector", "Estimate", "Estimator",
           "EstimatorView", "Feature", "Frame", "ImuIntrinsics", "ImuNoise", "ImuSample", "InertialState", "InputError",
           "KeyframeMap", "Keypoint", "Lens", "LensModel", "LiveEstimator", "Loop", "Object", "Reason", "Recording",
           "RigCamera", "Statistics", "Status", "Step", "TrajectoryFormat", "__version__", "default_options",
           "extend_keyframe_map", "merge_keyframe_maps", "merge_maps", "read_calibration", "read_image",
           "read_keyframe_map", "read_objects", "read_options", "read_rig_calibration", "read_trajectory",
           "write_keyframe_map", "write_objects", "write_points", "write_trajectory"]


def _fields(record: object) -> dict[str, Any]:
    return {name: getattr(record, name) for kind in reversed(type(record).__mro__)
            for name, member in vars(kind).items() if isinstance(member, property) and member.fset}


def _restore(kind: type, fields: dict[str, Any]) -> Any:
    record = kind()
    for name, value in fields.items():
        setattr(record, name, value)
    return record


def _describe(record: object) -> str:
    return f"{type(record).__name__}({', '.join(f'{name}={value!r}' for name, value in _fields(record).items())})"


# Plain data prints its fields, and can be copied and sent to other processes.
for _kind in (Calibration, CameraView, Detection, Estimate, Feature, Frame, ImuIntrinsics, ImuNoise, ImuSample,
              InertialState, Keypoint, Lens, Loop, Object, RigCamera, Statistics):
    copyreg.pickle(_kind, lambda record: (_restore, (type(record), _fields(record))))
    setattr(_kind, "__repr__", _describe)
