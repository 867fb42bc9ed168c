#pragma once

#include <string>
#include <string_view>

namespace orcvio {

/// The ros2msg text of a type such as "nav_msgs/Path", followed by that of every type it uses; as of ROS 2 Humble.
std::string ros_definition(std::string_view type);

}  // namespace orcvio
