// Objects in rooms: close by, partly hidden, of any size, and labelled unsteadily.

#include <gmock/gmock.h>

#include <functional>

#include "core/testing.h"
#include "objects/model/test_scene.h"
#include "objects/tracking/object_map.h"
#include "objects/tracking/object_tracker.h"
#include "objects/tracking/surroundings.h"
#include "sensors/lens.h"

namespace orcvio::testing {
namespace {

ObjectClass class_called(std::string_view name) {
  const std::vector<ObjectClass> classes = built_in_classes();
  return classes.at(find_class(classes, name).value_or(-1));
}

/// A camera that looks along x and downwards, and moves sideways. Boxes are drawn round points of the things' blocks.
class Room : public ::testing::Test {
 protected:
  struct Thing {
    std::string label;
    Instance instance;
    std::vector<Part> parts;
    double hidden_below = 0;
  };

  Thing& place(const std::string& label, const Vector3& foot, double heading, double scale = 1) {
    const ObjectClass type = class_called(label);
    Instance instance = mean_instance(type, foot + Vector3(0, 0, scale * type.size.z() / 2), heading);
    instance.size *= scale;
    return things.emplace_back(Thing{label, instance, type.parts});
  }

  static std::vector<Vector3> points_of(const Thing& thing) {
    constexpr int kSteps = 10;
    if (thing.parts.empty()) return surface_points(car_class(2), thing.instance);
    std::vector<Vector3> points;
    for (const Part& part : thing.parts) {
      for (int i = 0; i < 12 * (kSteps + 1); ++i) {
        const int axis = i / 4 % 3;
        const int step = i / 12;
        Vector3 share;
        share[axis] = static_cast<double>(step) / kSteps;
        share[(axis + 1) % 3] = i & 1;
        share[(axis + 2) % 3] = i >> 1 & 1;
        points.emplace_back((part.min() + share.cwiseProduct(part.sizes())).cwiseProduct(thing.instance.size));
      }
    }
    return points;
  }

  std::optional<Detection> detect(const Thing& thing, const Pose& camera) {
    Eigen::AlignedBox2d area;
    for (const Vector3& point : points_of(thing)) {
      const Vector3 in_world = thing.instance.world_from_object * point;
      const std::optional<Vector2> pixel = project(wide_pinhole(), camera.inverse() * in_world);
      if (pixel && in_world.z() > thing.hidden_below - 1e-6) area.extend(*pixel + random_matrix(2, 1, random));
    }
    area.clamp({Vector2::Zero(), Vector2(1199, 499)});
    if (area.sizes().minCoeff() < 5) return std::nullopt;
    return Detection{thing.label, 0.7, {area.min().x(), area.min().y(), area.max().x(), area.max().y()}};
  }

  /// Goes from y = -`reach` to `reach` in this many frames at `rate`, changing each view with `spoil`.
  std::vector<Object> walk(int frames, double reach, const std::function<void(int, DetectedView&)>& spoil = {}) {
    ObjectTracker tracker(wide_pinhole(), options);
    for (int frame = 0; frame < frames; ++frame) {
      const Vector3 eye(0, std::lerp(-reach, reach, frame / (frames - 1.0)), 1.3);
      const Pose camera = level_camera(eye, 0) * make_pose(exp_so3({-0.3, 0, 0}), Vector3::Zero());
      DetectedView view{to_nanoseconds(1 + frame / rate), camera, {}};
      for (const Thing& thing : things) {
        if (const std::optional<Detection> seen = detect(thing, camera)) view.detections.push_back(*seen);
      }
      if (spoil) spoil(frame, view);
      tracker.observe(view, {});
    }
    tracker.end_tracks();
    return tracker.take_ended();
  }

  [[nodiscard]] double miss(const Object& object, int thing = 0) const {
    return distance_between(object.world_from_object, things.at(thing).instance.world_from_object);
  }

