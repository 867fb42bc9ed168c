#include "io/sources/bag_topics.h"

#include <fmt/core.h>

#include <algorithm>

#include "io/bags/bytes.h"
#include "io/bags/messages.h"
#include "io/text/fields.h"

namespace orcvio {
namespace {

using Topics = std::vector<Topic>;

/// What we look for, and what the user has said of it.
struct TopicWish {
  const char* role;
  const char* flag;
  std::string asked;
  std::string calibrated = {};
};

Topics topics_of_type(const Bag& bag, std::string_view type, std::string_view other_type = "") {
  Topics topics = bag.topics();
  std::erase_if(topics, [&](const Topic& topic) {
    return topic.type.empty() || (topic.type != type && topic.type != other_type) ||
           !is_one_of(topic.serialisation, "ros1 cdr");
  });
  return topics;
}

/// A leading slash does not matter.
std::optional<Topic> topic_named(const Topics& topics, const std::string& name) {
  for (const std::string& spelling : {name, "/" + name, name.substr(name.starts_with('/') ? 1 : 0)}) {
    const auto found = std::ranges::find(topics, spelling, &Topic::name);
    if (found != topics.end()) return *found;
  }
  return std::nullopt;
}

std::string topic_list(const Topics& topics) {
  constexpr std::size_t kMostListed = 40;
  std::string list;
  for (std::size_t i = 0; i < std::min(topics.size(), kMostListed); ++i) {
    list += fmt::format("\n  {}  ({})", printable(topics[i].name), printable(topics[i].type));
  }
  return topics.empty() ? " none" : list + (topics.size() > kMostListed ? "\n  ..." : "");
}

/// Any of `possible` may be named, but only one of `likely` is taken unasked.
Topic choose_topic(const Bag& bag, const TopicWish& wish, const Topics& possible, const Topics& likely,
                   ReadWarnings& warnings) {
  if (possible.empty()) {
    throw InputError(bag.name(), fmt::format("has no {} topic; its topics:{}", wish.role, topic_list(bag.topics())));
  }
  const std::string& name = wish.asked.empty() ? wish.calibrated : wish.asked;
  for (const std::string& each : {name, name + "/compressed"}) {
    if (std::optional<Topic> topic = topic_named(possible, each); topic && !name.empty()) return *topic;
  }
  if (!wish.asked.empty() || likely.size() != 1) {
    const std::string cause = name.empty() ? fmt::format("which {} topic is meant is not clear", wish.role)
                                           : fmt::format("has no {} topic {}", wish.role, in_quotes(name));
    throw InputError(bag.name(), fmt::format("{}; choose one with {}:{}", cause, wish.flag, topic_list(possible)));
  }
  if (!name.empty()) {
    warnings.add(fmt::format("the calibration is for the topic {}, which the bag lacks; {} is read instead",
                             in_quotes(name), in_quotes(likely[0].name)));
  }
  return likely[0];
}

/// A driver that publishes its two sensors apart leaves the other's half of each message at zero.
struct ImuTopicKinds {
  Topics whole;
  Topics gyroscopes;
  Topics accelerometers;
};

ImuTopicKinds sort_imu_topics(const Bag& bag, const Topics& topics) {
  constexpr int kSampledMessages = 20;
  constexpr std::array<double, 3> kUnmeasured = {0, 0, 0};
  ImuTopicKinds kinds;
  for (const Topic& topic : topics) {
    bool turns = false;
    bool accelerates = false;
    const std::unique_ptr<MessageCursor> cursor = bag.read(topic.name);
    for (int i = 0; i < kSampledMessages && !(turns && accelerates); ++i) {
      const std::optional<std::string_view> bytes = cursor->next();
      if (!bytes) break;
      try {
        const ImuMessage message = read_imu_message(topic, *bytes);
        turns = turns || message.angular_velocity != kUnmeasured;
        accelerates = accelerates || message.linear_acceleration != kUnmeasured;
      } catch (const Damage&) {
        continue;  // It is counted when the stream is read.
      }
    }
    if (turns || accelerates)
      (!turns ? kinds.accelerometers : accelerates ? kinds.whole : kinds.gyroscopes).push_back(topic);
  }
  return kinds;
}

}  // namespace

Topic choose_image_topic(const Bag& bag, const RecordingOptions& options, const Rig& rig, ReadWarnings& warnings) {
  const Topics possible = topics_of_type(bag, kImageType, kCompressedImageType);
  Topics likely = possible;
  std::erase_if(likely, [&](const Topic& topic) {
    const bool is_copy =
        topic.name.ends_with("/compressed") && topic_named(possible, topic.name.substr(0, topic.name.rfind('/')));
    return is_copy || lower_case(topic.name).find("depth") != std::string::npos;
  });
  return choose_topic(bag, {"image", "--image-topic", options.image_topic, rig.image_topic}, possible, likely,
                      warnings);
}

ImuTopics choose_imu_topics(const Bag& bag, const RecordingOptions& options, const Rig& rig, ReadWarnings& warnings) {
  const Topics possible = topics_of_type(bag, kImuType);
  const ImuTopicKinds kinds = possible.size() > 1 ? sort_imu_topics(bag, possible) : ImuTopicKinds{possible, {}, {}};
  const bool apart = kinds.whole.empty() || (!options.accelerometer_topic.empty() && !kinds.gyroscopes.empty());
  ImuTopics chosen{choose_topic(bag, {"IMU", "--imu-topic", options.imu_topic, rig.imu_topic}, possible,
                                apart ? kinds.gyroscopes : kinds.whole, warnings),
                   std::nullopt};
  if (!options.accelerometer_topic.empty() || topic_named(kinds.gyroscopes, chosen.gyroscope.name)) {
    chosen.accelerometer = choose_topic(bag, {"accelerometer", "--accel-topic", options.accelerometer_topic}, possible,
                                        kinds.accelerometers, warnings);
  }
  return chosen;
}

std::optional<Topic> camera_info_topic(const Bag& bag, const Topic& images) {
  std::filesystem::path name = images.name;
  if (name.filename() == "compressed") name = name.parent_path();
  return topic_named(topics_of_type(bag, kCameraInfoType), name.replace_filename("camera_info").string());
}

}  // namespace orcvio
