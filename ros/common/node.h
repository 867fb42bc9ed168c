#pragma once

// The node, for ROS 1 and ROS 2 alike. Each has its own middleware.h and message_types.h, which this folder includes.
// Threads, queues and prediction are LiveEstimator's; this only connects it to topics.

#include <orcvio/live.h>

#include "inputs.h"
#include "outputs.h"
#include "results.h"
#include "settings.h"

namespace orcvio_ros {

/// Its callbacks must not run at the same time.
class Node {
 public:
  /// Throws InputError if a parameter or a file is unusable.
  explicit Node(Middleware& ros, ObjectsCallback on_objects = {});
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;

  void add_detections(orcvio::Timestamp stamp, std::vector<orcvio::Detection> detections);
  /// Ends the run, and saves it unless ~finish has. The log may be gone by now, so it reports on standard error.
  void save_at_shutdown();

 private:
  /// What a run starts from.
  struct Run {
    Settings settings;
    std::filesystem::path map_file;
    orcvio::KeyframeMap map;
    std::optional<orcvio::Detector> detector;

    [[nodiscard]] orcvio::Estimator estimator(const orcvio::Calibration& calibration) const;
  };

  void restart();
  void subscribe(const InputTopics& topics);
  void start(orcvio::Estimator estimator);
  void start_from_drivers();
  void on_sample(const orcvio::ImuSample& sample);
  void on_image(int camera, orcvio::Timestamp stamp, const orcvio::Image& image);
  void diagnose();
  void finish();
  void save_map();
  void save(const Results& results);

  Middleware& ros_;
  Outputs outputs_;
  Run run_;
  std::filesystem::path out_;  ///< As last read, since ROS 1's parameters may be gone at shutdown.
  std::string obstacle_;       ///< Why camera_info and TF have given no calibration yet.
  std::unique_ptr<orcvio::LiveEstimator> live_;
  std::optional<orcvio::Estimator> finished_;  ///< From ~finish until ~reset.
  std::unique_ptr<Inputs> inputs_;
};

}  // namespace orcvio_ros
