#include "parsers.h"

#include <map>

#include "frontend/detection/detector_format.h"
#include "io/bags/messages.h"
#include "io/detections/detection_file.h"
#include "io/kitti/kitti_drive.h"
#include "io/kitti/tracklets.h"
#include "io/maps/map_file.h"
#include "io/results/trajectory_file.h"
#include "io/sources/formats.h"
#include "io/testing.h"
#include "io/text/line_reader.h"
#include "objects/model/object_class.h"
#include "orcvio/options.h"

namespace orcvio {

using Path = const std::filesystem::path&;

struct Parser {
  const char* file;
  void (*parse)(Path file, Path folder);
};

namespace {

constexpr const char* kRig =
    "{resolution: [16, 16], intrinsics: [20, 20, 8, 8], T_cam_imu: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0]}";
constexpr const char* kRightCamera =
    "{resolution: [16, 16], intrinsics: [20, 20, 8, 8], T_imu_cam: [1, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 0]}";

void play(Path input, const RecordingOptions& options) {
  for (Recording recording(input, options); recording.next();) {
  }
}

void play_bag(Path file, Path folder) { play(file, {.calibration = {folder / "rig.yaml"}}); }
void play_euroc(Path /*file*/, Path folder) { play(folder / "euroc", {.calibration = {folder / "rig.yaml"}}); }

void play_kitti(Path /*file*/, Path folder) {
  play(folder / "kitti", {});
  ReadWarnings warnings;
  read_kitti_poses(folder / "kitti", warnings);
}

void read_boxes(Path path, Path folder) {
  ReadWarnings warnings;
  read_detection_file(path, folder / "names", {.width = 16, .height = 16}, warnings);
}

/// The first byte chooses the serialisation and the type.
void read_message(Path file, Path /*folder*/) {
  const std::string bytes = InputFile(file).read(0, 1 << 20);
  const unsigned choice = bytes.empty() ? 0 : bytes[0] & 7;
  const Topic topic{"", std::string(choice / 2 == 0 ? kImageType : kCompressedImageType),
                    choice % 2 == 0 ? "ros1" : "cdr"};
  const std::string_view message = std::string_view(bytes).substr(bytes.empty() ? 0 : 1);
  ImageDecoder decoder;
  if (choice / 2 == 0) convert_raw_image(read_image_message(topic, message).image, decoder);
  if (choice / 2 == 1) read_image_message(topic, message);
  if (choice / 2 == 2) read_imu_message(topic, message);
  if (choice / 2 == 3) read_camera_info_message(topic, message);
}

void read_any_image(Path file, Path /*folder*/) { read_image(file); }

void read_cameras(Path file, Path /*folder*/) {
  read_calibration(file);
  if (read_rig({file}, {}).camera_topics.size() > 1) read_calibration(file, 1);
  std::vector<std::string> warnings;
  read_rig_calibration({file}, warnings);
}

void read_samples(Path file, Path /*folder*/) {
  ReadWarnings warnings;
  for (const ImuSource source = open_imu_csv(file, warnings); source();) {
  }
}

void read_poses(Path file, Path /*folder*/) {
  ReadWarnings warnings;
  const std::vector<StampedPose> poses = read_trajectory(file, warnings);
  if (!poses.empty()) read_state_at(file, poses[poses.size() / 2].stamp);
}

/// Our own decoder and runtime, with the trial that recognises a detector.
void read_network(Path file, Path /*folder*/) try {
  const dnn::OnnxGraph graph = dnn::parse_model(InputFile(file).read(0, 1 << 20), file);
  recognise_detector(graph, *dnn::make_interpreter(graph));
} catch (const dnn::NetworkError& error) {
  throw InputError(file, error.what());
}

const std::map<std::string, Parser>& parsers() {
  static const std::map<std::string, Parser> kParsers = {
      {"ros1", {"a.bag", play_bag}},
      {"mcap", {"a.mcap", play_bag}},
      {"sqlite", {"a.db3", play_bag}},
      {"packed_bag", {"a.zstd", play_bag}},
      {"message", {"message", read_message}},
      {"image", {"image", read_any_image}},
      {"bmp", {"image", read_any_image}},
      {"tiff", {"image", read_any_image}},
      {"webp", {"image", read_any_image}},
      {"netpbm", {"image", read_any_image}},
      {"imu", {"imu.csv", read_samples}},
      {"frames", {"euroc/cam0/data.csv", play_euroc}},
      {"rig_frames", {"stereo/cam0/data.csv", [](Path, Path folder) { play(folder / "stereo", {}); }}},
      {"trajectory", {"poses", read_poses}},
      {"boxes", {"boxes", read_boxes}},  // Our CSV, MOT and COCO, which are told apart by content.
      {"yolo", {"yolo/0.txt", [](Path file, Path folder) { read_boxes(file.parent_path(), folder); }}},
      {"calibration", {"a.yaml", read_cameras}},  // Kalibr, OpenVINS, EuRoC and VINS.
      {"basalt", {"a.json", read_cameras}},
      {"camera_info", {"a.yaml", read_cameras}},
      {"larvio", {"a.yaml", read_cameras}},
      {"okvis", {"a.yaml", read_cameras}},
      {"orb_slam", {"a.yaml", read_cameras}},
      {"bag_calibration", {"a.bag", [](Path file, Path) { play(file, {}); }}},  // CameraInfo and transforms.
      {"options", {"a.yaml", [](Path file, Path) { read_options(file); }}},
      {"classes", {"a.yaml", [](Path file, Path) { load_classes(file); }}},
      {"onnx", {"a.onnx", read_network}},
      {"objects", {"a.json", [](Path file, Path) { read_objects(file); }}},
      {"keyframe_map", {"a.map", [](Path file, Path) { read_map_file(file); }}},
      {"kitti_calibration", {"kitti/calib_cam_to_cam.txt", play_kitti}},
      {"oxts", {"kitti/oxts/data/0000000000.txt", play_kitti}},
      {"tracklets", {"a.xml", [](Path file, Path) { read_tracklets(file); }}},
  };
  return kParsers;
}

/// The sound files that a parser's own needs around it.
void write_surroundings(Path folder) {
  const std::filesystem::path seeds = ORCVIO_SEEDS;
  const std::string image = "P5 16 16 255 " + std::string(256, 'x');
  const std::string pose = "R: 1 0 0 0 1 0 0 0 1\nT: 0 0 0\n";
  const std::string date = "2011-09-26 15:20:11.5\n";
  const std::map<std::string, std::string> files = {
      {"rig.yaml", kRig},
      {"names", "car\nchair\ndoor\n"},
      {"euroc/cam0/data/0.pgm", image},
      {"euroc/imu0/data.csv", "0.0,0,0,0,0,0,9\n0.01,0,0,0,0,0,9\n"},
      {"stereo/cam0/sensor.yaml", kRig},
      {"stereo/cam0/data/0.pgm", image},
      {"stereo/cam1/sensor.yaml", kRightCamera},
      {"stereo/cam1/data/0.pgm", image},
      {"stereo/cam1/data.csv", read_text(seeds / "frames/named.csv", 4096)},
      {"stereo/imu0/sensor.yaml", "gyroscope_noise_density: 0.001"},
      {"stereo/imu0/data.csv", "0.0,0,0,0,0,0,9\n0.01,0,0,0,0,0,9\n"},
      {"kitti/calib_cam_to_cam.txt", read_text(seeds / "kitti_calibration/rectified.txt", 4096)},
      {"kitti/calib_imu_to_velo.txt", pose},
      {"kitti/calib_velo_to_cam.txt", pose},
      {"kitti/image_00/timestamps.txt", date},
      {"kitti/image_00/data/0.pgm", image},
      {"kitti/oxts/timestamps.txt", date},
      {"kitti/oxts/data/0000000000.txt", read_text(seeds / "oxts/record.txt", 4096)}};
  for (const auto& [name, bytes] : files) testing::file_with(folder / name, bytes);
}

}  // namespace

ParserHarness::ParserHarness(const std::string& name) : parser_(parsers().at(name)) {
  write_surroundings(folder_.path());
}

bool ParserHarness::accepts(std::string_view bytes) const {
  // Some file systems wait for the disk when a file is overwritten.
  std::filesystem::remove(folder_ / parser_.file);
  try {
    parser_.parse(testing::file_with(folder_ / parser_.file, bytes), folder_.path());
  } catch (const InputError&) {
    return false;
  }
  return true;
}

}  // namespace orcvio
