#include "inputs.h"

#include <algorithm>
#include <utility>

#include "messages.h"

namespace orcvio_ros {
namespace {

constexpr int kImageDepth = 3;
constexpr int kImuDepth = 2000;

bool is_compressed(const std::filesystem::path& topic) { return topic.filename() == "compressed"; }

/// Beside the images, as image_transport has it.
std::string camera_info_topic(const std::filesystem::path& images) {
  return (is_compressed(images) ? images.parent_path() : images).parent_path() / "camera_info";
}

/// TF refuses the leading slash that old drivers still send.
std::string frame_of(const msg::Header& header) {
  return header.frame_id.substr(header.frame_id.rfind('/', 0) == 0 ? 1 : 0);
}

}  // namespace

template <typename Message>
void Inputs::subscribe(const std::string& name, int depth, std::function<void(const Message&)> take) {
  Topic& topic = topics_.emplace_back(Topic{ros_.resolve(name), std::is_same_v<Message, msg::CameraInfo>});
  topic.subscription = ros_.subscribe<Message>(name, depth, [&topic, take = std::move(take)](const Message& message) {
    topic.has_spoken = true;
    topic.silent_checks = -1;  // The next check is not a silent one.
    take(message);
  });
}

template <typename Message>
void Inputs::subscribe_to_images(int camera) {
  subscribe<Message>(names_.images[camera], kImageDepth, [this, camera](const Message& message) {
    try {
      const orcvio::Image image = image_from(message, converters_[camera]);
      cameras_[camera].frame = frame_of(message.header);
      cameras_[camera].image_size = {image.width(), image.height()};
      on_image_(camera, stamp_from(message.header), image);
    } catch (const std::exception& error) {
      if (skipped_.is_due()) ros_.error("a frame of " + cameras_[camera].image_topic + " was skipped: " + error.what());
    }
  });
}

Inputs::Inputs(Middleware& ros, InputTopics topics, SampleCallback on_sample, ImageCallback on_image)
    : ros_(ros),
      names_(std::move(topics)),
      on_sample_(std::move(on_sample)),
      on_image_(std::move(on_image)),
      cameras_(names_.images.size()),
      converters_(names_.images.size()) {
  subscribe_to_imu();
  for (int camera = 0; camera < static_cast<int>(cameras_.size()); ++camera) {
    const std::string& topic = cameras_[camera].image_topic = ros.resolve(names_.images[camera]);
    if (is_compressed(topic)) {
      subscribe_to_images<msg::CompressedImage>(camera);
    } else {
      subscribe_to_images<msg::Image>(camera);
    }
    if (!names_.camera_info) continue;
    subscribe<msg::CameraInfo>(camera_info_topic(topic), 1, [this, camera](const msg::CameraInfo& message) {
      cameras_[camera].info = camera_info_from(message);
    });
  }
}

void Inputs::subscribe_to_imu() {
  subscribe<msg::Imu>("imu", kImuDepth, [this](const msg::Imu& message) {
    imu_frame_ = frame_of(message.header);
    if (names_.accelerometer.empty()) return on_sample_(sample_from(message));
    joiner_.add_rate(sample_from(message));
    pass_joined_samples();
  });
  if (names_.accelerometer.empty()) return;
  subscribe<msg::Imu>(names_.accelerometer, kImuDepth, [this](const msg::Imu& message) {
    joiner_.add_force(sample_from(message));
    pass_joined_samples();
  });
}

void Inputs::pass_joined_samples() {
  while (const std::optional<orcvio::ImuSample> sample = joiner_.next()) on_sample_(*sample);
}

bool Inputs::has_topics(const InputTopics& topics) const {
  return topics.images == names_.images && topics.accelerometer == names_.accelerometer &&
         topics.camera_info == names_.camera_info;
}

void Inputs::reset() {
  converters_ = std::vector<orcvio::ImageConverter>(converters_.size());
  joiner_ = {};
}

bool Inputs::all_have_spoken() const {
  return std::all_of(topics_.begin(), topics_.end(), [](const Topic& topic) { return topic.has_spoken; });
}

std::vector<std::string> Inputs::check_silence() {
  constexpr int kFirstWarning = 3;  // Drivers and discovery take a moment.
  constexpr int kWarningInterval = 10;
  std::vector<std::string> silent;
  for (Topic& topic : topics_) {
    if (++topic.silent_checks == 0 || (topic.once && topic.has_spoken)) continue;
    silent.push_back(topic.name);
    if (topic.silent_checks % kWarningInterval != kFirstWarning) continue;
    ros_.warn("no message on " + topic.name + " for " + std::to_string(topic.silent_checks) + " s" +
              (topic.has_spoken ? "" : "; check the topic's name and type") +
              (topic.once ? ", or give ~calibration" : ""));
  }
  return silent;
}

}  // namespace orcvio_ros
