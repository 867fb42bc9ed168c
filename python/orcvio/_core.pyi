import os
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Path: TypeAlias = str | os.PathLike[str]
_Array: TypeAlias = NDArray[np.float64]
_Image: TypeAlias = NDArray[np.uint8]
_Trajectory: TypeAlias = tuple[NDArray[np.int64], _Array]
_Result = TypeVar("_Result")

__version__: str

class InputError(ValueError):
    """A file, option or argument that cannot be used. The message names the place and the cause."""

class _Enumeration:
    name: str
    value: int

class Status(_Enumeration):
    STARTING: ClassVar[Status]
    TRACKING: ClassVar[Status]
    DEGRADED: ClassVar[Status]
    LOST: ClassVar[Status]

class Reason(_Enumeration):
    """Why an estimate is degraded or lost."""
    NONE: ClassVar[Reason]
    SCALE_UNKNOWN: ClassVar[Reason]
    MOTION_UNCERTAIN: ClassVar[Reason]
    FEW_FEATURES: ClassVar[Reason]
    SENSORS_DISAGREE: ClassVar[Reason]
    OBJECTS_DISAGREE: ClassVar[Reason]
    NO_RECENT_DATA: ClassVar[Reason]

class LensModel(_Enumeration):
    RADIAL_TANGENTIAL: ClassVar[LensModel]
    EQUIDISTANT: ClassVar[LensModel]
    FIELD_OF_VIEW: ClassVar[LensModel]
    DOUBLE_SPHERE: ClassVar[LensModel]
    EXTENDED_UNIFIED: ClassVar[LensModel]
    OMNIDIRECTIONAL: ClassVar[LensModel]

class TrajectoryFormat(_Enumeration):
    TUM: ClassVar[TrajectoryFormat]
    KITTI: ClassVar[TrajectoryFormat]
    EUROC: ClassVar[TrajectoryFormat]

class Lens:
    model: LensModel
    width: int
    height: int
    focal_length: _Array
    principal_point: _Array
    coefficients: list[float]
    denominator: list[float]

class ImuNoise:
    """Continuous-time densities."""
    gyroscope_noise_density: float
    gyroscope_random_walk: float
    accelerometer_noise_density: float
    accelerometer_random_walk: float

class ImuIntrinsics:
    """force = accelerometer @ reading, and angular velocity = gyroscope @ (reading - force_sensitivity @ force)."""
    accelerometer: _Array
    gyroscope: _Array
    force_sensitivity: _Array

class RigCamera:
    """The readout time is in seconds from the top row to the bottom one. None has it found while running."""
    lens: Lens
    imu_from_camera: _Array
    readout_time: float | None
    image_topic: str
    mask: _Image | None

class Calibration:
    """An IMU and its cameras. The first camera's fields stand here directly.

    t_imu = t_camera + time_offset, in seconds, for the middle row. Pixels that are black in the mask are never used.
    """
    lens: Lens
    imu_from_camera: _Array
    time_offset: float
    imu_noise: ImuNoise
    image_topic: str
    imu_topic: str
    imu_intrinsics: ImuIntrinsics
    mask: _Image | None
    readout_time: float | None
    other_cameras: list[RigCamera]
    def camera_count(self) -> int: ...
    def camera(self, index: int) -> RigCamera:
        """A copy. Camera 0 is the first."""
    def set_camera(self, index: int, camera: RigCamera) -> None: ...

class ImuSample:
    """In rad/s and m/s^2. The specific force points up at rest."""
    stamp: int
    angular_velocity: _Array
    specific_force: _Array
    def __init__(self, stamp: int, angular_velocity: ArrayLike, specific_force: ArrayLike) -> None: ...

class Feature:
    """A tracked corner. It keeps its id from frame to frame, and an id that has gone never returns."""
    id: int
    pixel: _Array
    def __init__(self, id: int, pixel: ArrayLike) -> None: ...

class CameraView:
    """What one of a rig's other cameras saw. With neither an image nor features, it missed the frame."""
    image: _Image | None
    features: list[Feature]
    def __init__(self, image: _Image | None = ..., features: Sequence[Feature] = ...) -> None: ...

class Frame:
    """The image is copied. Features are your own tracker's, and are used only when there is no image."""
    stamp: int
    image: _Image | None
    features: list[Feature]
    other_views: list[CameraView]
    def __init__(self, stamp: int, image: _Image | None = ..., features: Sequence[Feature] = ...,
                 other_views: Sequence[CameraView] = ...) -> None: ...

class Keypoint:
    """`index` is its place in the class's list of keypoints."""
    index: int
    pixel: _Array
    covariance: _Array
    def __init__(self, index: int, pixel: ArrayLike, covariance: ArrayLike = ...) -> None: ...

