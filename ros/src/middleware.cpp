#include "middleware.h"

#include <std_srvs/Trigger.h>

#include "messages.h"

namespace orcvio_ros {

void Middleware::serve(const std::string& name, std::function<void()> act) {
  using std_srvs::Trigger;
  const auto answer = [act = std::move(act)](Trigger::Request& /*request*/, Trigger::Response& response) {
    try {
      act();
      response.success = 1;
    } catch (const std::exception& failure) {
      response.message = failure.what();
    }
    return true;
  };
  services_.push_back(own_.advertiseService<Trigger::Request, Trigger::Response>(name, answer));
}

void Middleware::each_second(std::function<void()> act) {
  timer_ = own_.createWallTimer(ros::WallDuration(1), [act = std::move(act)](const ros::WallTimerEvent&) { act(); });
}

void Middleware::listen_to_transforms() {
  transforms_.clear();
  if (!listener_) listener_ = std::make_unique<tf2_ros::TransformListener>(transforms_, /*spin_thread=*/false);
}

std::optional<orcvio::Pose> Middleware::look_up(const std::string& target, const std::string& source,
                                                orcvio::Timestamp stamp) const {
  try {
    return pose_from(transforms_.lookupTransform(target, source, time_from(std::max<orcvio::Timestamp>(stamp, 0))));
  } catch (const tf2::TransformException&) {
    return std::nullopt;
  }
}

bool Middleware::is_topic_name(const std::string& name) const {
  std::string fault;
  return !name.empty() && ros::names::validate(name, fault);
}

}  // namespace orcvio_ros
