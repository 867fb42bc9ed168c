// Runs the estimator on a recording, writes its poses and prints its objects.

#include <orcvio/estimator.h>
#include <orcvio/recording.h>
#include <orcvio/results.h>

#include <iostream>

int main(int argc, char** argv) try {
  if (argc < 3) throw orcvio::InputError("usage: replay RECORDING POSES.tum [DETECTIONS.csv]");
  orcvio::RecordingOptions options;
  if (argc > 3) options.detections = argv[3];
  orcvio::Recording recording(argv[1], options);
  orcvio::Estimator estimator(recording.calibration());

  std::vector<orcvio::StampedPose> poses;
  while (const std::optional<orcvio::Step> step = recording.next()) {
    for (const orcvio::ImuSample& sample : step->imu) estimator.add_imu(sample);
    const orcvio::Estimate estimate = estimator.add_frame(step->frame, step->detections);
    if (estimate.has_pose()) poses.push_back({estimate.stamp, estimate.world_from_imu});
  }
  estimator.finish();

  orcvio::write_trajectory(argv[2], poses);
  for (const orcvio::Object& object : estimator.objects()) {
    std::cout << object.class_name << " at " << object.world_from_object.translation().transpose() << '\n';
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
