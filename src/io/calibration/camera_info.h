#pragma once

#include "io/calibration/rig.h"
#include "orcvio/camera_info.h"

namespace orcvio {

/// The raw lens of a sensor_msgs/CameraInfo, and its rectification, as the binning and the region of interest leave
/// them. `place` is its name in messages. Throws InputError if the camera is not calibrated, or by an unknown model.
Rig rig_of(const CameraInfo& info, const std::string& place);

/// The rectification alone, which needs no model of the distortion. Nothing if the message has no P.
std::optional<Rectification> rectification_of(const CameraInfo& info);

/// Some drivers describe the frames as they send them, and fill in the binning and the region all the same.
CameraInfo fitted_to_frames(CameraInfo info, const Eigen::Vector2i& frame_size);

/// The lens that fits the frames. Throws InputError if the message has none.
Rig rig_of_frames(const CameraInfo& info, const std::string& place, bool rectified);

/// Whether its P places it beside the first camera of a stereo pair.
bool has_baseline(const CameraInfo& info);

/// The pose of the camera that makes the frames, in the frame that their header names. The second camera of a pair may
/// name the first one's frame, and then only P holds the baseline; `first` is that camera's rectification.
Pose frame_from_camera(const CameraInfo& info, bool rectified, const std::optional<Rectification>& first);

}  // namespace orcvio
