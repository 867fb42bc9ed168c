#include "io/calibration/rig_yaml.h"

#include <fmt/core.h>

#include "core/lie.h"
#include "io/text/fields.h"

namespace orcvio {
namespace {

/// Returns the node, and remembers that the setting came from it.
const Yaml& noted(const Yaml& node, const std::string& setting, Rig& rig) {
  rig.settings[setting] = {node.place(), node.key()};
  return node;
}

Matrix3 checked_rotation(const Matrix3& rotation, const Yaml& node) {
  if (!(rotation.transpose() * rotation).isIdentity(0.02) || rotation.determinant() < 0) {
    node.fail(
        fmt::format("{} holds no rotation: its determinant is {:.3g}, or its rows are not orthogonal unit vectors",
                    node.key(), rotation.determinant()));
  }
  return orthonormalised(rotation);
}

Pose read_transform(const Yaml& node) {
  const std::vector<double> values = node.numbers(12, 16);
  if (values.size() != 12 && values.size() != 16) node.fail(node.key() + " needs 3 or 4 rows of 4 numbers");
  if (values.size() == 16 && std::vector(values.begin() + 12, values.end()) != std::vector<double>{0, 0, 0, 1}) {
    node.fail(node.key() + " must end with the row 0, 0, 0, 1; is it transposed?");
  }
  const Matrix<3, 4> rows = Eigen::Map<const Matrix<4, 3>>(values.data()).transpose();
  return make_pose(checked_rotation(rows.leftCols<3>(), node), rows.col(3));
}

void read_camera_yaml(const Yaml& camera, Rig& rig) {
  if (camera.has("intrinsics") || camera.has("camera_model")) {
    rig.lens = read_kalibr_lens(camera);
    for (const char* key : {"intrinsics", "resolution"}) noted(camera[key], key, rig);
  }
  if (camera.has("T_cam_imu")) {
    rig.imu_from_camera = read_transform(noted(camera["T_cam_imu"], "extrinsics", rig)).inverse();
  } else if (camera.has("T_imu_cam")) {
    rig.imu_from_camera = read_transform(noted(camera["T_imu_cam"], "extrinsics", rig));
  } else if (camera.has("T_BS")) {
    rig.body_from_camera = read_transform(noted(camera["T_BS"], "extrinsics", rig));
    rig.imu_from_camera.reset();
  }
  rig.settings["time_offset"] = {camera.place(), "timeshift_cam_imu"};
  if (camera.has("timeshift_cam_imu"))
    rig.time_offset = noted(camera["timeshift_cam_imu"], "time_offset", rig).number();
  if (camera.has("rostopic")) rig.image_topic = camera["rostopic"].text();
}

double read_noise(const Yaml& node, const std::string& setting, Rig& rig) {
  const double value = noted(node, setting, rig).number();
  if (value < 0 || (value == 0 && setting.ends_with("density"))) {
    node.fail(fmt::format("{} is {}; expected a positive number", node.key(), value));
  }
  return value;
}

/// `keys` are the file's names for the members of ImuNoise.
ImuNoise read_imu_noise(const Yaml& imu, const std::array<const char*, 4>& keys, Rig& rig) {
  return {read_noise(imu[keys[0]], "gyroscope_noise_density", rig),
          read_noise(imu[keys[1]], "gyroscope_random_walk", rig),
          read_noise(imu[keys[2]], "accelerometer_noise_density", rig),
          read_noise(imu[keys[3]], "accelerometer_random_walk", rig)};
}

void read_imu_yaml(const Yaml& imu, Rig& rig) {
  rig.imu_noise = read_imu_noise(
      imu,
      {"gyroscope_noise_density", "gyroscope_random_walk", "accelerometer_noise_density", "accelerometer_random_walk"},
      rig);
  if (imu.has("T_BS") && !imu.has("intrinsics")) rig.body_from_imu = read_transform(imu["T_BS"]);
  if (imu.has("rostopic")) rig.imu_topic = imu["rostopic"].text();
}

void read_camera_chain(const Yaml& file, int camera, Rig& rig) {
  const std::string name = fmt::format("cam{}", camera);
  if (!file.has(name)) {
    std::vector<std::string> names;
    for (const Yaml& entry : file.entries()) names.push_back(printable(entry.key()));
    file.fail(fmt::format("there is no {}; the file has {}", name, join(names)));
  }
  read_camera_yaml(file[name], rig);
}

void read_vins_camera(const Yaml& file, Rig& rig) {
  rig.lens = read_vins_lens(file);
  noted(file["image_width"], "resolution", rig);
  noted(file["projection_parameters"], "intrinsics", rig);
}

void read_vins_yaml(const Yaml& file, const std::filesystem::path& folder, int camera, Rig& rig) {
  const auto numbered = [&](const char* before, const char* after) {
    return fmt::format("{}{}{}", before, camera, after);
  };
  if (file.has("model_type")) read_vins_camera(file, rig);
  if (const std::string key = numbered("cam", "_calib"); file.has(key))
    read_vins_camera(Yaml(folder / file[key].text()), rig);
  if (const std::string key = numbered("body_T_cam", ""); file.has(key)) {
    rig.imu_from_camera = read_transform(noted(file[key], "extrinsics", rig));
  } else if (file.has("extrinsicRotation")) {
    const Yaml rotation = file["extrinsicRotation"];
    rig.imu_from_camera = make_pose(checked_rotation(Matrix3(rotation.numbers(9, 9).data()).transpose(), rotation),
                                    Vector3(file["extrinsicTranslation"].numbers(3, 3).data()));
    noted(rotation, "extrinsics", rig);
  }
  if (file.has("td")) rig.time_offset = noted(file["td"], "time_offset", rig).number();
  if (file.has("imu_topic")) rig.imu_topic = file["imu_topic"].text();
  for (const std::string& key : {std::string("image_topic"), numbered("image", "_topic")}) {
    if (file.has(key)) rig.image_topic = file[key].text();
  }
  if (!file.has("gyr_n")) return;
  // VINS gives deviations per sample, and no rate. Its sensors run at about 200 Hz.
  const double root_rate = std::sqrt(200.0);
  const ImuNoise noise = read_imu_noise(file, {"gyr_n", "gyr_w", "acc_n", "acc_w"}, rig);
  rig.imu_noise = {noise.gyroscope_noise_density / root_rate, noise.gyroscope_random_walk,
                   noise.accelerometer_noise_density / root_rate, noise.accelerometer_random_walk};
}

/// Returns whether the file describes a sensor.
bool read_sensors_yaml(const Yaml& file, const std::filesystem::path& folder, int camera, Rig& rig) {
  const bool chain = file.has("cam0") || file.has(fmt::format("cam{}", camera));
  const bool one_camera =
      file.has("intrinsics") || file.has("camera_model") || file.has("T_cam_imu") || file.has("T_imu_cam");
  const bool one_imu = file.has("gyroscope_noise_density") || file.has("accelerometer_noise_density");
  const bool vins = file.has("model_type") || file.has("cam0_calib");
  if (chain) read_camera_chain(file, camera, rig);
  if (one_camera) read_camera_yaml(file, rig);
  if (file.has("imu0")) read_imu_yaml(file["imu0"], rig);
  if (one_imu) read_imu_yaml(file, rig);
  if (vins) read_vins_yaml(file, folder, camera, rig);
  return chain || one_camera || one_imu || vins || file.has("imu0");
}

}  // namespace

void read_rig_yaml(const std::filesystem::path& path, int camera, Rig& rig) {
  const Yaml file(path);
  rig.files.push_back(path);
  if (read_sensors_yaml(file, path.parent_path(), camera, rig)) return;
  if (!file.has("relative_config_imucam")) {
    file.fail(
        "not a calibration; expected a file of Kalibr, OpenVINS, VINS-Mono or EuRoC, with keys such as cam0, "
        "intrinsics or gyroscope_noise_density");
  }
  // OpenVINS's estimator_config.yaml names its two calibration files.
  for (const char* key : {"relative_config_imucam", "relative_config_imu"}) {
    if (!read_sensors_yaml(Yaml(path.parent_path() / file[key].text()), path.parent_path(), camera, rig)) {
      file[key].fail("the file named here is not a calibration");
    }
  }
}

}  // namespace orcvio
