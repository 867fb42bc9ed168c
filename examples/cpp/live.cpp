// Live use: a pose at every IMU sample, while frames are processed on another thread.
// A recording, played in real time, stands in for the sensor's callbacks.

#include <orcvio/live.h>
#include <orcvio/recording.h>
#include <orcvio/results.h>

#include <chrono>
#include <deque>
#include <iostream>
#include <thread>

int main(int argc, char** argv) try {
  if (argc < 3) throw orcvio::InputError("usage: live RECORDING POSES.tum [DETECTOR.onnx]");
  orcvio::Recording recording(argv[1]);
  std::optional<orcvio::Detector> detector;
  if (argc > 3) detector.emplace(argv[3]);
  orcvio::LiveEstimator live(orcvio::Estimator(recording.calibration()), {}, std::move(detector));

  std::vector<orcvio::StampedPose> poses;
  std::deque<orcvio::ImuSample> samples;  // A recording reads them ahead of its frames.
  std::optional<std::chrono::steady_clock::time_point> zero;
  while (const std::optional<orcvio::Step> step = recording.next()) {
    samples.insert(samples.end(), step->imu.begin(), step->imu.end());
    for (; !samples.empty() && samples.front().stamp <= step->frame.stamp; samples.pop_front()) {
      const std::chrono::nanoseconds stamp(samples.front().stamp);
      zero = zero.value_or(std::chrono::steady_clock::now() - stamp);
      std::this_thread::sleep_until(*zero + stamp);

      const orcvio::Estimate estimate = live.add_imu(samples.front());
      if (estimate.has_pose()) poses.push_back({estimate.stamp, estimate.world_from_imu});
    }
    live.add_frame(step->frame);
  }

  orcvio::write_trajectory(argv[2], poses);
  std::cout << poses.size() << " poses, " << live.finish().objects().size() << " objects, " << live.dropped_frames()
            << " frames dropped\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
