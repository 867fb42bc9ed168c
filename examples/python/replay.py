"""usage: replay.py RECORDING POSES.tum [DETECTIONS.csv]"""

import sys

import numpy as np
import orcvio

recording = orcvio.Recording(sys.argv[1], detections=sys.argv[3] if len(sys.argv) > 3 else None)
estimator = orcvio.Estimator(recording.calibration())
poses = {}
for step in recording:
    for sample in step.imu:
        estimator.add_imu(sample)
    # Your own detector goes here: it takes step.frame.image, a NumPy array, and gives labels, scores and boxes.
    boxes = [orcvio.Detection(found.label, found.score, found.box, found.keypoints) for found in step.detections]
    estimate = estimator.add_frame(step.frame, boxes)
    if estimate.has_pose:
        poses[estimate.stamp] = estimate.world_from_imu
estimator.finish()

orcvio.write_trajectory(sys.argv[2], list(poses), list(poses.values()))
for mapped in estimator.objects():
    print(mapped.class_name, "at", np.round(mapped.world_from_object[:3, 3], 2), "of size", np.round(mapped.size, 2))
