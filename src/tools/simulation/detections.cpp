#include "tools/simulation/detections.h"

#include <array>
#include <limits>

#include "sensors/lens.h"

namespace orcvio::simulation {
namespace {

constexpr double kDetectionRange = 60;
constexpr double kSmallestBox = 14;  // Pixels of the longer side; the shorter needs a third of that.
constexpr double kLeastShare = 0.3;
constexpr double kMissRate = 0.04;  // Of an object in full view.
constexpr double kFalseAlarmRate = 0.04;
constexpr double kEdgeCorrelation = 0.7;  // From one frame to the next.
constexpr double kKeypointMissRate = 0.08;
constexpr double kKeypointOutlierRate = 0.01;

Eigen::AlignedBox2d image_area(const Lens& lens) { return {Vector2::Zero(), Vector2(lens.width - 1, lens.height - 1)}; }
Box box_of(const Eigen::AlignedBox2d& area) { return {area.min().x(), area.min().y(), area.max().x(), area.max().y()}; }

/// The object's outline, and points on chords of it, which stand for its bulk.
std::vector<Vector3> probe_points(const Sight::Nearby& body) {
  const std::vector<Vector3>& outline = body.model->outline;
  std::vector<Vector3> points;
  for (std::size_t i = 0; i < outline.size(); ++i) {
    points.emplace_back(body.world_from_model * outline[i]);
    for (const std::size_t step : {1, 3, 5}) {
      if (step > 1 && outline.size() > 30) break;
      points.emplace_back(body.world_from_model *
                          (0.65 * outline[i] + 0.35 * outline[(i + step) % outline.size()]).eval());
    }
  }
  return points;
}

std::optional<ObjectView> view_object(const Exposure& exposure, const Sight::Nearby& body) {
  const Lens& lens = exposure.lens();
  const std::optional<Vector2> centre = exposure.pixel_of(body.world_from_model.translation(), body.index);
  if (!centre || !in_image(lens, *centre, -0.3 * lens.width)) return std::nullopt;
  const Sight others = exposure.sight().in_front_of(body);
  const std::vector<Vector3> points = probe_points(body);
  ObjectView view;
  view.body = &body;
  Eigen::AlignedBox2d inside;
  for (const Vector3& point : points) {
    const std::optional<Vector2> pixel = exposure.pixel_of(point, body.index);
    if (!pixel) continue;
    const bool framed = in_image(lens, *pixel);
    view.in_frame += framed ? 1 : 0;
    if (!others.sees(point, 0.05 * body.radius + 0.03)) continue;
    view.box.extend(*pixel);
    view.unhidden += framed ? 1 : 0;
    if (framed) inside.extend(*pixel);
  }
  if (view.unhidden == 0) return std::nullopt;
  view.unhidden /= view.in_frame;
  view.in_frame /= static_cast<double>(points.size());
  // A box ends at a border that the object crosses; its other edges are those of the part inside.
  for (int axis = 0; axis < 2; ++axis) {
    if (view.box.min()[axis] < 0) inside.min()[axis] = 0;
    if (view.box.max()[axis] > image_area(lens).max()[axis]) inside.max()[axis] = image_area(lens).max()[axis];
  }
  view.box = inside;

  const std::vector<bool> visible = visible_keypoints(others, body);
  for (std::size_t i = 0; i < visible.size(); ++i) {
    const std::optional<Vector2> pixel =
        exposure.pixel_of(body.world_from_model * body.model->keypoints[i], body.index);
    if (visible[i] && pixel && in_image(lens, *pixel))
      view.keypoints.push_back({.index = static_cast<int>(i), .pixel = *pixel});
  }
  return view;
}

/// The area that a body's mesh covers in the image above a row.
Eigen::AlignedBox2d area_above(const Exposure& exposure, const Sight::Nearby& body, double row) {
  Eigen::AlignedBox2d area;
  for (const Triangle& triangle : body.model->mesh.triangles) {
    std::array<std::optional<Vector2>, 3> pixels;
    for (int i = 0; i < 3; ++i)
      pixels[i] = exposure.pixel_of(body.world_from_model * triangle.corners[i].cast<double>().eval(), body.index);
    for (int i = 0; i < 6; ++i) {
      const std::optional<Vector2>& from = pixels[i % 3];
      const std::optional<Vector2>& to = pixels[(i + 1 + i / 3) % 3];
      if (!from || !to || from->y() > row) continue;
      area.extend(*from);
      if (to->y() > row) area.extend(Vector2(*from + (row - from->y()) / (to->y() - from->y()) * (*to - *from)));
    }
  }
  return area;
}

}  // namespace

bool ObjectView::clear() const {
  return unhidden >= 0.65 && in_frame >= 0.7 && box.sizes().y() >= 25 && body->offset.norm() <= 40;
}

std::vector<ObjectView> view_objects(const Exposure& exposure) {
  std::vector<ObjectView> views;
  for (const Sight::Nearby& body : exposure.sight().nearby()) {
    if (body.model->object_class == nullptr || body.offset.norm() > kDetectionRange) continue;
    if (std::optional<ObjectView> view = view_object(exposure, body)) views.push_back(std::move(*view));
  }
  return views;
}

void hide_chairs(const Exposure& exposure, double share, std::vector<ObjectView>& views) {
  for (ObjectView& view : views) {
    if (view.body->model->object_class->name != "chair") continue;
    const Eigen::AlignedBox2d whole = area_above(exposure, *view.body, std::numeric_limits<double>::infinity());
    const double row = std::lerp(whole.max().y(), whole.min().y(), share);
    const Eigen::AlignedBox2d upper = area_above(exposure, *view.body, row);
    view.box = view.box.intersects(upper) ? view.box.intersection(upper) : Eigen::AlignedBox2d(Vector2::Zero());
    std::erase_if(view.keypoints, [&](const Keypoint& keypoint) { return keypoint.pixel.y() > row; });
  }
}

SimulatedDetector::SimulatedDetector(const Lens& lens, const Settings& settings)
    : lens_(lens),
      noise_(settings.noise),
      keypoints_(settings.keypoints),
      random_(settings.seed, Stream::kDetections) {}

std::vector<Detection> SimulatedDetector::detect(const std::vector<ObjectView>& views) {
  std::vector<Detection> detections;
  for (const ObjectView& view : views) {
    const double share = view.unhidden * view.in_frame;
    const Vector2 sides = view.box.sizes();
    if (share < kLeastShare || sides.maxCoeff() < kSmallestBox || sides.minCoeff() < kSmallestBox / 3) continue;
    Detection detection{view.body->model->object_class->name, 1, box_of(view.box), view.keypoints};
    if (noise_) {
      const double ease = share * std::min(1.0, sides.maxCoeff() / (2 * kSmallestBox));
      if (random_.chance(kMissRate + 0.6 * square(1 - ease))) continue;
      detection.score = std::clamp(0.4 + 0.5 * ease + 0.04 * random_.normal(), 0.3, 0.99);
      detection.box = noisy_box(view);
      detection.keypoints = noisy_keypoints(view);
    }
    if (!keypoints_) detection.keypoints.clear();  // Drawn all the same, so that the boxes do not depend on this.
    if (detection.box.left + 1 < detection.box.right && detection.box.top + 1 < detection.box.bottom) {
      detections.push_back(std::move(detection));
    }
  }
  if (noise_) add_false_alarm(views, detections);
  return detections;
}

Box SimulatedDetector::noisy_box(const ObjectView& view) {
  const Eigen::Vector4d fresh{random_.normal(), random_.normal(), random_.normal(), random_.normal()};
  const auto [entry, is_new] = edge_errors_.try_emplace(view.body->index, fresh);
  Eigen::Vector4d& errors = entry->second;
  if (!is_new) errors = kEdgeCorrelation * errors + std::sqrt(1 - square(kEdgeCorrelation)) * fresh;
  const Eigen::Array2d sigma = 0.7 + 0.02 * view.box.sizes().array();
  const Eigen::AlignedBox2d image = image_area(lens_);
  // An edge on the image's border stays there.
  const Vector2 low = (view.box.min().array() > 0).select(view.box.min().array() + sigma * errors.head<2>().array(), 0);
  const Vector2 high = (view.box.max().array() < image.max().array())
                           .select(view.box.max().array() + sigma * errors.tail<2>().array(), image.max().array());
  return box_of(image.intersection({low, high}));
}

std::vector<Keypoint> SimulatedDetector::noisy_keypoints(const ObjectView& view) {
  const double typical = 0.7 + 0.012 * view.box.sizes().maxCoeff();
  std::vector<Keypoint> keypoints;
  for (const Keypoint& exact : view.keypoints) {
    if (random_.chance(kKeypointMissRate)) continue;
    const Vector2 sigmas = typical * Vector2{random_.uniform(0.7, 1.4), random_.uniform(0.7, 1.4)};
    const Matrix2 root = Eigen::Rotation2Dd(random_.within(kPi)).toRotationMatrix() * sigmas.asDiagonal();
    const double exaggeration = random_.chance(kKeypointOutlierRate) ? 8 : 1;
    const Vector2 pixel = exact.pixel + exaggeration * root * random_.normal2();
    if (in_image(lens_, pixel)) keypoints.push_back({exact.index, pixel, root * root.transpose()});
  }
  return keypoints;
}

void SimulatedDetector::add_false_alarm(const std::vector<ObjectView>& views, std::vector<Detection>& detections) {
  if (false_alarm_frames_ == 0 && !views.empty() && random_.chance(kFalseAlarmRate)) {
    const Vector2 sides{random_.uniform(20, 90), random_.uniform(20, 70)};
    const Vector2 corner{random_.uniform(0, lens_.width - 1 - sides.x()),
                         random_.uniform(0, lens_.height - 1 - sides.y())};
    false_alarm_ = {random_.pick(views).body->model->object_class->name, random_.uniform(0.3, 0.65),
                    box_of({corner, corner + sides})};
    false_alarm_frames_ = 1 + random_.below(3);
  }
  if (false_alarm_frames_ == 0) return;
  --false_alarm_frames_;
  detections.push_back(false_alarm_);
}

}  // namespace orcvio::simulation
