#pragma once

#include <functional>

#include "io/calibration/other_cameras.h"
#include "io/calibration/rig_files.h"
#include "io/warnings.h"
#include "orcvio/recording.h"

namespace orcvio {

struct SourceFrame {
  Frame frame;
  std::string name = {};   ///< Its file's name without the extension, if it has a file.
  std::string fault = {};  ///< Why it has no image, if it should have had one.
  bool missing = false;    ///< Whether that is because its file is not there.
  bool listed = true;      ///< Whether the first camera has an entry for it, even a faulty one.
};

class FrameSource {
 public:
  virtual ~FrameSource() = default;
  virtual std::optional<SourceFrame> next() = 0;
  [[nodiscard]] virtual double progress() const = 0;
};

/// Returns the next sample, as it was recorded, and nothing at the end.
using ImuSource = std::function<std::optional<ImuSample>()>;

/// One of an input's cameras after the first.
struct CameraSource {
  int number = 0;  ///< As `--camera` knows it.
  Rig rig = {};
  std::string frames_name = {};
  std::unique_ptr<FrameSource> frames = {};  ///< Null once `Sources::frames` has taken it over.
  OtherCamera calibrated = {};
};

/// An opened input. Its streams are read independently, so none is ever queued for another.
struct Sources {
  std::string kind;  ///< Such as "EuRoC folder".
  Rig rig;
  std::unique_ptr<FrameSource> frames;  ///< Of all cameras. Null if the input has none.
  ImuSource imu;                        ///< Empty if it is not wanted.
  std::string frames_name;              ///< A file or a topic, for messages.
  std::string imu_name;
  std::vector<CameraSource> other_cameras;
  /// Empty if the format has no ground truth. Returns nothing before that begins or in a gap, and throws after its end.
  std::function<std::optional<InertialState>(Timestamp)> true_state;
};

/// Recognises the input by its content. `warnings` must outlive the result.
Sources open_sources(const std::filesystem::path& input, const RecordingOptions& options, ReadWarnings& warnings);

/// Those of all cameras, each once.
std::vector<std::filesystem::path> calibration_files(const Sources& sources);

/// The calibration that the options give, completed by that in the recording's folder.
Rig rig_in_folder(const std::filesystem::path& folder, const RecordingOptions& options);

/// Adds the camera that `open` fills in. If that throws InputError or its calibration is unusable, it is left out with
/// a warning, unless the user has `named` it.
void add_other_camera(int number, const std::function<void(CameraSource&)>& open, ReadWarnings& warnings,
                      Sources& sources, bool named = false);

/// Whether the cameras after the first are to be looked for.
inline bool wants_other_cameras(const RecordingOptions& options) { return !options.camera; }

/// Whether the input's own IMU stream is needed.
inline bool wants_own_imu(const RecordingOptions& options) { return options.poses.empty() && options.imu.empty(); }

}  // namespace orcvio
