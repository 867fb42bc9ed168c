#pragma once

#include <orcvio/camera_info.h>
#include <orcvio/image_io.h>

#include <list>

#include "imu_joiner.h"
#include "middleware.h"
#include "throttle.h"

namespace orcvio_ros {

struct InputTopics {
  std::vector<std::string> images;  ///< One that ends in /compressed has CompressedImages.
  std::string accelerometer;        ///< Empty if `imu` has both sensors.
  bool camera_info = false;
};

/// The subscriptions to the cameras and the IMU.
class Inputs {
 public:
  using SampleCallback = std::function<void(const orcvio::ImuSample&)>;
  using ImageCallback = std::function<void(int camera, orcvio::Timestamp, const orcvio::Image&)>;

  /// What `on_image` throws is reported as a skipped frame.
  Inputs(Middleware& ros, InputTopics topics, SampleCallback on_sample, ImageCallback on_image);
  Inputs(const Inputs&) = delete;
  Inputs& operator=(const Inputs&) = delete;

  [[nodiscard]] bool has_topics(const InputTopics& topics) const;
  /// Forgets what was learnt from the images and the samples.
  void reset();

  [[nodiscard]] bool all_have_spoken() const;
  [[nodiscard]] const std::string& imu_frame() const { return imu_frame_; }
  /// As the latest messages describe them, but for their poses.
  [[nodiscard]] const std::vector<orcvio::DriverCamera>& cameras() const { return cameras_; }

  /// Call it once a second. Returns the topics that were silent in it, and warns of those that stay so.
  std::vector<std::string> check_silence();

 private:
  struct Topic {
    std::string name;
    bool once = false;  ///< One message is enough.
    bool has_spoken = false;
    int silent_checks = 0;
    Subscription subscription = {};
  };

  template <typename Message>
  void subscribe(const std::string& name, int depth, std::function<void(const Message&)> take);
  template <typename Message>
  void subscribe_to_images(int camera);
  void subscribe_to_imu();
  void pass_joined_samples();

  Middleware& ros_;
  const InputTopics names_;
  SampleCallback on_sample_;
  ImageCallback on_image_;
  std::vector<orcvio::DriverCamera> cameras_;
  std::vector<orcvio::ImageConverter> converters_;
  ImuJoiner joiner_;
  std::string imu_frame_;
  Throttle skipped_;
  std::list<Topic> topics_;  ///< Their callbacks point to them.
};

}  // namespace orcvio_ros
