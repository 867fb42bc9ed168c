// usage: play_in_real_time RECORDING OUT
// Starts the node with its defaults, and publishes each sample and image at its own instant. Writes OUT/odometry.tum,
// and prints the frames that were lost and the time from publishing a frame to receiving its pose.

#include <algorithm>
#include <cstdio>
#include <map>

#include "player.h"
#include "process.h"

namespace orcvio_ros {
namespace {

/// When each frame was published, by its stamp.
using Departures = std::map<orcvio::Timestamp, Clock::time_point>;

std::string image_topic(int camera) { return "/camera_" + std::to_string(camera); }

/// All is decoded beforehand, so that the player takes little of the processor.
std::multimap<orcvio::Timestamp, std::function<void()>> schedule(orcvio::Recording& recording, Player& player,
                                                                 Departures& departures) {
  const auto imu = player.advertise<msg::Imu>("/imu");
  std::vector<rclcpp::Publisher<msg::Image>::SharedPtr> cameras(recording.calibration().camera_count());
  for (int camera = 0; camera < static_cast<int>(cameras.size()); ++camera)
    cameras[camera] = player.advertise<msg::Image>(image_topic(camera), rclcpp::SensorDataQoS());
  std::multimap<orcvio::Timestamp, std::function<void()>> events;
  while (const std::optional<orcvio::Step> step = recording.next()) {
    for (const orcvio::ImuSample& sample : step->imu)
      events.emplace(sample.stamp, [imu, message = imu_message(sample)] { imu->publish(message); });
    const orcvio::Timestamp stamp = step->frame.stamp;
    events.emplace(stamp, [&departures, stamp] { departures[stamp] = Clock::now(); });
    std::vector<orcvio::CameraView> views = step->frame.other_views;
    views.insert(views.begin(), {step->frame.image});
    for (std::size_t i = 0; i < views.size(); ++i) {
      if (views[i].image.empty()) continue;
      events.emplace(
          stamp, [camera = cameras[i], message = image_message(stamp, views[i].image)] { camera->publish(message); });
    }
  }
  return events;
}

/// A pose's stamp differs from its frame's by the time offset, which must be under half the frames' interval here.
void print_delays(const Departures& departures, const Heard& heard) {
  std::vector<double> delays;
  delays.reserve(heard.odometry.size());
  for (std::size_t i = 0; i < heard.odometry.size(); ++i) {
    const orcvio::Timestamp stamp = stamp_from(heard.odometry[i].header);
    const auto frame = std::min_element(departures.begin(), departures.end(), [&](const auto& a, const auto& b) {
      return std::abs(a.first - stamp) < std::abs(b.first - stamp);
    });
    delays.push_back(std::chrono::duration<double, std::milli>(heard.odometry_arrivals[i] - frame->second).count());
  }
  if (delays.empty()) return;
  std::sort(delays.begin(), delays.end());
  std::printf("delay     median %.1f ms, 99th percentile %.1f ms, longest %.1f ms\n", delays[delays.size() / 2],
              delays[delays.size() * 99 / 100], delays.back());
}

void play_in_real_time(const std::filesystem::path& input, const std::filesystem::path& out) {
  orcvio::Recording recording(input);
  std::filesystem::create_directories(out);
  std::string others;
  for (int camera = 1; camera < recording.calibration().camera_count(); ++camera) others += image_topic(camera) + " ";
  init_on_loopback();
  const Process node(
      node_command({"calibration:=" + input.string(), "out:=" + out.string(), "other_images:='" + others + "'"},
                   {"image:=" + image_topic(0)}),
      out / "node.log");
  Player player;
  Departures departures;
  const auto events = schedule(recording, player, departures);
  player.connect();
  const Clock::time_point start = Clock::now();
  for (const auto& [stamp, publish] : events) {
    player.wait_until(start + std::chrono::nanoseconds(stamp - events.begin()->first));
    publish();
  }
  player.wait_until(Clock::now() + std::chrono::seconds(2));
  const Heard& heard = player.heard;
  write_odometry(out, heard.odometry);
  std::printf("frames    %zu sent, %zu answered, %zu with a pose; the node says that it dropped %s\n",
              departures.size(), heard.statuses.size(), heard.odometry.size(),
              values_of(heard.diagnoses.back(), "frames dropped in all").at(0).c_str());
  print_delays(departures, heard);
}

}  // namespace
}  // namespace orcvio_ros

int main(int argc, char** argv) try {
  if (argc != 3) throw std::invalid_argument("usage: play_in_real_time RECORDING OUT");
  orcvio_ros::play_in_real_time(argv[1], argv[2]);
  rclcpp::shutdown();
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 2;
}
