// Plays recordings to the installed node. ros2/test/run builds it, and sets the variables that it reads.

#include <gmock/gmock.h>
#include <orcvio/results.h>

#include <fstream>
#include <rclcpp_components/component_manager.hpp>
#include <set>

#include "player.h"
#include "process.h"

namespace orcvio_ros {
namespace {

using std::filesystem::path;
using testing::ElementsAre;
using testing::HasSubstr;

std::string variable(const char* name) {
  const char* const value = std::getenv(name);
  return value != nullptr ? value : "";
}

std::set<std::string> edges_of(const Heard& heard) {
  std::set<std::string> edges;
  for (const msg::TFMessage& message : heard.transforms) {
    for (const auto& edge : message.transforms) edges.insert(edge.header.frame_id + " to " + edge.child_frame_id);
  }
  return edges;
}

/// With classes by number, as many detectors give them.
vision_msgs::msg::Detection2DArray chairs_message(const orcvio::Step& step) {
  vision_msgs::msg::Detection2DArray message;
  message.header = header_message(step.frame.stamp, "");
  for (const auto& [label, score, box, keypoints] : step.detections) {
    auto& found = message.detections.emplace_back();
    found.bbox.set__size_x(box.right - box.left).set__size_y(box.bottom - box.top);
    found.bbox.center.position.set__x((box.left + box.right) / 2).set__y((box.top + box.bottom) / 2);
    found.results.emplace_back().hypothesis.set__class_id("car").set__score(0.01);
    found.results.emplace_back().hypothesis.set__class_id(label == "chair" ? "1" : "0").set__score(score);
  }
  return message;
}

msg::CameraInfo info_message(const orcvio::Lens& lens) {
  msg::CameraInfo message;
  message.set__width(lens.width).set__height(lens.height).set__distortion_model("plumb_bob");
  message.d.assign(lens.coefficients.begin(), lens.coefficients.end());
  message.k = {
      lens.focal_length.x(), 0, lens.principal_point.x(), 0, lens.focal_length.y(), lens.principal_point.y(), 0, 0, 1};
  return message;
}

class Ros2Node : public testing::Test {
 protected:
  static void SetUpTestSuite() { init_on_loopback(); }
  static void TearDownTestSuite() { rclcpp::shutdown(); }
  void SetUp() override { std::filesystem::create_directories(folder); }
  void TearDown() override {
    if (node && HasFailure()) std::puts(node->log().c_str());
    node.reset();
    std::filesystem::remove_all(folder);
  }

  std::string run_program(std::vector<std::string> words) const {
    words.insert(words.begin(), variable("ORCVIO"));
    Process program(words, folder / "program.log");
    EXPECT_EQ(program.wait(), 0) << program.log();
    return program.log();
  }

  void simulate(const std::string& seconds, const std::string& rig = "mono") const {
    run_program({"simulate", "lab", "--out", lab, "--lens", "radtan", "--duration", seconds, "--rig", rig});
  }

  void start(std::vector<std::string> parameters, const std::vector<std::string>& remappings = {}) {
    parameters.emplace_back("reliable_images:=true");
    node = std::make_unique<Process>(node_command(parameters, remappings), folder / "node.log");
  }

  /// One raw camera and a united IMU, whose publisher is not reliable.
  void connect() {
    imu = player.advertise<msg::Imu>("/imu", rclcpp::SensorDataQoS());
    image = player.advertise<msg::Image>("/image");
    player.connect();
  }

  std::string play(
      orcvio::Recording recording, int most_frames = INT_MAX,
      const std::function<void(const orcvio::Step&)>& also = [](const auto&) {}) {
    const auto send_frame = [&](const orcvio::Step& step) {
      also(step);
      image->publish(image_message(step.frame.stamp, step.frame.image));
    };
    return player.play(
        std::move(recording), [&](const auto& sample) { imu->publish(imu_message(sample)); }, send_frame, most_frames);
  }

