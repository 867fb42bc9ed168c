#include "orcvio/detector.h"

#include <gmock/gmock.h>

#include <fstream>
#include <opencv2/core/utility.hpp>

#include "core/testing.h"
#include "frontend/detection/dnn/test_models.h"
#include "io/images/image_file.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

TEST(Detector, SaysWhyAFileIsNoDetector) {
  const testing::ScratchFolder folder;
  std::ofstream(folder / "empty.onnx").flush();
  std::ofstream(folder / "page.onnx") << "<html>404</html>";
  std::ofstream(folder / "checkpoint.pt") << "PK\x03\x04";
  dnn::OnnxGraph graph{.nodes = {}, .inputs = {{"x", {1, 3, 64, 64}}}};
  testing::add_node(graph, "Relu", {"x"});
  std::ofstream(folder / "cut.onnx") << testing::encode_onnx(graph).substr(0, 30);
  std::ofstream(folder / "other.onnx") << testing::encode_onnx(graph);
  // An initializer, in the wire format: four floats with two bytes of data, or with an entry of external data.
  std::ofstream(folder / "short.onnx") << testing::encode_onnx(graph, "\x2a\x08\x08\x04\x10\x01\x4a\x02\x01\x01");
  std::ofstream(folder / "external.onnx") << testing::encode_onnx(graph, "\x2a\x09\x08\x04\x10\x01\x6a\x03\x0a\x01k");
  ::testing::internal::CaptureStderr();
  for (const auto& [name, cause] : {std::pair("missing.onnx", "No such file"),
                                    {"empty.onnx", "is empty"},
                                    {"page.onnx", "not an ONNX model"},
                                    {"cut.onnx", "cut short"},
                                    {"short.onnx", "weights are not in the file"},
                                    {"external.onnx", "weights are not in the file"},
                                    {"checkpoint.pt", "yolo export"},
                                    {"other.onnx", "no list of boxes"}}) {
    const std::filesystem::path file = folder / name;
    EXPECT_THAT([&] { const Detector detector(file); }, ::testing::ThrowsMessage<InputError>(::testing::AllOf(
                                                            ::testing::HasSubstr(name), ::testing::HasSubstr(cause))));
  }
  EXPECT_EQ(::testing::internal::GetCapturedStderr(), "");
}

TEST(Detector, RefusesWeightsThatAreNotNumbers) {
  const std::filesystem::path model = testing::data_path("models/yolox_nano.onnx");
  if (!std::filesystem::exists(model)) GTEST_SKIP() << "needs " << model;
  const testing::ScratchFolder folder;
  std::string bytes = dnn::read_model_file(model);
  std::ofstream(folder / "damaged.onnx") << bytes.replace(bytes.size() / 2, 8, 8, '\xff');
  EXPECT_THAT([&] { const Detector detector(folder / "damaged.onnx"); },
              ::testing::ThrowsMessage<InputError>(::testing::HasSubstr("not finite")));
}

TEST(Detector, LeavesTheHostsThreadCountAlone) {
  const std::filesystem::path model = testing::data_path("models/yolox_nano.onnx");
  if (!std::filesystem::exists(model)) GTEST_SKIP() << "needs " << model;
  cv::setNumThreads(2);
  const Detector detector(model);
  EXPECT_EQ(cv::getNumThreads(), 2);
}

TEST(Detector, FindsRealCarsInColourAndInGrey) {
  const std::filesystem::path model = testing::data_path("models/yolox_nano.onnx");
  const std::filesystem::path frame =
      testing::data_path("kitti_raw/2011_09_26/2011_09_26_drive_0095_sync/image_03/data/0000000000.jpg");
  if (!std::filesystem::exists(model) || !std::filesystem::exists(frame)) GTEST_SKIP() << "needs " << frame;
  Detector detector(model);
  const Image colour = read_image(frame);
  for (const Image& image : {colour, colour.grey()}) {
    const std::vector<Detection> found = detector.detect(image);
    // The nearest car on each side of the street.
    for (const Box& car : {Box{130, 195, 365, 320}, Box{715, 190, 875, 300}}) {
      EXPECT_EQ(std::ranges::count_if(found,
                                      [&](const Detection& d) {
                                        const Eigen::Array4d error(d.box.left - car.left, d.box.top - car.top,
                                                                   d.box.right - car.right, d.box.bottom - car.bottom);
                                        return d.label == "car" && error.abs().maxCoeff() < 12;
                                      }),
                1);
    }
  }
  EXPECT_TRUE(detector.detect(Image()).empty());
}

}  // namespace
}  // namespace orcvio