  std::vector<Thing> things;
  ObjectOptions options;
  double rate = 10;
  std::mt19937 random{2};
};

TEST_F(Room, AChairIsPlacedFromTheTopOfItsBack) {
  place("chair", {2.5, 0.2, 0}, 170 * kDegree).hidden_below = 0.71;
  const std::vector<Object> objects = walk(24, 1);
  ASSERT_EQ(objects.size(), 1);
  EXPECT_FALSE(objects[0].moving);
  EXPECT_LT(miss(objects[0]), 0.12);
  EXPECT_NEAR(objects[0].size.z(), 0.9, 0.1);
  EXPECT_LT(heading_difference(objects[0].world_from_object, things[0].instance.world_from_object), 20);
}

TEST_F(Room, AHiddenChairWaitsForParallax) {
  place("chair", {2.5, 0.2, 0}, 170 * kDegree).hidden_below = 0.71;
  EXPECT_THAT(walk(24, 0.02), ::testing::IsEmpty());
}

TEST_F(Room, ATableIsPlacedThoughEveryBoxIsCut) {
  place("dining table", {1.5, 0, 0}, 80 * kDegree, 1.1);
  const std::vector<Object> objects =
      walk(24, 1.2, [](int, DetectedView& view) { ASSERT_EQ(view.detections.at(0).box.bottom, 499); });
  ASSERT_EQ(objects.size(), 1);
  EXPECT_LT(miss(objects[0]), 0.2);
}

TEST_F(Room, EachPlantHasItsOwnSize) {
  place("potted plant", {2, -0.6, 0.7}, 0, 0.35);
  place("potted plant", {4, 1, 0}, 0, 2.2);
  const std::vector<Object> objects = walk(24, 1);
  ASSERT_EQ(objects.size(), 2);
  for (const int i : {0, 1}) {
    EXPECT_LT(miss(objects[i], i), 0.12);
    EXPECT_NEAR(objects[i].size.z() / things[i].instance.size.z(), 1, 0.12);
  }
}

TEST_F(Room, AFlickeringLabelIsOneObjectOfTheCommonerClass) {
  place("couch", {3.5, 0, 0}, 170 * kDegree);
  const std::vector<Object> objects = walk(30, 1, [](int frame, DetectedView& view) {
    if (frame % 3 == 0) view.detections.at(0).label = "bed";
  });
  ASSERT_EQ(objects.size(), 1);
  EXPECT_EQ(objects[0].class_name, "couch");
  EXPECT_EQ(objects[0].observations, 30);
}

TEST_F(Room, TwoGlimpsesHalfAMinuteApartMakeOneObject) {
  place("cup", {1.5, 0, 0.75}, 0);
  const std::vector<Object> objects = walk(300, 0.5, [](int frame, DetectedView& view) {
    if (frame >= 6 && frame < 294) view.detections.clear();
  });
  ASSERT_EQ(objects.size(), 1);
  EXPECT_EQ(objects[0].observations, 12);
  EXPECT_LT(miss(objects[0]), 0.05);
}

TEST_F(Room, EvidenceGoesByTimeAndNotByFrames) {
  place("chair", {3, 0, 0}, 170 * kDegree);
  rate = 60;
  EXPECT_THAT(walk(12, 0.4), ::testing::IsEmpty());
  rate = 3;
  EXPECT_THAT(walk(4, 0.4), ::testing::SizeIs(1));
}

TEST_F(Room, AnUnknownLabelIsMappedOnlyOnRequestAndAPersonNever) {
  place("vase", {2, 0, 0.5}, 0).label = "trophy";
  place("vase", {3, 1, 0}, 0, 5).label = "person";
  EXPECT_THAT(walk(20, 0.7), ::testing::IsEmpty());
  options.map_unknown = true;
  const std::vector<Object> objects = walk(20, 0.7);
  ASSERT_EQ(objects.size(), 1);
  EXPECT_EQ(objects[0].class_name, "trophy");
  EXPECT_LT(miss(objects[0]), 0.05);
  EXPECT_NEAR(objects[0].size.z(), 0.27, 0.04);
}

Neighbour neighbour_at(std::int64_t id, const ObjectClass& type, const Vector3& foot, double sigma) {
  return {id,
          &type,
          mean_instance(type, foot + Vector3(0, 0, type.size.z() / 2), 0).world_from_object,
          type.size,
          {foot.z(), sigma},
          {foot.z() + type.size.z(), sigma}};
}

TEST(Surroundings, GiveTheFloorAndTheTablesTop) {
  const ObjectClass table = class_called("dining table");
  const ObjectClass chair = class_called("chair");
  const ObjectClass cup = class_called("cup");
  const std::vector<Neighbour> room = {
      neighbour_at(0, table, {2, 0, 0}, 0.02), neighbour_at(1, chair, {3, 0, 0.2}, 0.1),
      neighbour_at(2, cup, {2, 0.2, 0.78}, 0.01), neighbour_at(3, cup, {2, 2, 0.8}, 0.01),
      neighbour_at(4, chair, {3, 0, 3}, 0.01)};
  EXPECT_EQ(levels_among(room, room[1]).foot.value_or(Level{9}).height, 0);
  EXPECT_EQ(levels_among(room, room[2]).foot.value_or(Level()).height, 0.74);
  EXPECT_EQ(levels_among(room, room[0]).top.value_or(Level()).height, 0.78);
  EXPECT_FALSE(levels_among(room, room[3]).foot);  // Beside the table.
  EXPECT_FALSE(levels_among(room, room[4]).foot);  // Upstairs.
}

TEST(Surroundings, HideTheEdgesThatLieBehindThem) {
  const ObjectClass table = class_called("dining table");
  const std::vector<Neighbour> room = {neighbour_at(0, table, {2, 0, 0}, 0.02)};
  // At 3 m, rows 330 and 400 are 0.9 and 0.55 m above the floor. The table's far edge is in row 374.
  Sighting sighting = sighting_of({"chair", 1, {550, 330, 650, 400}}, {0, level_camera({0, 0, 1.3}, 0)});
  mark_edges_behind(room, class_called("chair"), 1.2, sighting);
  EXPECT_FALSE(sighting.edges[kBottom].behind);
  mark_edges_behind(room, class_called("chair"), 3, sighting);
  EXPECT_TRUE(sighting.edges[kBottom].behind);
  EXPECT_FALSE(sighting.edges[kTop].behind);
}

TEST(ObjectMap, KeepsASmallThingInsideALargeOnesBox) {
  ObjectMap map;
  const auto insert = [&](std::int64_t id, const char* name, const Vector3& size) {
    Object object;
    object.id = id;
    object.class_name = name;
    object.size = size;
    return map.insert(object);
  };
  EXPECT_TRUE(insert(1, "couch", {0.9, 1.9, 0.85}));
  EXPECT_TRUE(insert(2, "book", {0.2, 0.15, 0.03}));
  EXPECT_FALSE(insert(3, "bed", {1, 2, 0.7}));
}

TEST(FeatureRanger, PlacesStillPointsOnceThereIsParallax) {
  const Vector3 still(4, 0.5, 1);
  std::vector<StampedPose> path;
  FeatureRanger ranger;
  for (int frame = 0; frame < 10; ++frame) {
    const Pose camera = level_camera({0, 0.03 * frame, 1.3}, 0.01 * frame);
    path.push_back({to_nanoseconds(0.1 * frame), camera});
    const auto seen = [&](const Vector3& point) {
      return project(wide_pinhole(), camera.inverse() * point).value_or(Vector2::Zero());
    };
    const std::array features = {Feature{3, seen(still)}, Feature{5, seen({4, 0, 0.02 * frame})},
                                 Feature{8, seen({400, 0, 0})}};
    ranger.follow(path.back().stamp, features);
    if (frame == 1) {
      EXPECT_TRUE(ranger.points(wide_pinhole(), path).empty());
    }
  }
  const std::vector<RangedPoint> points = ranger.points(wide_pinhole(), path);
  ASSERT_EQ(points.size(), 1);
  EXPECT_LT((path.back().pose * points[0].position - still).norm(), 1e-6);
}

}  // namespace
}  // namespace orcvio::testing
