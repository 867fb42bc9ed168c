#include "commands.h"

#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "io/detections/class_names.h"
#include "io/text/fields.h"
#include "terminal.h"
#include "tools/replay/colmap_view.h"
#include "tools/replay/result_folder.h"
#include "tools/replay/views.h"
#include "tools/report/html/report.h"

namespace orcvio::cli {
namespace {

struct RunArguments {
  std::filesystem::path input;
  RecordingOptions recording;
  std::filesystem::path out;
  std::filesystem::path config;
  std::filesystem::path detector;
  double detection_interval = DetectionSchedule::kDefaultInterval;
  bool no_keypoints = false;
  bool no_object_updates = false;
  std::filesystem::path map;
  bool no_loop_closure = false;
  bool refine = false;
  std::string initial_state;
  int threads = std::clamp(static_cast<int>(std::thread::hardware_concurrency()), 1, 4);
  std::vector<std::string> exports;
  ViewArguments views;
};

RunSettings run_settings(const RunArguments& arguments, const ResultFolder& folder) {
  Options options = arguments.config.empty() ? Options() : read_options(arguments.config);
  if (arguments.no_keypoints) options.objects.keypoints = false;
  if (arguments.no_object_updates) options.objects.update_filter = false;
  if (arguments.no_loop_closure) options.map.loop_closure = false;
  if (arguments.refine) options.map.refine = true;
  const std::filesystem::path& labels = arguments.recording.detection_labels;
  return {.options = options,
          .detector = arguments.detector,
          .start_from_truth = !arguments.initial_state.empty(),
          .threads = arguments.threads,
          .keep_detections = folder.exports_detections(),
          .detector_labels =
              labels.empty() || arguments.detector.empty() ? std::vector<std::string>() : read_class_names(labels),
          .detection_interval = arguments.detection_interval};
}

std::map<std::string, std::string> given_arguments(const RunArguments& arguments, const Sources& sources) {
  const RecordingOptions& recording = arguments.recording;
  std::vector<std::string> frames = {sources.frames_name};
  for (const CameraSource& camera : sources.other_cameras) frames.push_back(camera.frames_name);
  const std::vector<std::filesystem::path> calibration = calibration_files(sources);
  std::map<std::string, std::string> given = {{"input", arguments.input},
                                              {"frames", join(frames)},
                                              {"imu", sources.imu_name},
                                              {"calibration", join({calibration.begin(), calibration.end()})},
                                              {"mask", join({recording.masks.begin(), recording.masks.end()})},
                                              {"config", arguments.config},
                                              {"detector", arguments.detector},
                                              {"detections", recording.detections},
                                              {"poses", recording.poses},
                                              {"map", arguments.map},
                                              {"initial_state", arguments.initial_state},
                                              {"threads", std::to_string(arguments.threads)}};
  std::erase_if(given, [](const auto& entry) { return entry.second.empty(); });
  return given;
}

std::string counts_text(const std::map<std::string, std::int64_t>& counts) {
  std::vector<std::string> parts;
  parts.reserve(counts.size());
  for (const auto& [name, count] : counts) parts.push_back(fmt::format("{} {}", name, count));
  return join(parts);
}

/// Empty for one camera with a global shutter.
std::string rig_text(const std::vector<CameraSummary>& cameras) {
  if (cameras.size() == 1 && cameras[0].readout_time.value_or(0) == 0) return "";
  std::vector<std::string> parts;
  for (const CameraSummary& camera : cameras) {
    std::string& part = parts.emplace_back(fmt::format("{} frames", camera.frames));
    if (parts.size() > 1) part += fmt::format(" at {:.3f} m from the first", camera.baseline);
    if (const double readout = camera.readout_time.value_or(0); readout != 0)
      part += fmt::format(" with a readout of {:.1f} ms", 1e3 * readout);
  }
  return join(parts);
}

void print_run_summary(const RunResult& result, const RunArguments& arguments) {
  const std::vector<StampedPose>& poses = result.odometry;
  double length = 0;
  for (std::size_t i = 1; i < poses.size(); ++i)
    length += (poses[i].pose.translation() - poses[i - 1].pose.translation()).norm();
  std::map<std::string, std::int64_t> classes;
  for (const Object& object : result.objects) ++classes[object.class_name];

  const std::size_t frames = result.summary.frame_seconds.size();
  const double duration = to_seconds(poses.back().stamp - poses.front().stamp);
  const double elapsed = result.summary.statistics.seconds.at("elapsed");
  std::string text =
      fmt::format("poses    {} of {} frames, over {:.1f} m and {:.1f} s\n", poses.size(), frames, length, duration);
  text += fmt::format("status   {}\n", counts_text(result.summary.frames_by_status));
  if (const auto& reasons = result.summary.frames_by_reason; !reasons.empty())
    text += fmt::format("reasons  {}\n", counts_text(reasons));
  if (const std::string rig = rig_text(result.summary.cameras); !rig.empty()) text += fmt::format("cameras  {}\n", rig);
  if (!classes.empty()) text += fmt::format("objects  {} ({})\n", result.objects.size(), counts_text(classes));
  const auto loops =
      std::ranges::count_if(result.summary.loops, [](const Loop& loop) { return loop.earlier && !loop.undone; });
  if (loops > 0) text += fmt::format("loops    {}\n", loops);
  if (!result.located.empty()) {
    text += fmt::format("located  after {:.1f} s\n", to_seconds(result.located.front().stamp - poses.front().stamp));
  }
  text += fmt::format("time     {:.1f} s, {:.0f} frames/s, {:.1f} x real time\n", elapsed, frames / elapsed,
                      duration / elapsed);
  text += fmt::format("results  {}\n", arguments.out.string());
  if (!arguments.views.no_report) text += fmt::format("report   {}\n", (arguments.out / kReportName).string());
  std::fputs(printable(text).c_str(), stdout);
}

int run(const RunArguments& arguments) {
  ResultFolder folder{arguments.out, arguments.exports};
  const RunSettings settings = run_settings(arguments, folder);
  Playback playback(arguments.input, arguments.recording);
  refuse_to_overwrite_inputs(folder, calibration_files(playback.sources()), arguments.recording);
  prepare_folder(arguments.out);
  Progress progress;
  std::vector<std::unique_ptr<RunObserver>> observers =
      make_views(arguments.views, {arguments.input, arguments.out, playback.calibration(), arguments.threads});
  if (std::ranges::count(arguments.exports, "colmap") > 0) {
    observers.push_back(make_colmap_view(arguments.out, arguments.input, arguments.recording, playback.calibration(),
                                         settings.options, progress));
  }
  RunLoop loop(playback, settings, observers, progress);
  if (!arguments.map.empty()) loop.use_map(folder.given_map.emplace(read_given_map(arguments.map, arguments.out)));

  catch_interrupts();
  std::string failure;
  try {
    loop.run();
  } catch (const std::exception& error) {
    failure = error.what();
  }
  RunResult result = loop.finish();
  progress.clear();
  const bool cut_short = !failure.empty() || interrupting_signal() != 0;
  if (!failure.empty()) result.summary.warnings.push_back("the results end early: " + failure);
  result.summary.arguments = given_arguments(arguments, playback.sources());

  // A run that was cut short keeps what it has. One that has nothing leaves an earlier result as it is.
  if (!result.odometry.empty() || !(cut_short || is_file(arguments.out / "objects.json"))) {
    const std::string unwritten = write_results(folder, observers, result);
    if (failure.empty()) failure = unwritten;
    progress.clear();
  }
  if (!result.odometry.empty()) print_run_summary(result, arguments);
  if (!failure.empty()) throw InputError(failure);
  if (interrupting_signal() != 0) return 128 + interrupting_signal();
  if (!result.odometry.empty() && !arguments.map.empty() && !result.in_given_map()) {
    std::fputs("error: no pose in the given map could be estimated\n", stderr);
    return kExitNoPose;
  }
  if (!result.odometry.empty()) return kExitDone;
  std::fputs("error: no pose could be estimated; `orcvio check` on the same input looks for the cause\n", stderr);
  return kExitNoPose;
}

}  // namespace

void add_run_command(CLI::App& app) {
  const auto arguments = std::make_shared<RunArguments>();
  RecordingOptions& recording = arguments->recording;
  Command command(app, "run", "Estimate a trajectory and map the objects along it.",
                  "  orcvio run MH_01_easy --out result\n"
                  "  orcvio run walk.bag --calibration camchain-imucam.yaml --calibration imu.yaml \\\n"
                  "      --detector models/yolox_nano.onnx --out result\n"
                  "  orcvio run drive --poses drive.tum --detections boxes.csv --export ply --out result\n\n"
                  "Exit status: 0 done; 2 bad usage or input; 3 no pose could be estimated; 130 interrupted.");
  command.add("--config", arguments->config, "Options as YAML; see `orcvio config`.").shown_as("FILE");
  command.add("--initial-state", arguments->initial_state, "Start from the input's true state.")
      .one_of({"groundtruth"})
      .shown_as("groundtruth");
  command.add("--threads", arguments->threads, "At most N busy threads; results do not depend on N.")
      .within(1, 1024)
      .shown_as("N");
  add_recording_arguments(command, arguments->input, recording);

  command.heading("Objects");
  command.add("--detector", arguments->detector, "Finds the boxes: YOLOX, YOLOv5, v8 or 11.").shown_as("MODEL.onnx");
  command
      .add("--detect-every", arguments->detection_interval, "At least this often; 0.3 by default, 0 for every frame.")
      .shown_as("SECONDS");
  command.add("--detections", recording.detections, "Or your own boxes: CSV, MOT, COCO, or a YOLO folder.")
      .excludes("--detector")
      .shown_as("FILE");
  command.add("--labels", recording.detection_labels, "Names for the class numbers of a detector, MOT or YOLO.")
      .shown_as("FILE");
  command.add_flag("--no-keypoints", arguments->no_keypoints, "Use boxes alone.");
  command.add_flag("--no-object-updates", arguments->no_object_updates,
                   "Map objects, but keep them out of the filter.");
  command.add("--poses", recording.poses, "Map along known poses; needs no IMU.")
      .excludes("--initial-state")
      .shown_as("FILE.tum");

  command.heading("Maps");
  command.add_flag("--refine", arguments->refine, "Close loops by appearance, and end with a bundle adjustment.");
  command.add("--map", arguments->map, "Find the run in this result's map or objects.json, and extend it.")
      .shown_as("DIR");
  command.add_flag("--no-loop-closure", arguments->no_loop_closure, "Leave drift uncorrected at places seen before.");

  command.heading("Output");
  command.add("--out", arguments->out, "The folder for the results. Required.").required().shown_as("DIR");
  command.add("--export", arguments->exports, "Also write kitti, euroc, ply, detections or colmap.")
      .one_of({"kitti", "euroc", "ply", "detections", "colmap"})
      .shown_as("FORMAT");
  command.add_flag("--no-report", arguments->views.no_report, "Skip report.html.");
  command.add("--video", arguments->views.video, "Annotated frames: .avi, or with ffmpeg .mp4, .mkv, .mov, .webm.")
      .shown_as("FILE");
  command.add("--mcap", arguments->views.mcap, "Poses, transforms and markers for Foxglove and RViz.")
      .shown_as("FILE.mcap");
  command.on_run([arguments] { return run(*arguments); });
}

}  // namespace orcvio::cli
