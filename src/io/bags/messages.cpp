#include "io/bags/messages.h"

#include "io/bags/bytes.h"
#include "io/limits.h"

namespace orcvio {
namespace {

/// CDR opens with four bytes that name its byte order and version; version 2 aligns to 4 bytes at most.
ByteReader open_cdr(std::string_view bytes) {
  ByteReader encapsulation(bytes, std::endian::big);
  const auto kind = encapsulation.number<std::uint16_t>();
  encapsulation.take(2);
  if (kind != 0 && kind != 1 && kind != 6 && kind != 7) throw Damage("it is not plain CDR");
  return ByteReader(bytes.substr(4), kind % 2 == 1 ? std::endian::little : std::endian::big, kind < 6 ? 8 : 4);
}

class MessageFields : public ByteReader {
 public:
  MessageFields(const Topic& topic, std::string_view bytes)
      : ByteReader(topic.serialisation == "cdr" ? open_cdr(bytes) : ByteReader(bytes)),
        is_cdr_(topic.serialisation == "cdr") {}

  /// The stamp and the frame's id of a std_msgs/Header.
  std::pair<std::int64_t, std::string_view> header() {
    if (!is_cdr_) take(4);  // Only ROS 1 has a sequence number.
    const std::int64_t seconds = is_cdr_ ? std::int64_t{number<std::int32_t>()} : std::int64_t{number<std::uint32_t>()};
    const std::int64_t stamp = seconds * 1'000'000'000 + number<std::uint32_t>();
    return {stamp, text()};
  }

  /// CDR's strings end with a zero.
  std::string_view text() {
    const std::string_view bytes = counted();
    return bytes.substr(0, bytes.find('\0'));
  }

  template <std::size_t Count>
  std::array<double, Count> doubles() {
    std::array<double, Count> values = {};
    for (double& value : values) value = number<double>();
    return values;
  }

  /// A vector and its covariance, which starts with -1 if the vector was not measured.
  std::array<double, 3> measured_vector() {
    const std::array<double, 3> vector = doubles<3>();
    return doubles<9>()[0] == -1 ? std::array<double, 3>() : vector;
  }

 private:
  bool is_cdr_;
};

/// The fields of a message that opens with a header.
class StampedMessage : public MessageFields {
 public:
  StampedMessage(const Topic& topic, std::string_view bytes) : MessageFields(topic, bytes), stamp_(header().first) {}

  [[nodiscard]] std::int64_t stamp() const { return stamp_; }

 private:
  std::int64_t stamp_;
};

}  // namespace

ImageMessage read_image_message(const Topic& topic, std::string_view bytes) {
  StampedMessage message(topic, bytes);
  RawImage image;
  if (topic.type == kCompressedImageType) {
    image.encoding = message.text();
  } else {
    image.height = message.number<std::uint32_t>();
    image.width = message.number<std::uint32_t>();
    image.encoding = message.text();
    image.big_endian = message.number<std::uint8_t>() != 0;
    image.stride = message.number<std::uint32_t>();
  }
  image.bytes = message.counted();
  return {message.stamp(), image};
}

ImuMessage read_imu_message(const Topic& topic, std::string_view bytes) {
  StampedMessage message(topic, bytes);
  message.doubles<4 + 9>();  // The orientation and its covariance.
  return {message.stamp(), message.measured_vector(), message.measured_vector()};
}

CameraInfo read_camera_info_message(const Topic& topic, std::string_view bytes) {
  constexpr std::uint32_t kMostCoefficients = 14;
  StampedMessage message(topic, bytes);
  CameraInfo info;
  info.height = message.number<std::uint32_t>();
  info.width = message.number<std::uint32_t>();
  info.distortion_model = message.text();
  const auto count = message.number<std::uint32_t>();
  if (count > kMostCoefficients) throw Damage("it has too many distortion coefficients");
  info.distortion.resize(count);
  for (double& coefficient : info.distortion) coefficient = message.number<double>();
  info.camera_matrix = message.doubles<9>();
  info.rectification = message.doubles<9>();
  info.projection = message.doubles<12>();
  for (std::uint32_t& pixels : info.binning) pixels = message.number<std::uint32_t>();
  for (std::uint32_t& pixels : info.region) pixels = message.number<std::uint32_t>();
  return info;
}

std::vector<TransformMessage> read_transform_messages(const Topic& topic, std::string_view bytes) {
  MessageFields message(topic, bytes);
  if (topic.type == kTransformType) return {{"", "", message.doubles<3>(), message.doubles<4>()}};
  const auto count = message.number<std::uint32_t>();
  if (count > limits::kStaticTransforms) throw Damage("it has too many transforms");
  std::vector<TransformMessage> transforms(count);
  for (TransformMessage& transform : transforms) {
    transform = {std::string(message.header().second), std::string(message.text()), message.doubles<3>(),
                 message.doubles<4>()};
  }
  return transforms;
}

std::string read_frame_id(const Topic& topic, std::string_view bytes) {
  return std::string(MessageFields(topic, bytes).header().second);
}

}  // namespace orcvio