class Detection:
    """The box is left, top, right and bottom, in pixels of the raw frame."""
    label: str
    score: float
    box: tuple[float, float, float, float]
    keypoints: list[Keypoint]
    def __init__(self, label: str, score: float, box: ArrayLike, keypoints: Sequence[Keypoint] = ...) -> None: ...

class InertialState:
    stamp: int
    world_from_imu: _Array
    velocity: _Array
    gyroscope_bias: _Array
    accelerometer_bias: _Array

class Estimate(InertialState):
    """Only `stamp` and `status` mean anything unless `has_pose`. The covariance is of position, then orientation."""
    status: Status
    covariance: _Array
    velocity_covariance: _Array
    map_from_world: _Array
    located: bool
    reason: Reason
    scale_sigma: float
    gyroscope_bias_sigma: _Array
    accelerometer_bias_sigma: _Array
    @property
    def has_pose(self) -> bool: ...

class Object:
    """Its frame has its origin at the centre of its box, x forward, y left and z up."""
    id: int
    class_name: str
    world_from_object: _Array
    size: _Array
    keypoints: list[_Array]
    covariance: _Array
    confidence: float
    observations: int
    first_seen: int
    last_seen: int
    moving: bool
    appearance: list[float]

class Loop:
    """A stretch of a run that was recognised by its objects, or by its appearance if `objects` is 0."""
    stamp: int
    earlier: int | None
    objects: int
    correction: float
    undone: bool

class Statistics:
    counts: dict[str, int]
    seconds: dict[str, float]

class KeyframeMap:
    """The keyframes, points and objects of a run, in the frame of its trajectory. It never changes."""
    def empty(self) -> bool:
        """Whether it has no keyframes. It may still have objects."""
    def keyframes(self) -> _Trajectory:
        """The frames' stamps, and the first camera's poses."""
    def points(self) -> tuple[_Array, NDArray[np.uint8]]:
        """Positions, and colours as red, green and blue. Both have the shape (n, 3)."""
    def objects(self) -> list[Object]: ...
    def calibration(self) -> Calibration: ...

class _Readings:
    def predict(self) -> Estimate: ...
    def objects(self) -> list[Object]: ...
    def trajectory(self) -> _Trajectory: ...
    def keyframe_map(self) -> KeyframeMap:
        """Empty without `map.refine`."""
    def loops(self) -> list[Loop]: ...
    def calibration(self) -> Calibration: ...
    def features(self) -> list[Feature]: ...
    def features_in(self, camera: int) -> list[Feature]: ...
    def detections(self) -> list[Detection]: ...
    def warnings(self) -> list[str]: ...
    def notes(self) -> list[str]: ...
    def statistics(self) -> Statistics: ...

class Estimator(_Readings):
    """Turns one to four cameras and an IMU into a trajectory and a map of objects. Its methods release the GIL."""
    def __init__(self, calibration: Calibration, options: dict[str, Any] = ...) -> None: ...
    def start_from(self, state: InertialState) -> None: ...
    def use_map(self, map: Sequence[Object]) -> None: ...
    def use_keyframe_map(self, map: KeyframeMap) -> None: ...
    def add_imu(self, sample: ImuSample) -> None: ...
    def add_frame(self, frame: Frame, detections: Sequence[Detection] = ...) -> Estimate: ...
    def add_posed_frame(self, frame: Frame, world_from_imu: ArrayLike,
                        detections: Sequence[Detection] = ...) -> Estimate: ...
    def add_detections(self, frame_stamp: int, detections: Sequence[Detection]) -> None: ...
    def finish(self, on_progress: Callable[[float], bool | None] | None = ...) -> None:
        """With `map.refine` it adjusts the whole run, and tells `on_progress` the share that is done.

        The unrefined result stays if that returns False or raises, and after Ctrl-C. It must not use the estimator.
        """

class EstimatorView(_Readings):
    """What a live estimator's callback may read, until it returns."""

