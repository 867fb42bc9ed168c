#include "objects/tracking/surface_depth.h"

#include <gtest/gtest.h>

#include <fstream>

#include "core/testing.h"
#include "objects/model/test_scene.h"
#include "objects/tracking/object_tracker.h"
#include "sensors/lens.h"

namespace orcvio::testing {
namespace {

/// A stereo rig that looks at a car, with a wall behind it.
class StereoCar : public ::testing::Test {
 protected:
  [[nodiscard]] StereoMatch match_of(const Vector3& point) {
    const Vector2 other = project(rig[1].lens, rig[1].rig_from_camera.inverse() * point).value();
    return {project(rig[0].lens, point).value(), 1, other + noise * random_matrix(2, 1, random)};
  }

  /// A grid of points over the box: on the car, which is the ellipsoid in its box, and else 12 m behind it.
  DetectedView view_from(const StampedPose& camera) {
    DetectedView view{camera.stamp, camera.pose, {exact_detection(type, car, camera).value()}};
    const Box& box = view.detections[0].box;
    const Pose car_from_camera = car.world_from_object.inverse() * camera.pose;
    const Vector3 eye = 2 * car_from_camera.translation().cwiseQuotient(car.size);
    std::vector<StereoMatch> matches;
    for (int i = 0; i < 24; ++i) {
      const int row = i / 6;
      const Vector2 pixel(std::lerp(box.left, box.right, (i % 6 + 0.5) / 6),
                          std::lerp(box.top, box.bottom, (row + 0.5) / 4));
      const Vector3 ray = unproject(rig[0].lens, pixel).value();
      const Vector3 step = 2 * (car_from_camera.linear() * ray).cwiseQuotient(car.size);
      const double nearest = -eye.dot(step) / step.squaredNorm();
      const double inside = 1 - (eye + nearest * step).squaredNorm();
      matches.push_back(match_of((inside > 0 ? nearest - std::sqrt(inside) / step.norm() : nearest + 12) * ray));
    }
    view.points = triangulate_matches(rig, {}, matches);
    return view;
  }

  std::unique_ptr<ObjectTracker> track_from(const std::vector<StampedPose>& cameras, bool stereo) {
    ObjectOptions options;
    options.classes = folder / "ellipsoids.yaml";
    std::ofstream(options.classes) << "classes: [{name: car, outline: 2}]";
    auto tracker = std::make_unique<ObjectTracker>(rig[0].lens, options);
    for (const StampedPose& camera : cameras) {
      DetectedView view = view_from(camera);
      if (!stereo) view.points.clear();
      tracker->observe(view, {});
    }
    return tracker;
  }

  Object map_from(const std::vector<StampedPose>& cameras, bool stereo) {
    return track_from(cameras, stereo)->open_objects().at(0);
  }

  [[nodiscard]] std::optional<SurfaceDepth> depth_in(const DetectedView& view, std::span<const Box> nearer = {}) const {
    const Detection& seen = view.detections[0];
    return surface_depth(sighting_of(seen, {view.stamp, view.world_from_camera}), seen.box, type, view.points, nearer);
  }

  CameraRig rig = {{wide_pinhole()}, {wide_pinhole(), make_pose(exp_so3({0.01, -0.02, 0.01}), {0.54, 0, 0})}};
  ObjectClass type = car_class(2);
  Instance car = mean_instance(type, {14, 2, 0.75}, 0.7);
  double noise = 0.7;
  std::mt19937 random{3};
  ScratchFolder folder;
};

TEST_F(StereoCar, PointsAreTriangulatedAtTheirRowsTimes) {
  const RigMotion motion{.velocity = {3, 0, 10}, .angular_velocity = {0.3, 1, 0}};
  rig[0].readout_time = 0.03;
  rig[1].readout_time = 0.01;
  const Vector3 point(1, 2.5, 8);
  const auto pixel_in = [&](const MountedCamera& camera) {
    Vector2 pixel = Vector2::Zero();
    for (int step = 0; step < 20; ++step) {
      const double delay = camera.readout_time * (pixel.y() - 249.5) / 499;
      const Pose then = make_pose(exp_so3(delay * motion.angular_velocity), delay * motion.velocity);
      pixel = project(camera.lens, (then * camera.rig_from_camera).inverse() * point).value();
    }
    return pixel;
  };
  const std::array matches = {StereoMatch{pixel_in(rig[0]), 1, pixel_in(rig[1])}};
  EXPECT_LT((triangulate_matches(rig, motion, matches).at(0).position - point).norm(), 1e-6);
}

TEST_F(StereoCar, FalseAndDistantMatchesGiveNoPoint) {
  noise = 0;
  std::array matches = {match_of({0, 0, 10}), match_of({0, 0, 10}), match_of({0, 0, 300}), match_of({0, 0, 10})};
  matches[0].other_pixel.y() += 5;
  matches[1].other_pixel.x() += 60;
  const std::vector<RangedPoint> points = triangulate_matches(rig, {}, matches);
  ASSERT_EQ(points.size(), 1);
  EXPECT_NEAR(points[0].share_per_pixel, 10 / (600 * 0.54), 1e-3);
}

TEST_F(StereoCar, AnOccluderIsNotTakenForIt) {
  DetectedView view = view_from(straight_drive(1).front());
  const SurfaceDepth clear = depth_in(view).value();
  EXPECT_NEAR(clear.metres, 13.2, 0.4);  // The centre is 14.2 m away.
  const Box& box = view.detections[0].box;
  const auto hide = [&](double share) {
    const Box nearer{0, 0, std::lerp(box.left, box.right, share), 499};
    for (RangedPoint& point : view.points) {
      if (point.pixel.x() < nearer.right) point.position = 9 * point.position.normalized();
    }
    return nearer;
  };
  hide(0.34);
  EXPECT_NEAR(depth_in(view).value().metres, clear.metres, 0.7);
  EXPECT_GT(depth_in(view).value().sigma, 1.5 * clear.sigma);
  const std::array nearer = {hide(0.67)};
  EXPECT_NEAR(depth_in(view, nearer).value().metres, clear.metres, 1.2);
}

TEST_F(StereoCar, OfUnusualSizeComesOutAtThatSizeFromAStandingCamera) {
  for (const double factor : {0.72, 1.35}) {
    car.size = factor * type.size;
    const Object stereo = map_from(straight_drive(20, 0), true);
    EXPECT_NEAR(stereo.size.z() / car.size.z(), 1, 0.07) << factor;
    EXPECT_NEAR(stereo.size.x() / car.size.x(), 1, 0.08) << factor;
    EXPECT_LT(distance_between(stereo.world_from_object, car.world_from_object), 0.8) << factor;
    EXPECT_FALSE(stereo.moving);
    EXPECT_GT(distance_between(map_from(straight_drive(20, 0), false).world_from_object, car.world_from_object), 3);
  }
}

TEST_F(StereoCar, GivesTheFilterTheSameRowsWithPointsAsWithout) {
  const std::vector<StampedPose> cameras = straight_drive(9);
  const auto rows = [&](bool stereo) {
    return track_from(cameras, stereo)->take_constraints(cameras).at(0).residual.size();
  };
  EXPECT_EQ(rows(true), rows(false));
}

}  // namespace
}  // namespace orcvio::testing
