#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "orcvio/measurements.h"

namespace orcvio {

/// Intersection over union.
double box_overlap(const Box& a, const Box& b);

inline bool same_box(const Box& a, const Box& b) {
  return a.left == b.left && a.top == b.top && a.right == b.right && a.bottom == b.bottom;
}

/// Where the image's flow has taken a box since it was detected.
struct CarriedBox {
  Box detected;
  Box now;
};

struct ClassifiedBox {
  int type = 0;  ///< Only boxes of one type join a track.
  Box box;
};

/// SORT (Bewley and others, 2016), with the camera's motion taken out: its Kalman filters model only how boxes drift
/// besides.
class BoxTracker {
 public:
  /// Where a track's box, as it was at the last frame, is now if its object kept still; nothing if it has left the
  /// view.
  using CameraMotion = std::function<std::optional<Box>(std::int64_t track, const ClassifiedBox& box)>;

  /// Takes frames in order, and returns the track of each box. Ids count up and never return. A track whose last box
  /// is among the `carried` is also looked for where that has got to.
  std::vector<std::int64_t> update(Timestamp stamp, std::span<const ClassifiedBox> boxes, const CameraMotion& motion,
                                   std::span<const CarriedBox> carried = {});

  [[nodiscard]] bool follows(std::int64_t track) const;
  void clear() { tracks_.clear(); }

 private:
  /// The four sides share one covariance of position and rate, in units of the box's extent.
  struct Track {
    std::int64_t id = 0;
    int type = 0;
    Eigen::Vector4d sides = Eigen::Vector4d::Zero();
    Eigen::Vector4d rates = Eigen::Vector4d::Zero();
    Eigen::Matrix2d covariance = Eigen::Matrix2d::Zero();
    Timestamp last_seen = 0;
    Box last_box = {};
    int hits = 1;

    /// Positive if the box may continue this track.
    [[nodiscard]] double gain(const Box& box, std::span<const CarriedBox> carried) const;
    void predict(double seconds);
    void correct(const Box& box);
  };

  void predict(Timestamp stamp, const CameraMotion& motion);

  std::vector<Track> tracks_;
  std::int64_t next_id_ = 0;
  Timestamp stamp_ = 0;
};

}  // namespace orcvio
