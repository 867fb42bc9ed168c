#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/types.h"

namespace orcvio {

enum class Footing { kAnything, kFloor, kSurface };

/// A solid block of an object, in shares of its size: the whole of its box runs from -0.5 to 0.5.
using Part = Eigen::AlignedBox3d;

/// What the objects of one kind have in common. Lengths are metres, in the object's frame.
struct ObjectClass {
  std::string name;
  std::vector<std::string> labels;               ///< What detectors call it, besides `name`.
  Vector3 size = Vector3::Ones();                ///< Mean length, width and height.
  Vector3 size_spread = Vector3::Constant(0.2);  ///< Standard deviation among instances, as a share of `size`.
  double scale_spread = 0;                       ///< The same of a further factor that all three sides share.
  bool gives_scale = true;    ///< Whether its size is known well enough to tell the odometry its scale.
  std::vector<Part> parts;    ///< Its shape, in place of the outline.
  double outline = 1.5;       ///< The q of its support function: 1 is a cuboid, 2 an ellipsoid.
  double tilt = 2 * kDegree;  ///< Standard deviation of its lean from upright.
  double lines_up = 0;        ///< The chance that it stands parallel to the camera's path.
  int symmetry = 1;           ///< 2 if it looks the same after half a turn about z.
  bool can_move = true;       ///< If not, it is never marked as moving.
  bool alive = false;         ///< It is never mapped, and the features on it are not used.
  Footing stands_on = Footing::kAnything;
  bool is_surface = false;  ///< Whether things stand on the top of its box.
  double hidden = 0;        ///< The chance that something without a box hides its foot.
  std::vector<std::string> keypoint_names;
  std::vector<Vector3> keypoints;  ///< Of an instance of mean size.
  double keypoint_spread = 0.05;   ///< Standard deviation of a keypoint's deformation, as a share of the mean side.
  double keypoint_weight = 1;      ///< Scales the information of its keypoints; 0 means boxes only.
  bool find_keypoints = true;      ///< Whether the built-in network looks for them.
};

/// The classes of models/classes.yaml, in its order.
std::vector<ObjectClass> built_in_classes();

/// The built-in classes and then those of `file`, unless that is empty. An entry with a known name changes only the
/// fields that it gives, and one that gives a size vouches for it. Throws InputError.
std::vector<ObjectClass> load_classes(const std::filesystem::path& file);

/// A class for a label of which nothing is known: its size may be anything from a coin's to a house's.
ObjectClass unknown_class(std::string label);

/// Whether two names or labels are the same but for their letter case.
bool same_class(std::string_view a, std::string_view b);

/// The index of the class with this name or, failing that, of the last one with this label, in any letter case.
std::optional<int> find_class(std::span<const ObjectClass> classes, std::string_view label);

}  // namespace orcvio
