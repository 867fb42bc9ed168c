"""usage: live.py RECORDING POSES.tum [DETECTOR.onnx]

A pose at every IMU sample, while frames are processed on another thread. A recording, played in real time, stands in
for the sensor's callbacks.
"""

import sys
import time
from collections import deque

import orcvio

recording = orcvio.Recording(sys.argv[1])
detector = orcvio.Detector(sys.argv[3]) if len(sys.argv) > 3 else None
samples: deque[orcvio.ImuSample] = deque()  # A recording reads them ahead of its frames.
poses, zero = {}, 0

with orcvio.LiveEstimator(orcvio.Estimator(recording.calibration()), detector=detector) as live:
    for step in recording:
        samples.extend(step.imu)
        while samples and samples[0].stamp <= step.frame.stamp:
            sample = samples.popleft()
            zero = zero or time.monotonic_ns() - sample.stamp
            time.sleep(max(0, zero + sample.stamp - time.monotonic_ns()) / 1e9)

            estimate = live.add_imu(sample)
            if estimate.has_pose:
                poses[estimate.stamp] = estimate.world_from_imu
        live.add_frame(step.frame)
    objects = live.finish().objects()

orcvio.write_trajectory(sys.argv[2], list(poses), list(poses.values()))
print(len(poses), "poses,", len(objects), "objects,", live.dropped_frames(), "frames dropped")