  const path folder = std::filesystem::temp_directory_path() / ("orcvio_ros2_test_" + std::to_string(getpid()));
  const std::string lab = folder / "lab";
  const std::string out = folder / "out";
  std::unique_ptr<Process> node;
  Player player;
  const Heard& heard = player.heard;
  rclcpp::Publisher<msg::Imu>::SharedPtr imu;
  rclcpp::Publisher<msg::Image>::SharedPtr image;
};

TEST_F(Ros2Node, IsAccurateOnRealFrames) {
  const std::string mh01 = variable("ORCVIO_DATA") + "/euroc_mh01";
  if (!std::filesystem::exists(mh01)) GTEST_SKIP() << "needs " << mh01;
  start({"calibration:=" + mh01, "out:=" + out});
  connect();
  play(orcvio::Recording(mh01));
  EXPECT_EQ(node->interrupt(), 0);
  EXPECT_GT(heard.odometry.size(), 500U);
  EXPECT_GT(heard.imu_odometry.size(), 5000U);
  for (const auto* poses : {&heard.odometry, &heard.imu_odometry}) {
    write_odometry(out, *poses);
    const std::string scores = run_program({"evaluate", mh01, out, "--json"});
    EXPECT_LT(std::stod(scores.substr(scores.find(':', scores.find("\"ate_m\"")) + 1)), 0.02);
  }
}

TEST_F(Ros2Node, PublishesEverythingSurvivesABadImageSavesAndResets) {
  simulate("6");
  start({"calibration:=" + lab, "out:=" + out, "labels:=[unknown, chair]", "options.map.refine:=true"});
  const auto boxes = player.advertise<vision_msgs::msg::Detection2DArray>("/detections");
  connect();
  image->publish(msg::Image().set__height(400).set__width(640).set__encoding("mono8").set__step(640));
  EXPECT_THAT(player.call("save_map").message, HasSubstr("no pose was estimated"));
  EXPECT_EQ(play(orcvio::Recording(lab), 40), "tracking");
  EXPECT_TRUE(player.call("save_map").success);
  const orcvio::Timestamp saved = orcvio::read_trajectory(out + "/trajectory.tum").back().stamp;
  EXPECT_LT(std::abs(saved - stamp_from(heard.odometry.back().header)), kSecond / 100);
  EXPECT_TRUE(player.call("reset").success);
  EXPECT_EQ(play(orcvio::Recording(lab), 1), "starting");
  EXPECT_TRUE(player.call("reset").success);
  orcvio::RecordingOptions with_boxes;
  with_boxes.detections = lab + "/detections.csv";
  EXPECT_EQ(play(orcvio::Recording(lab, with_boxes), INT_MAX,
                 [&](const auto& step) { boxes->publish(chairs_message(step)); }),
            "tracking");
  EXPECT_THAT(node->log(), HasSubstr("a frame of /image was skipped"));
  EXPECT_THAT(edges_of(heard), ElementsAre("imu to camera", "map to odom", "odom to imu"));
  EXPECT_GT(heard.paths.back().poses.size(), 50U);
  EXPECT_GT(Covariance::Map(heard.odometry.back().pose.covariance.data()).diagonal().minCoeff(), 0);

  player.heard = {};
  EXPECT_TRUE(player.call("finish").success);
  player.wait_until([&] { return !heard.objects.empty() && !heard.markers.empty() && !heard.points.empty(); });
  EXPECT_EQ(heard.points[0].width, orcvio::read_keyframe_map(out).points().size());
  const std::vector<orcvio::Object> objects = orcvio::read_objects(out + "/objects.json");
  ASSERT_FALSE(objects.empty());
  ASSERT_EQ(heard.objects[0].detections.size(), objects.size());
  EXPECT_EQ(heard.markers[0].markers.size(), 1 + 2 * objects.size());
  const auto& box = heard.objects[0].detections[0];
  EXPECT_EQ(box.results.at(0).hypothesis.class_id, "chair");
  EXPECT_TRUE(pose_from(box.bbox.center).isApprox(objects[0].world_from_object, 1e-3));
  EXPECT_NEAR(box.bbox.size.z, objects[0].size.z(), 1e-3);
  EXPECT_NEAR(box.results[0].pose.covariance.back() / objects[0].covariance(3, 3), 1, 0.01);
}

TEST_F(Ros2Node, FollowsTheBaseWithCompressedStereoASplitImuAndNoCalibrationFile) {
  simulate("4", "stereo");
  start({"other_images:=/cam1/raw/compressed", "accelerometer:=/force", "base_frame:=base_link",
         "imu_calibration:=" + lab},
        {"image:=/cam0/raw/compressed"});
  const orcvio::Recording truth(lab);
  const orcvio::Pose base_from_imu =
      Eigen::Translation3d(0.3, -0.2, 0.5) * Eigen::AngleAxisd(1, Eigen::Vector3d(1, 2, 2) / 3);
  std::vector<Transform> robot = {{"base_link", "imu_link", base_from_imu}};
  std::map<std::string, rclcpp::Publisher<msg::CompressedImage>::SharedPtr> cameras;
  std::vector<rclcpp::Publisher<msg::CameraInfo>::SharedPtr> infos;
  for (const std::string name : {"cam0", "cam1"}) {
    robot.push_back({"base_link", name, base_from_imu * truth.calibration().camera(infos.size()).imu_from_camera});
    cameras[name] = player.advertise<msg::CompressedImage>("/" + name + "/raw/compressed");
    infos.push_back(player.advertise<msg::CameraInfo>("/" + name + "/camera_info"));
  }
  const auto rates = player.advertise<msg::Imu>("/imu");
  const auto forces = player.advertise<msg::Imu>("/force");
  const auto fixed = player.advertise<msg::TFMessage>("/tf_static", rclcpp::QoS(1).transient_local());
  player.connect();
  int count = 0;
  const auto send_sample = [&](const orcvio::ImuSample& sample) {
    rates->publish(imu_message({sample.stamp, sample.angular_velocity}));
    if (count++ % 2 == 0) forces->publish(imu_message({sample.stamp, Eigen::Vector3d::Zero(), sample.specific_force}));
  };
  const auto send_frame = [&](const orcvio::Step& step) {
    for (const auto& [name, camera] : cameras) {
      const std::string file =
          file_content(path(lab) / "mav0" / name / "data" / (std::to_string(step.frame.stamp) + ".jpg"));
      camera->publish(msg::CompressedImage()
                          .set__header(header_message(step.frame.stamp, name))
                          .set__format("jpeg")
                          .set__data({file.begin(), file.end()}));
    }
  };
  const orcvio::Step first = orcvio::Recording(lab).next().value_or(orcvio::Step());
  player.wait_until([&] {
    send_sample(first.imu.at(0));
    for (int i = 0; i < 2; ++i) infos[i]->publish(info_message(truth.calibration().camera(i).lens));
    send_frame(first);
    return heard.diagnoses.back().status[0].message.find("TF has no transform from 'imu_link' to 'cam0'") == 0;
  });
  player.connect();  // Until those frames have drained.
  fixed->publish(transforms_message(0, robot));
  player.connect();
  EXPECT_EQ(player.play(orcvio::Recording(lab), send_sample, send_frame), "tracking");

  EXPECT_THAT(edges_of(heard), ElementsAre("map to odom", "odom to base_link"));
  EXPECT_LT(pose_from(heard.odometry.front().pose.pose).translation().norm(), 0.05);
  const msg::Odometry& from = heard.odometry.at(20);
  const msg::Odometry& to = heard.odometry.back();
  EXPECT_EQ(to.child_frame_id, "base_link");
  const auto true_base = [&](const msg::Odometry& at) {
    return truth.true_state(stamp_from(at.header)).world_from_imu * base_from_imu.inverse();
  };
  const orcvio::Pose motion = pose_from(from.pose.pose).inverse() * pose_from(to.pose.pose);
  EXPECT_LT(((true_base(from).inverse() * true_base(to)).matrix() - motion.matrix()).norm(), 0.05);
}

TEST_F(Ros2Node, LoadsAsAComponentAndLeavesOdomToAnotherNode) {
  simulate("3");
  rclcpp_components::ComponentManager manager;
  const auto factory = manager.create_component_factory(manager.get_component_resources("orcvio_ros2").at(0));
  auto component =
      factory->create_node_instance(rclcpp::NodeOptions().use_intra_process_comms(true).parameter_overrides(
          {{"calibration", lab}, {"publish_odom_tf", false}, {"publish_camera_tf", false}, {"reliable_images", true}}));
  player.executor.add_node(component.get_node_base_interface());
  const auto wheels = player.advertise<msg::TFMessage>("/tf");
  connect();
  const orcvio::Pose stuck(Eigen::Translation3d(5, 6, 0));
  play(orcvio::Recording(lab), INT_MAX, [&](const auto& step) {
    wheels->publish(transforms_message(step.frame.stamp, {{"odom", "imu", stuck}}));
  });
  player.executor.remove_node(component.get_node_base_interface());

  orcvio::Pose map_from_odom = orcvio::Pose::Identity();
  for (const msg::TFMessage& message : heard.transforms) {
    ASSERT_EQ(message.transforms.size(), 1U);
    const msg::TransformStamped& edge = message.transforms[0];
    if (edge.header.frame_id == "map") map_from_odom = pose_from(edge);
    EXPECT_TRUE(edge.header.frame_id == "map" || pose_from(edge).isApprox(stuck));
  }
  const orcvio::Pose newest = pose_from(heard.odometry.back().pose.pose);
  EXPECT_GT(newest.translation().norm(), 0.2);
  EXPECT_LT(((map_from_odom * stuck).translation() - newest.translation()).norm(), 0.1);
}

TEST_F(Ros2Node, OptionsAreParametersAndMistakesAreNamed) {
  start({"options.filter.window:=3"});
  EXPECT_EQ(node->wait(), 2);
  EXPECT_THAT(node->log(), HasSubstr("error: filter.window is 3; expected 4 to 40"));

  const std::string config = folder / "options.yaml";
  std::ofstream(config) << "filter: {window: 7, landmarks: 8}";
  start({"config:=" + config, "options.filter.landmarks:=9", "options.filter.widow:=9"}, {"image:=/lens/typo"});
  player.connect();
  const auto asker = std::make_shared<rclcpp::Node>("asker");
  rclcpp::SyncParametersClient client(asker, "/orcvio");
  ASSERT_TRUE(client.wait_for_service(std::chrono::minutes(1)));
  EXPECT_EQ(client.get_parameter<int>("options.filter.window"), 7);
  std::ofstream(config) << "filter: {window: 12, landmarks: 8}";
  EXPECT_TRUE(player.call("reset").success);
  EXPECT_EQ(client.get_parameter<int>("options.filter.window"), 12);
  EXPECT_EQ(client.get_parameter<int>("options.filter.landmarks"), 9);
  client.set_parameters({{"options.filter.window", 99}});
  EXPECT_THAT(player.call("reset").message, HasSubstr("filter.window is 99"));

  player.wait_until([&] { return node->log().find("no message on /lens/camera_info") != std::string::npos; });
  EXPECT_THAT(node->log(), HasSubstr("no message on /lens/typo"));
  EXPECT_THAT(node->log(), HasSubstr("there is no parameter options.filter.widow"));
  EXPECT_THAT(values_of(heard.diagnoses.back(), "silent topic"),
              ElementsAre("/imu", "/lens/typo", "/lens/camera_info"));
}

TEST_F(Ros2Node, StartsFromItsLaunchFileAndSavesAtShutdown) {
  if (Process({"ros2", "launch", "--help"}, folder / "help.log").wait() != 0) GTEST_SKIP() << "needs `ros2 launch`";
  simulate("2");
  const std::string file = folder / "parameters.yaml";
  std::ofstream(file) << "orcvio: {ros__parameters: {odom_frame: visual, publish_map_tf: true}}";
  node = std::make_unique<Process>(
      std::vector<std::string>{"ros2", "launch", "orcvio_ros2", "orcvio.launch.py", "calibration:=" + lab,
                               "out:=" + out, "camera:=0", "image:=/image", "imu:=/imu", "reliable_images:=true",
                               "publish_map_tf:=false", "parameters:=" + file},
      folder / "node.log");
  connect();
  play(orcvio::Recording(lab));
  EXPECT_EQ(node->interrupt(), 0);
  EXPECT_THAT(edges_of(heard), ElementsAre("imu to camera", "visual to imu"));
  EXPECT_GE(orcvio::read_trajectory(out + "/trajectory.tum").size(), heard.odometry.size());
}

}  // namespace
}  // namespace orcvio_ros
