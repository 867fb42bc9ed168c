#include "io/bags/messages.h"

#include "io/bags/bytes.h"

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

/// The fields of a message that opens with a std_msgs/Header.
class StampedMessage : public ByteReader {
 public:
  StampedMessage(const Topic& topic, std::string_view bytes)
      : ByteReader(topic.serialisation == "cdr" ? open_cdr(bytes) : ByteReader(bytes)) {
    if (topic.serialisation != "cdr") take(4);  // Only ROS 1 has a sequence number.
    const std::int64_t seconds =
        topic.serialisation == "cdr" ? std::int64_t{number<std::int32_t>()} : std::int64_t{number<std::uint32_t>()};
    stamp_ = seconds * 1'000'000'000 + number<std::uint32_t>();
    text();  // The frame's id.
  }

  [[nodiscard]] std::int64_t stamp() const { return stamp_; }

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
  std::int64_t stamp_ = 0;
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

CameraInfoMessage read_camera_info_message(const Topic& topic, std::string_view bytes) {
  constexpr std::uint32_t kMostCoefficients = 14;
  StampedMessage message(topic, bytes);
  CameraInfoMessage info;
  info.height = message.number<std::uint32_t>();
  info.width = message.number<std::uint32_t>();
  info.distortion_model = message.text();
  const auto count = message.number<std::uint32_t>();
  if (count > kMostCoefficients) throw Damage("it has too many distortion coefficients");
  info.distortion.resize(count);
  for (double& coefficient : info.distortion) coefficient = message.number<double>();
  info.camera_matrix = message.doubles<9>();
  message.doubles<9>();  // The rectifying rotation.
  info.projection = message.doubles<12>();
  return info;
}

}  // namespace orcvio
