#include "objects/model/object_class.h"

#include <gmock/gmock.h>

#include <fstream>

#include "core/coco.h"
#include "core/testing.h"
#include "orcvio/error.h"

namespace orcvio::testing {
namespace {

std::vector<ObjectClass> classes_from(const std::string& yaml) {
  const ScratchFolder folder;
  std::ofstream(folder / "mine.yaml") << yaml;
  return load_classes(folder / "mine.yaml");
}

TEST(Classes, AllOfCocoIsBuiltIn) {
  const std::vector<ObjectClass> classes = built_in_classes();
  for (const char* label : kCocoLabels) EXPECT_TRUE(find_class(classes, label)) << label;
  EXPECT_TRUE(classes.at(find_class(classes, "zebra").value_or(0)).alive);
  EXPECT_FALSE(classes.at(find_class(classes, "potted plant").value_or(0)).gives_scale);
  for (const char* name : {"car", "door", "barrier", "chair", "monitor", "bicycle"}) {
    EXPECT_TRUE(find_class(classes, name)) << name;
  }
  EXPECT_EQ(find_class(classes, "tv"), find_class(classes, "monitor"));
  EXPECT_EQ(find_class(classes, "TV"), find_class(classes, "monitor"));
  EXPECT_EQ(find_class(classes, "Car"), find_class(classes, "car"));
  EXPECT_FALSE(find_class(classes, "pallet"));
}

TEST(Classes, OneEntryAddsOne) {
  const auto classes = classes_from("classes:\n- {name: seat, label: bench, size: [0.6, 1.8, 0.8]}\n");
  EXPECT_EQ(find_class(classes, "bench"), std::ssize(classes) - 1);
  EXPECT_EQ(classes.back().size, Vector3(0.6, 1.8, 0.8));
}

TEST(Classes, AGivenSizeIsVouchedFor) {
  const auto classes = classes_from(
      "classes: [{name: person, size: [0.3, 0.5, 1.7]}, {name: tv, size: [1, 1, 1]}, {name: cup, size: [1, 1, 1]}]");
  for (const char* name : {"person", "tv", "cup"}) {
    const ObjectClass& type = classes.at(find_class(classes, name).value_or(-1));
    EXPECT_TRUE(type.gives_scale && !type.alive && type.scale_spread == 0) << name;
  }
}

TEST(Classes, AreReadAsPeopleSaveThem) {
  for (const char* yaml : {"classes:\r- name: seat\r  size: [0.6, 1.8, 0.8]\r",
                           "classes:\n- name:\u00A0seat\n\u00A0\u00A0size: [0.6, 1.8, 0.8]\n"}) {
    const ObjectClass seat = classes_from(yaml).back();
    EXPECT_EQ(seat.name, "seat");
    EXPECT_EQ(seat.size, Vector3(0.6, 1.8, 0.8));
  }
}

TEST(Classes, AKnownNameChangesOnlyWhatIsGiven) {
  const ObjectClass before = built_in_classes().front();
  const ObjectClass after = classes_from("classes:\n- {name: car, size: [7.8, 1.6, 1.5]}\n").front();
  EXPECT_EQ(after.outline, before.outline);
  EXPECT_NEAR(after.keypoints.at(0).x(), 7.8 / before.size.x() * before.keypoints.at(0).x(), 1e-12);
}

TEST(Classes, AFaultIsNamedWithItsFileAndLine) {
  using ::testing::HasSubstr;
  const std::vector<std::pair<std::string, std::string>> faults = {
      {"- {name: a, size: [1, 0, 1]}", "positive"},
      {"- {name: a, size: [1, .nan, 1]}", "positive"},
      {"- {name: a, size: [1, 1]}", "three numbers"},
      {"- {name: a}", "needs a `size`"},
      {"- {size: [1, 1, 1]}", "needs a `name`"},
      {"- {name: car, colour: red}", "unknown key `colour`"},
      {"- {name: car, symmetry: 3}", "1 or 2"},
      {"- {name: car, outline: 5}", "from 1 to 2"},
      {"- {name: car, stands_on: air}", "floor, surface or anything"},
      {"- {name: car, parts: [[0, 0, 0]]}", "lowest and highest corner"},
      {"- {name: car, parts: [[[0, 0, 0], [0.5, -0.5, 0.5]]]}", "lowest and highest corner"},
      {"- {name: a, alive: false}", "needs a `size`"},
      {"- {name: car, size: [1, 1}", "not valid YAML"}};
  for (const auto& fault : faults) {
    EXPECT_THAT([&] { classes_from("classes:\n" + fault.first + "\n"); },
                ::testing::ThrowsMessage<InputError>(AllOf(HasSubstr("mine.yaml:2"), HasSubstr(fault.second))));
  }
  EXPECT_THROW(classes_from(""), InputError);
  EXPECT_THROW(load_classes("no/such/file.yaml"), InputError);
}

}  // namespace
}  // namespace orcvio::testing
