#include "objects/tracking/object_tracker.h"

#include <gmock/gmock.h>

#include <fstream>

#include "core/testing.h"
#include "objects/model/test_scene.h"
#include "objects/tracking/object_map.h"
#include "objects/tracking/object_update.h"

namespace orcvio::testing {
namespace {

/// Cars on both sides of a straight road, and a mapper that takes them for the cuboids that they are.
class Street : public ::testing::Test {
 protected:
  Street() {
    ObjectOptions options;
    options.classes = folder_ / "cuboids.yaml";
    std::ofstream(options.classes) << "classes: [{name: car, outline: 1}]";
    tracker = std::make_unique<ObjectTracker>(wide_pinhole(), options);
  }

  void park(int count, double size_spread = 0) {
    for (int i = 0; i < count; ++i) {
      Instance& car =
          cars.emplace_back(mean_instance(type, {16.0 + 7 * i, i % 2 == 0 ? 4.0 : -4.0, 0.75}, i % 3 * 0.1));
      car.size.array() *= 1 + size_spread * random_matrix(3, 1, random_).array();
    }
  }

  /// Detections within 35 m, with a pixel or two of noise.
  DetectedView view_from(const StampedPose& camera) {
    DetectedView view{camera.stamp, camera.pose, {}};
    std::normal_distribution<double> noise;
    for (const Instance& car : cars) {
      std::optional<Detection> seen = exact_detection(type, car, camera);
      if (!seen || distance_between(pose_at(car, camera.stamp), camera.pose) > 35) continue;
      for (double* side : {&seen->box.left, &seen->box.top, &seen->box.right, &seen->box.bottom}) {
        *side += noise(random_);
      }
      for (Keypoint& keypoint : seen->keypoints) keypoint.pixel += 2 * random_matrix(2, 1, random_);
      view.detections.push_back(*seen);
    }
    return view;
  }

  /// Drives along the road, changing each view with `spoil`, and returns the map.
  std::vector<Object> drive(int frames, const std::function<void(int frame, DetectedView&)>& spoil = {}) {
    int frame = 0;
    for (const StampedPose& camera : straight_drive(frames)) {
      DetectedView view = view_from(camera);
      if (spoil) spoil(frame++, view);
      tracker->observe(view, {});
    }
    tracker->end_tracks();
    return tracker->take_ended();
  }

  /// The number of constraints that a filter with a window of eleven frames is given.
  std::size_t count_constraints(const std::vector<StampedPose>& cameras) {
    std::size_t count = 0;
    for (std::size_t i = 0; i < cameras.size(); ++i) {
      tracker->observe(view_from(cameras[i]), {});
      if (i >= 10) count += tracker->take_constraints(std::span(cameras).subspan(i - 10, 11)).size();
    }
    return count;
  }

  /// Views whose unit of length is a fifth of a metre.
  std::vector<DetectedView> unscaled_views() {
    std::vector<DetectedView> views;
    for (const StampedPose& camera : straight_drive(12)) {
      views.push_back(view_from(camera));
      views.back().world_from_camera.translation() *= 5;
    }
    return views;
  }

  [[nodiscard]] const Instance& nearest_car(const Object& object) const {
    return *std::ranges::min_element(cars, {}, [&](const Instance& car) {
      return distance_between(car.world_from_object, object.world_from_object);
    });
  }

  ObjectClass type = car_class();
  std::vector<Instance> cars;
  std::unique_ptr<ObjectTracker> tracker;