class LiveEstimator:
    """Runs an estimator behind a sensor's callbacks, until `finish`, `close` or the end of a `with` block.

    The `add_` methods never wait for a frame to be processed, and any thread may call them. When frames come faster
    than they can be processed, the oldest are dropped. What is added after the end is ignored.
    """
    def __init__(self, estimator: Estimator, on_frame: Callable[[Estimate, EstimatorView], object] | None = ...,
                 detector: Detector | None = ...) -> None:
        """Takes the estimator until `finish`, and the detector for good. `on_frame` runs on the estimator's thread."""
    def add_imu(self, sample: ImuSample) -> Estimate:
        """The newest frame's estimate, carried on to this sample."""
    def add_frame(self, frame: Frame) -> None:
        """If an earlier frame or `on_frame` raised, this raises the same, and the estimator carries on."""
    def add_view(self, camera: int, stamp: int, view: CameraView) -> None:
        """The same for a rig whose cameras each have a callback. Views within 3 ms of each other make a frame."""
    def add_detections(self, frame_stamp: int, detections: Sequence[Detection]) -> None:
        """They may come before their frame, or up to half a second after it."""
    def inspect(self, read: Callable[[EstimatorView], _Result]) -> _Result:
        """Calls `read` on this thread between two frames, as for saving the map. Not for use in `on_frame`."""
    def dropped_frames(self) -> int: ...
    def finish(self, on_progress: Callable[[float], bool | None] | None = ...) -> Estimator:
        """Processes what waits, finishes the estimator, and gives it back."""
    def close(self) -> None:
        """Abandons the run, unless it has been finished."""
    def __enter__(self) -> LiveEstimator: ...
    def __exit__(self, *exception: object) -> None: ...

class Detector:
    """An ONNX export of YOLOX, or of Ultralytics YOLOv5, v8 or 11. `labels` replace the names of its classes."""
    def __init__(self, model: _Path, labels: Sequence[str] = ...) -> None: ...
    def detect(self, image: _Image | None) -> list[Detection]: ...
    def labels(self) -> list[str]: ...

class DetectionSchedule:
    """Chooses the frames in which a detector is worth its cost. `interval` is the longest wait, in seconds."""
    def __init__(self, interval: float = ...) -> None: ...
    def is_due(self, frame: Frame) -> bool: ...

class Step:
    """One frame, and what goes with it. Give the IMU's samples first."""
    imu: list[ImuSample]
    frame: Frame
    detections: list[Detection]
    world_from_imu: _Array | None

class Recording:
    """Streams whatever `orcvio run` reads."""
    def __init__(self, input: _Path, *, calibration: _Path | Sequence[_Path] = ..., camera: int | None = ...,
                 image_topic: str = ..., imu_topic: str = ..., accelerometer_topic: str = ..., imu: _Path | None = ...,
                 frame_stamps: _Path | None = ..., detections: _Path | None = ...,
                 detection_labels: _Path | None = ..., poses: _Path | None = ...,
                 masks: _Path | Sequence[_Path] = ..., other_image_topics: Sequence[str] = ...) -> None: ...
    def __iter__(self) -> Recording: ...
    def __next__(self) -> Step: ...
    def calibration(self) -> Calibration: ...
    def progress(self) -> float: ...
    def warnings(self) -> list[str]: ...
    def true_state(self, frame_stamp: int) -> InertialState: ...

def default_options() -> dict[str, Any]: ...
def read_options(path: _Path) -> dict[str, Any]: ...
def read_image(path: _Path) -> _Image:
    """A PNG, JPEG, TIFF, BMP, WebP or Netpbm file, such as a mask, with the pixels that a Recording gives."""
def read_calibration(path: _Path | Sequence[_Path], camera: int = ...) -> Calibration:
    """Issues a UserWarning for each key that is not applied."""
def read_rig_calibration(path: _Path | Sequence[_Path]) -> Calibration:
    """The same for every camera that the files describe. One that is unusable is left out with a UserWarning."""
def read_trajectory(path: _Path) -> _Trajectory: ...
def write_trajectory(path: _Path, stamps: ArrayLike, poses: ArrayLike, format: TrajectoryFormat = ...) -> None: ...
def read_objects(path: _Path) -> list[Object]: ...
def write_objects(path: _Path, objects: Sequence[Object]) -> None: ...
def merge_maps(maps: Sequence[Sequence[Object]]) -> tuple[list[Object], list[_Array | None]]:
    """The fused objects in the first map's frame, and each map's pose in it: None if it overlaps no other."""
def read_keyframe_map(path: _Path) -> KeyframeMap:
    """Takes a result folder or a file. An objects.json gives a map with objects alone."""
def write_keyframe_map(path: _Path, map: KeyframeMap) -> None:
    """For a folder that exists, the file is keyframes.map in it."""
def write_points(path: _Path, map: KeyframeMap) -> None:
    """The map's points as PLY."""
def extend_keyframe_map(given: KeyframeMap, located: KeyframeMap) -> KeyframeMap:
    """The given map with what is new in the map of a run that was located in it."""
def merge_keyframe_maps(maps: Sequence[KeyframeMap]) -> tuple[KeyframeMap, list[_Array | None]]:
    """The joined map in the first one's frame, and each map's pose in it: None if it overlaps no other."""
