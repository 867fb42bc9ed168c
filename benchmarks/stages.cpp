#include <fmt/core.h>
#include <malloc.h>

#include <ctime>
#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>
#include <utility>

#include "commands.h"
#include "core/statistics.h"
#include "orcvio/recording.h"
#include "simulated_run.h"

namespace orcvio {
namespace {

template <typename Work>
double cpu_milliseconds(const Work& work) {
  const std::clock_t begun = std::clock();
  work();
  return 1e3 * static_cast<double>(std::clock() - begun) / CLOCKS_PER_SEC;
}

cv::Mat as_matrix(const Image& grey) {
  return {grey.height(), grey.width(), CV_8U, const_cast<std::uint8_t*>(grey.data())};
}

/// OpenCV's pyramid and Lucas-Kanade alone: 200 corners, 21 x 21 pixels, four levels. Finding corners is not timed.
class OpenCvTracker {
 public:
  double milliseconds_for(const Image& grey) {
    const cv::Size window(21, 21);
    std::vector<cv::Point2f> moved;
    const double spent = cpu_milliseconds([&] {
      cv::buildOpticalFlowPyramid(as_matrix(grey), current_, window, 3);
      if (corners_.empty()) return;
      cv::calcOpticalFlowPyrLK(previous_, current_, corners_, moved, found_, cv::noArray(), window, 3);
    });
    std::swap(previous_, current_);
    if (frames_++ % 10 == 0) cv::goodFeaturesToTrack(as_matrix(grey), corners_, 200, 0.001, 10);
    return spent;
  }

 private:
  std::vector<cv::Mat> previous_;
  std::vector<cv::Mat> current_;
  std::vector<cv::Point2f> corners_;
  std::vector<std::uint8_t> found_;
  int frames_ = 0;
};

Image scaled_image(const Image& grey, double scale) {
  cv::Mat result;
  cv::resize(as_matrix(grey), result, {}, scale, scale, scale < 1 ? cv::INTER_AREA : cv::INTER_LINEAR);
  return {result.cols, result.rows, 1, result.data};
}

void print_cost(const std::string& name, const simulation::Sequence& sequence, const Options& options,
                const std::vector<Image>& images, bool objects) {
  const std::size_t bytes = mallinfo2().uordblks + mallinfo2().hblkhd;
  Estimator estimator(sequence.calibration, options);
  estimator.start_from(sequence.frames.front().truth);
  const double spent = cpu_milliseconds([&] {
    for (std::size_t i = 0; i < sequence.frames.size(); ++i) {
      const simulation::SimulatedFrame& next = sequence.frames[i];
      for (const ImuSample& sample : next.imu) estimator.add_imu(sample);
      estimator.add_frame({next.frame.stamp, images.empty() ? Image() : images[i], next.frame.features},
                          objects ? next.detections : std::vector<Detection>());
    }
  });
  fmt::print("{:<28}{:7} frames {:7.3f} ms per frame {:7.2f} MB held {:5} objects\n", name, sequence.frames.size(),
             spent / static_cast<double>(sequence.frames.size()),
             1e-6 * static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd - bytes), estimator.objects().size());
}

void print_cost_at_scale(simulation::Sequence sequence, std::vector<Image> images, double scale) {
  for (Image& image : images) image = scaled_image(image, scale);
  Lens& lens = sequence.calibration.lens;
  lens.width = images.front().width();
  lens.height = images.front().height();
  lens.focal_length *= scale;
  lens.principal_point = scale * (lens.principal_point.array() + 0.5) - 0.5;
  print_cost(fmt::format("{} x {}", lens.width, lens.height), sequence, {}, images, false);
}

}  // namespace

void print_stages(const std::filesystem::path& input) {
  cv::setNumThreads(0);
  Recording recording(input);
  Estimator estimator(recording.calibration());
  OpenCvTracker theirs;
  std::vector<double> times;
  double ours = 0, opencv = 0, frames = 0;
  for (bool running = false; std::optional<Step> step = recording.next(); ++frames) {
    step->frame.image = step->frame.image.grey();
    const bool was_running = running;
    const double spent = cpu_milliseconds([&] {
      for (const ImuSample& sample : step->imu) estimator.add_imu(sample);
      running = estimator.add_frame(step->frame).has_pose();
    });
    ours += spent;
    if (was_running) times.push_back(spent);
    opencv += theirs.milliseconds_for(step->frame.image);
  }
  const auto print = [&](const std::string& name, double total) {
    fmt::print("{:<18}{:7.3f} ms\n", name, total / frames);
  };
  for (const auto& [stage, seconds] : estimator.statistics().seconds) print(stage, 1e3 * seconds);
  print("in all", ours);
  print("OpenCV's tracker", opencv);
  fmt::print("after start-up: median {:.3f} ms, 99th percentile {:.3f} ms\n", median(times), quantile(times, 0.99));
}

void print_searches(const std::filesystem::path& path) {
  const simulation::Sequence sequence = simulation::simulate({.path = path});
  for (const bool apart : {false, true}) {
    Estimator estimator(sequence.calibration);
    if (apart) estimator.use_executor([](const std::function<void()>& search) { search(); });  // Not timed as places.
    estimator.start_from(sequence.frames.front().truth);
    double total = 0;
    double longest = 0;
    for (const simulation::SimulatedFrame& next : sequence.frames) {
      for (const ImuSample& sample : next.imu) estimator.add_imu(sample);
      estimator.add_frame(next.frame, next.detections);
      const double before = std::exchange(total, estimator.statistics().seconds["places"]);
      longest = std::max(longest, total - before);
    }
    fmt::print("{} an executor: at most {:.2f} ms of a frame\n", apart ? "with" : "without", 1e3 * longest);
  }
}

void print_growth() {
  cv::setNumThreads(0);
  const simulation::Sequence clip = simulation::simulate({.scene = "lab", .duration = 8, .start = 5});
  std::vector<Image> images(clip.frames.size());
  simulation::render_frames(clip, 1, [&](int index, const Image& image) { images[index] = image.grey(); });
  for (const int count : {75, 150, 300}) {
    print_cost(fmt::format("{} features", count), clip, {.tracking = {.features = count}}, images, false);
  }
  for (const int count : {6, 11, 22}) {
    print_cost(fmt::format("window of {}", count), clip, {.filter = {.window = count}}, images, false);
  }
  for (const double scale : {0.5, 1.0, 2.0}) print_cost_at_scale(clip, images, scale);
  for (const int laps : {1, 10}) {
    const simulation::Sequence walk = simulation::simulate({.scene = "lab", .laps = laps});
    print_cost(fmt::format("{} laps, no images", laps), walk, {}, {}, false);
    print_cost(fmt::format("{} laps, with objects", laps), walk, {}, {}, true);
  }
}

}  // namespace orcvio