 private:
  ScratchFolder folder_;
  std::mt19937 random_{5};
};

TEST_F(Street, EachCarIsMappedOnceWithinItsCovariance) {
  park(8, 0.06);
  const std::vector<Object> objects = drive(65);
  ASSERT_EQ(objects.size(), cars.size());
  double chi_square = 0;
  for (const Object& object : objects) {
    const Instance& car = nearest_car(object);
    const Vector3 error = object.world_from_object.translation() - car.world_from_object.translation();
    EXPECT_LT(error.norm(), 0.4);
    EXPECT_LT(heading_difference(object.world_from_object, car.world_from_object), 8);
    EXPECT_FALSE(object.moving);
    EXPECT_LT(object.covariance.diagonal().head<3>().sum(), square(0.6));
    chi_square += error.dot(object.covariance.topLeftCorner<3, 3>().inverse() * error) / 8;
  }
  // Below 3, since the covariance also allows for bias and drift that this street lacks.
  EXPECT_LT(chi_square, 3);
}

TEST_F(Street, ACarIsAvailableWhileInViewAndFollowsRevisedPoses) {
  park(1);
  std::vector<StampedPose> cameras = straight_drive(7);
  for (const StampedPose& camera : cameras) tracker->observe(view_from(camera), {});
  const Pose before = tracker->open_objects().at(0).world_from_object;
  EXPECT_LT(distance_between(before, cars[0].world_from_object), 0.4);

  const Pose change = make_pose(exp_so3({0, 0, 0.1}), {1, 2, 3});
  for (StampedPose& camera : cameras) camera.pose = change * camera.pose;
  tracker->revise(cameras);
  EXPECT_LT(distance_between(tracker->open_objects().at(0).world_from_object, change * before), 0.01);
}

TEST_F(Street, ABrokenTrackIsJoined) {
  cars.push_back(mean_instance(type, {34, 4, 0.75}, 0));
  const std::vector<Object> objects = drive(30, [](int frame, DetectedView& view) {
    if (frame >= 6 && frame < 20) view.detections.clear();
  });
  ASSERT_EQ(objects.size(), 1);
  EXPECT_EQ(objects[0].first_seen, straight_drive(1)[0].stamp);
  EXPECT_EQ(objects[0].observations, 16);
}

TEST_F(Street, FalseAlarmsDuplicatesAndUnknownLabelsStayOut) {
  park(1);
  const std::vector<Object> objects = drive(12, [](int frame, DetectedView& view) {
    view.detections.push_back(view.detections.at(0));
    if (frame % 8 < 3) view.detections.push_back({"car", 0.6, {800, 240, 880, 290}});
    view.detections.push_back({"car", 0.9, {900, 100, 800, std::nan("")}});
    view.detections.push_back({frame < 2 ? "bollard" : "pallet", 0.9, {1000, 50, 1050, 90}});
  });
  EXPECT_EQ(objects.size(), 1);
  EXPECT_THAT(tracker->notes(), ::testing::ElementsAre(::testing::HasSubstr("bollard (2), pallet (10)")));
  EXPECT_THAT(tracker->warnings(), ::testing::ElementsAre(::testing::HasSubstr("outside the frame: 12;")));
}

TEST_F(Street, CarsThatDriveAreMarkedAndKeptOutOfTheFilter) {
  for (const Vector3& velocity : {Vector3(7, 0, 0), Vector3(-6, 0, 0), Vector3(0, -3, 0)}) {
    cars = {mean_instance(type, {velocity.x() > 0 ? 15.0 : 34.0, 3, 0.75}, std::atan2(velocity.y(), velocity.x()))};
    cars[0].stamp = to_nanoseconds(1);
    cars[0].velocity = velocity;
    EXPECT_EQ(count_constraints(straight_drive(16)), 0);
    EXPECT_EQ(tracker->moving_boxes().size(), 1);
    tracker->end_tracks();
    const Object object = tracker->take_ended().at(0);
    EXPECT_TRUE(object.moving);
    EXPECT_LT(distance_between(object.world_from_object, pose_at(cars[0], object.last_seen)), 1.5);
  }
}

TEST_F(Street, TheFilterHasEachCarOnceEvenOnASecondLap) {
  park(3);
  std::vector<StampedPose> lap = straight_drive(45);
  EXPECT_EQ(count_constraints(lap), 3);
  tracker->end_tracks();
  for (StampedPose& camera : lap) camera.stamp += to_nanoseconds(60);
  EXPECT_EQ(count_constraints(lap), 0);
}

TEST_F(Street, PosesThatSlipSidewaysDoNotPushCarsAlongTheRoad) {
  park(8);
  const std::vector<Object> objects =
      drive(65, [](int frame, DetectedView& view) { view.world_from_camera.translation().y() += 0.02 * frame; });
  ASSERT_EQ(objects.size(), cars.size());
  // Triangulated from 20 m and 6 m, each would be off by 0.6 m.
  for (const Object& object : objects) {
    EXPECT_NEAR(object.world_from_object(0, 3), nearest_car(object).world_from_object(0, 3), 0.3);
  }
}

TEST_F(Street, EachParkedCarVotesForTheScale) {
  park(4, 0.03);
  const std::vector<ScaleVote> votes = tracker->vote_on_scale(unscaled_views());
  ASSERT_GE(votes.size(), 3);
  double information = 0;
  for (const ScaleVote& vote : votes) {
    EXPECT_NEAR(vote.log_factor, std::log(0.2), 2 / std::sqrt(vote.information));
    information += vote.information;
  }
  EXPECT_LT(1 / std::sqrt(information), 0.08);
}

TEST_F(Street, ACarThatDrivesAlongAheadHasNoVote) {
  Instance& car = cars.emplace_back(mean_instance(type, {22, 0.3, 0.75}, 0));
  car.velocity.x() = 4;
  EXPECT_THAT(tracker->vote_on_scale(unscaled_views()), ::testing::IsEmpty());
  car.world_from_object.translation().y() = 4;
  EXPECT_THAT(tracker->vote_on_scale(unscaled_views()), ::testing::SizeIs(1));
}

TEST_F(Street, CarsFollowAPathThatIsSolvedAgainAtAnotherScale) {
  park(4);
  const std::vector<StampedPose> path = straight_drive(40);
  for (const StampedPose& camera : path) {
    DetectedView view = view_from(camera);
    view.world_from_camera.translation().x() *= 1.1;
    tracker->observe(view, {});
  }
  tracker->revise(path);
  tracker->refit_since(path.front().stamp);
  const std::vector<Object> objects = tracker->open_objects();
  ASSERT_EQ(objects.size(), cars.size());
  for (const Object& object : objects) {
    EXPECT_NEAR(object.world_from_object(0, 3), nearest_car(object).world_from_object(0, 3), 0.5);
  }
}

TEST(ScaleGate, RefusesALoneDissenterButFollowsAMajority) {
  const double information = 1 / square(0.08);
  ScaleGate gate;
  for (const double vote : {0.05, -0.1, 0.0}) EXPECT_TRUE(gate.admits({vote, information}));
  EXPECT_FALSE(gate.admits({0.3, information}));
  for (int i = 0; i < 5; ++i) gate.admits({0.3, information});
  EXPECT_TRUE(gate.admits({0.3, information}));
}

TEST(ObjectMap, KeepsTheBetterKnownOfTwoInOnePlace) {
  const auto car_at = [](std::int64_t id, double x, double sigma) {
    Object car;
    car.id = id;
    car.class_name = "car";
    car.world_from_object.translation().x() = x;
    car.size = {4, 1.6, 1.5};
    car.covariance.diagonal().setConstant(square(sigma));
    car.observations = 10;
    return car;
  };
  ObjectMap map;
  EXPECT_TRUE(map.insert(car_at(1, 7.5, 1)));
  EXPECT_TRUE(map.insert(car_at(2, 12.5, 1)));
  EXPECT_FALSE(map.insert(car_at(3, 8.5, 0.1)));
  const std::vector<Object> objects = map.objects();
  ASSERT_EQ(objects.size(), 2);
  EXPECT_EQ(objects[0].id, 1);
  EXPECT_EQ(objects[0].world_from_object(0, 3), 8.5);
  EXPECT_EQ(objects[0].observations, 20);

  Object glimpse = car_at(4, 13.5, 0.8);
  glimpse.observations = 3;
  EXPECT_FALSE(map.insert(glimpse));
  EXPECT_EQ(map.objects()[1].world_from_object(0, 3), 12.5);
}

}  // namespace
}  // namespace orcvio::testing
