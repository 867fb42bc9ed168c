#include "rig.h"

#include <orcvio/error.h>
#include <orcvio/image_io.h>

#include <iterator>
#include <sstream>

namespace orcvio_ros {
namespace {

std::string text_parameter(const ros::NodeHandle& own, const std::string& name) {
  return own.param<std::string>(name, "");
}

std::vector<std::string> words_parameter(const ros::NodeHandle& own, const std::string& name) {
  std::istringstream text(text_parameter(own, name));
  return {std::istream_iterator<std::string>(text), {}};
}

orcvio::Calibration read_files(const ros::NodeHandle& own) {
  std::vector<std::filesystem::path> files = {text_parameter(own, "calibration"),
                                              text_parameter(own, "imu_calibration")};
  if (files.front().empty()) throw orcvio::InputError("the parameter ~calibration must name a calibration file");
  if (files.back().empty()) files.pop_back();
  const int camera = own.param("camera", -1);
  std::vector<std::string> warnings;
  orcvio::Calibration calibration =
      camera < 0 ? orcvio::read_rig_calibration(files, warnings) : orcvio::read_calibration(files, camera, warnings);
  for (const std::string& warning : warnings) ROS_WARN_STREAM(warning);
  return calibration;
}

void keep_other_cameras(std::size_t count, const std::string& why, orcvio::Calibration& calibration) {
  for (; calibration.other_cameras.size() > count; calibration.other_cameras.pop_back())
    ROS_WARN_STREAM("camera " << calibration.other_cameras.size() << " is left out: " << why);
}

bool is_same_topic(const std::string& name, const std::string& resolved) {
  return name == resolved || "/" + name == resolved;
}

/// The calibration's own names are trusted only if the first camera still has its one.
void assign_topics(const std::vector<std::string>& named, orcvio::Calibration& calibration) {
  std::vector<orcvio::RigCamera>& others = calibration.other_cameras;
  if (named.size() > others.size()) {
    throw orcvio::InputError("~other_images names " + std::to_string(named.size()) + " topics, but " +
                             std::to_string(others.size()) + " other cameras are calibrated and asked for");
  }
  std::size_t count = 0;
  for (; count < named.size(); ++count) others[count].image_topic = named[count];
  if (named.empty() && is_same_topic(calibration.image_topic, ros::names::resolve("image"))) {
    std::string fault;
    while (count < others.size() && !others[count].image_topic.empty() &&
           ros::names::validate(others[count].image_topic, fault))
      ++count;
  }
  keep_other_cameras(count, "name its topic in ~other_images", calibration);
  calibration.image_topic = "image";
}

void assign_masks(const ros::NodeHandle& own, orcvio::Calibration& calibration) {
  std::vector<std::string> paths = words_parameter(own, "other_masks");
  paths.insert(paths.begin(), text_parameter(own, "mask"));
  if (paths.size() == 1 && paths[0].empty()) return;
  if (paths.size() > 1 + calibration.other_cameras.size())
    throw orcvio::InputError("~other_masks names more masks than there are other cameras");
  keep_other_cameras(paths.size() - 1, "it has no mask in ~other_masks", calibration);
  for (int index = 0; index < calibration.camera_count(); ++index) {
    if (paths[index].empty()) continue;
    orcvio::RigCamera camera = calibration.camera(index);
    camera.mask = orcvio::read_image(paths[index]);
    const orcvio::Lens& lens = camera.lens;
    if (camera.mask.width() != lens.width || camera.mask.height() != lens.height) {
      throw orcvio::InputError(paths[index], "a mask must have the frames' size, " + std::to_string(lens.width) +
                                                 " x " + std::to_string(lens.height));
    }
    calibration.set_camera(index, camera);
  }
}

}  // namespace

orcvio::Calibration read_rig(const ros::NodeHandle& own) {
  orcvio::Calibration calibration = read_files(own);
  assign_topics(words_parameter(own, "other_images"), calibration);
  assign_masks(own, calibration);
  return calibration;
}

}  // namespace orcvio_ros
