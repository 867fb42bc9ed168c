#include "tools/report/mcap/ros_definitions.h"

#include <algorithm>
#include <map>
#include <vector>

namespace orcvio {
namespace {

using Fields = std::vector<std::string_view>;

const Fields& fields_of(std::string_view type) {
  static const std::map<std::string_view, Fields> kTypes = {
      {"builtin_interfaces/Time", {"int32 sec", "uint32 nanosec"}},
      {"builtin_interfaces/Duration", {"int32 sec", "uint32 nanosec"}},
      {"std_msgs/Header", {"builtin_interfaces/Time stamp", "string frame_id"}},
      {"std_msgs/ColorRGBA", {"float32 r", "float32 g", "float32 b", "float32 a"}},
      {"geometry_msgs/Point", {"float64 x", "float64 y", "float64 z"}},
      {"geometry_msgs/Vector3", {"float64 x", "float64 y", "float64 z"}},
      {"geometry_msgs/Quaternion", {"float64 x", "float64 y", "float64 z", "float64 w"}},
      {"geometry_msgs/Pose", {"geometry_msgs/Point position", "geometry_msgs/Quaternion orientation"}},
      {"geometry_msgs/PoseStamped", {"std_msgs/Header header", "geometry_msgs/Pose pose"}},
      {"geometry_msgs/PoseWithCovariance", {"geometry_msgs/Pose pose", "float64[36] covariance"}},
      {"geometry_msgs/Twist", {"geometry_msgs/Vector3 linear", "geometry_msgs/Vector3 angular"}},
      {"geometry_msgs/TwistWithCovariance", {"geometry_msgs/Twist twist", "float64[36] covariance"}},
      {"geometry_msgs/Transform", {"geometry_msgs/Vector3 translation", "geometry_msgs/Quaternion rotation"}},
      {"geometry_msgs/TransformStamped",
       {"std_msgs/Header header", "string child_frame_id", "geometry_msgs/Transform transform"}},
      {"tf2_msgs/TFMessage", {"geometry_msgs/TransformStamped[] transforms"}},
      {"nav_msgs/Odometry",
       {"std_msgs/Header header", "string child_frame_id", "geometry_msgs/PoseWithCovariance pose",
        "geometry_msgs/TwistWithCovariance twist"}},
      {"nav_msgs/Path", {"std_msgs/Header header", "geometry_msgs/PoseStamped[] poses"}},
      {"sensor_msgs/CompressedImage", {"std_msgs/Header header", "string format", "uint8[] data"}},
      {"visualization_msgs/UVCoordinate", {"float32 u", "float32 v"}},
      {"visualization_msgs/MeshFile", {"string filename", "uint8[] data"}},
      {"visualization_msgs/Marker",
       {"std_msgs/Header header", "string ns", "int32 id", "int32 type", "int32 action", "geometry_msgs/Pose pose",
        "geometry_msgs/Vector3 scale", "std_msgs/ColorRGBA color", "builtin_interfaces/Duration lifetime",
        "bool frame_locked", "geometry_msgs/Point[] points", "std_msgs/ColorRGBA[] colors", "string texture_resource",
        "sensor_msgs/CompressedImage texture", "visualization_msgs/UVCoordinate[] uv_coordinates", "string text",
        "string mesh_resource", "visualization_msgs/MeshFile mesh_file", "bool mesh_use_embedded_materials"}},
      {"visualization_msgs/MarkerArray", {"visualization_msgs/Marker[] markers"}}};
  return kTypes.at(type);
}

}  // namespace

std::string ros_definition(std::string_view type) {
  std::string text;
  std::vector<std::string_view> types = {type};
  for (std::size_t i = 0; i < types.size(); ++i) {
    if (i > 0) text.append(80, '=').append("\nMSG: ").append(types[i]).append("\n");
    for (const std::string_view field : fields_of(types[i])) {
      text.append(field).append("\n");
      const std::string_view used = field.substr(0, field.find_first_of("[ "));
      const bool is_message = used.find('/') != std::string_view::npos;
      if (is_message && std::ranges::find(types, used) == types.end()) types.push_back(used);
    }
  }
  return text;
}

}  // namespace orcvio
