#pragma once

#include <array>
#include <deque>

#include "core/types.h"
#include "frontend/detection/box_tracker.h"
#include "frontend/features/pyramid.h"

namespace orcvio {

/// Carries the last detections through the frames that the detector skips, by the median flow (Kalal and others, 2010)
/// of the tracked corners in each box. A box with too few, as that of anything that moves is, gets a grid of points of
/// its own. A carried box says where an object went; it is never a measurement of it.
class BoxCarrier {
 public:
  /// Takes frames in order, each with its tracked corners and its detections. Those without an image are ignored.
  /// Returns where the last detections have got to, if this frame has new ones and any frame was skipped in between.
  std::vector<CarriedBox> add_frame(Timestamp stamp, const Image& image, std::span<const Feature> corners,
                                    std::span<const Detection> detections);
  /// The same for detections that come up to half a second after their frame.
  std::vector<CarriedBox> add_detections(Timestamp stamp, std::span<const Detection> detections);

  /// The last detections that are still followed, at the newest frame.
  [[nodiscard]] const std::vector<Detection>& detections() const { return detections_; }
  /// Moves those of the boxes that are among the last detections to where they were last seen.
  [[nodiscard]] std::vector<Box> brought_up_to_date(std::vector<Box> boxes) const;

 private:
  struct Followed {
    Box box;
    Vector2 flow = Vector2::Zero();  ///< Into this frame; it is the guess for the next.
    bool lost = false;
  };
  struct Kept {
    Timestamp stamp = 0;
    Image image;
    std::vector<Feature> corners;      ///< In order of id.
    std::vector<Followed> boxes = {};  ///< One for each of `detected_`, from their frame on.
  };

  /// Fills the boxes of a frame from those of the one before.
  void carry_into(std::size_t frame);
  [[nodiscard]] Followed carry(const Followed& last, const Kept& from, const Kept& to);
  /// Built when it is first needed. That of the `other` frame is kept.
  const Pyramid& pyramid_of(const Kept& frame, const Kept& other);
  void publish();

  std::deque<Kept> frames_;
  std::vector<Detection> detected_;
  Timestamp detected_at_ = 0;
  std::vector<Detection> detections_;
  std::array<std::pair<std::optional<Timestamp>, Pyramid>, 2> pyramids_;
};

}  // namespace orcvio
