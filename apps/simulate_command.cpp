#include "commands.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <mutex>
#include <thread>

#include "io/text/fields.h"
#include "orcvio/error.h"
#include "terminal.h"
#include "tools/simulation/crops.h"
#include "tools/simulation/sequence_writer.h"

namespace orcvio::cli {
namespace {

constexpr int kLargestSeed = std::numeric_limits<int>::max();
constexpr int kDefaultCrops = 1024;

struct SimulateArguments {
  simulation::Settings settings;
  std::filesystem::path out;
  int seed = 1;
  std::optional<int> world_seed;
  std::optional<int> count;
  bool fast = false;
  bool no_noise = false;
  bool no_keypoints = false;
  int threads = std::max(static_cast<int>(std::thread::hardware_concurrency()), 1);
};

simulation::Settings simulation_settings(const SimulateArguments& arguments) {
  simulation::Settings settings = arguments.settings;
  settings.seed = arguments.seed;
  settings.world_seed = arguments.world_seed;
  settings.noise = !arguments.no_noise;
  settings.keypoints = !arguments.no_keypoints;
  if (!arguments.fast) settings.features = 0;  // The images stand in their place.
  return settings;
}

std::string describe_sequence(const simulation::Sequence& sequence) {
  double length = 0;
  for (std::size_t i = 1; i < sequence.states.size(); ++i) {
    length +=
        (sequence.states[i].world_from_imu.translation() - sequence.states[i - 1].world_from_imu.translation()).norm();
  }
  return fmt::format("{} frames over {:.1f} m and {:.1f} s, among {} objects", sequence.frames.size(), length,
                     to_seconds(sequence.states.back().stamp - sequence.states.front().stamp), sequence.objects.size());
}

std::string simulate_sequence(const SimulateArguments& arguments) {
  if (arguments.count) throw InputError("--count is for crops; --duration sets the length of a sequence");
  const simulation::Sequence sequence = simulation::simulate(simulation_settings(arguments));
  Progress progress;
  std::mutex mutex;
  std::size_t rendered = 0;
  const auto show_progress = [&] {
    const std::scoped_lock lock(mutex);
    ++rendered;
    progress.update(static_cast<double>(rendered) / static_cast<double>(sequence.frames.size()), rendered, "rendering");
  };
  simulation::write_sequence(arguments.out, sequence, {!arguments.fast, arguments.threads, show_progress});
  return describe_sequence(sequence);
}

std::string simulate_crops(const SimulateArguments& arguments) {
  const int count = arguments.count.value_or(kDefaultCrops);
  simulation::write_crops(arguments.out, arguments.seed, count, arguments.threads);
  return fmt::format("{} crops", count);
}

void add_motion_arguments(Command& command, simulation::Settings& settings) {
  command.heading("Motion");
  command.add("--path", settings.path, "Follow TUM or KITTI poses; the scene is built around them.").shown_as("FILE");
  command.add("--laps", settings.laps, "Times round the scene's own route.").shown_as("N");
  command.add("--start", settings.start, "Skip this much of the route, and so start in motion.").shown_as("SECONDS");
  command.add("--duration", settings.duration, "Move for this long.").shown_as("SECONDS");
  command.add("--rest", settings.rest, "Then stand still for this long.").shown_as("SECONDS");
  command.add_flag("--reverse", settings.reverse, "Go the other way.");
}

void add_sensor_arguments(Command& command, SimulateArguments& arguments) {
  simulation::Settings& settings = arguments.settings;
  command.heading("Sensors");
  command.add("--lens", settings.lens, join(simulation::lens_names()) + ".")
      .one_of(simulation::lens_names())
      .shown_as("NAME");
  command.add("--rig", settings.rig, join(simulation::rig_names()) + ".")
      .one_of(simulation::rig_names())
      .shown_as("NAME");
  command.add("--readout-time", settings.readout_time, "Of a rolling shutter; left out of the calibration.")
      .shown_as("SECONDS");
  command.add_flag("--declare-readout", settings.declare_readout, "Write the readout time into the calibration.");
  command.add("--frame-rate", settings.frame_rate, "In place of the scene's own.").shown_as("HZ");
  command.add("--time-offset", settings.time_offset, "IMU clock minus camera clock; left out of the calibration.")
      .shown_as("SECONDS");
  command.add("--features", settings.features, "Corners in each frame, with --fast.").shown_as("N");
  command.add("--pixel-noise", settings.pixel_noise, "Their standard deviation.").shown_as("PIXELS");
  command.add("--track-drift", settings.track_drift, "How much they slip; 1 is as in real frames.").shown_as("FACTOR");
  command.add("--lens-error", settings.lens_error, "Of the calibration; 1 is about a pixel.").shown_as("FACTOR");
  command.add("--vibration", settings.vibration, "IMU error in motion, beyond the declared.").shown_as("FACTOR");
  command.add_flag("--no-keypoints", arguments.no_keypoints, "Write boxes alone; `run` then uses its network.");
  command.add_flag("--no-noise", arguments.no_noise, "Exact measurements: no noise, bias, miss or false alarm.");
}

void add_world_arguments(Command& command, SimulateArguments& arguments) {
  simulation::Settings& settings = arguments.settings;
  command.heading("World");
  command.add("--world-seed", arguments.world_seed, "Keeps one world while --seed varies the noise.")
      .within(0, kLargestSeed)
      .shown_as("N");
  command.add("--moving-cars", settings.moving_cars, "Cars that drive.").shown_as("N");
  command.add("--replaced-cars", settings.replaced_cars, "The share of parked cars that --seed swaps for others.")
      .shown_as("SHARE");
  command.add("--hidden-chairs", settings.hidden_chairs, "The share of each chair's height that no box shows.")
      .shown_as("SHARE");
  command.add_flag("--identical-cars", settings.identical_cars, "One model of car, evenly spaced.");
}

}  // namespace

void add_simulate_command(CLI::App& app) {
  const auto arguments = std::make_shared<SimulateArguments>();
  Command command(app, "simulate", "Make a recording with detections and ground truth.",
                  "  orcvio simulate street --out street\n"
                  "  orcvio simulate lab --laps 3 --lens equidistant --out lab\n"
                  "  orcvio simulate lab --rig stereo --readout-time 0.02 --out stereo\n"
                  "  orcvio simulate street --path poses/07.txt --fast --seed 4 --out drive\n"
                  "  orcvio simulate crops --count 4096 --out crops");
  command.add("SCENE", arguments->settings.scene, "street, lab, or crops of single objects for training.")
      .one_of({"street", "lab", "crops"})
      .required()
      .shown_as("REQUIRED");
  command.add("--out", arguments->out, "The folder to write. Required.").required().shown_as("DIR");
  command.add("--seed", arguments->seed, "Of the world and the noise; 1 if not given.")
      .within(0, kLargestSeed)
      .shown_as("N");
  command.add_flag("--fast", arguments->fast, "Skip rendering: write tracked corners in place of images.");
  command.add("--count", arguments->count, "The number of crops.").within(1, 1e6).shown_as("N");
  command.add("--threads", arguments->threads, "At most N busy threads; results do not depend on N.")
      .within(1, 1024)
      .shown_as("N");
  add_motion_arguments(command, arguments->settings);
  add_sensor_arguments(command, *arguments);
  add_world_arguments(command, *arguments);
  command.on_run([arguments] {
    const std::string made =
        arguments->settings.scene == "crops" ? simulate_crops(*arguments) : simulate_sequence(*arguments);
    std::fputs(printable(fmt::format("simulated {}: {}\n", made, arguments->out.string())).c_str(), stdout);
    return kExitDone;
  });
}

}  // namespace orcvio::cli
