#include "frontend/detection/keypoint_network.h"

#include <fmt/core.h>

#include <algorithm>
#include <opencv2/dnn/shape_utils.hpp>
#include <random>

#include "frontend/detection/dnn/opencv_support.h"
#include "orcvio/error.h"

namespace orcvio {
namespace {

// These must agree with training/network.py and training/samples.py.
constexpr int kFeatureChannels = 64;
constexpr double kDropout = 0.1;
constexpr double kFlatDeviation = 4;

cv::Mat dropout_mask(std::mt19937& random) {
  cv::Mat mask({kDropoutPasses, kFeatureChannels, kVoteGrid, kVoteGrid}, CV_32F);
  for (int plane = 0; plane < kDropoutPasses * kFeatureChannels; ++plane) {
    const bool dropped = static_cast<double>(random()) < kDropout * std::mt19937::max();
    std::fill_n(mask.ptr<float>() + plane * kVoteCells, kVoteCells, dropped ? 0 : 1 / (1 - kDropout));
  }
  return mask;
}

/// Standardised BGR, so that exposure does not matter, and the box, which says which object is meant.
cv::Mat network_input(const Crop& crop) {
  cv::Mat input({1, 4, kCropSide, kCropSide}, CV_32F);
  const auto plane = [&](int channel) { return cv::Mat1f(kCropSide, kCropSide, input.ptr<float>(0, channel)); };
  cv::Scalar mean;
  cv::Scalar deviation;
  cv::meanStdDev(crop.pixels.reshape(1), mean, deviation);
  const double gain = 1 / (deviation[0] + kFlatDeviation);
  std::vector<cv::Mat> colours;
  cv::split(crop.pixels, colours);
  for (int c = 0; c < 3; ++c) colours[c % colours.size()].convertTo(plane(c), CV_32F, gain, -gain * mean[0]);

  cv::Mat1f box = plane(3);
  for (int y = 0; y < kCropSide; ++y) {
    for (int x = 0; x < kCropSide; ++x) {
      const Vector2 inside = (crop.window.half_box - crop_place(Vector2(x, y)).cwiseAbs()) * kCropSide / 2;
      box(y, x) = static_cast<float>((inside.array() + 0.5).max(0).min(1).prod());
    }
  }
  return input;
}

}  // namespace

KeypointNetwork::KeypointNetwork(const std::filesystem::path& model) {
  const std::filesystem::path source = model.empty() ? "the built-in keypoint network" : model;
  net_ =
      model.empty() ? parse_network(built_in_keypoint_model(), source) : parse_network(read_model_file(model), model);
  const QuietOpenCv quiet;
  try {
    std::mt19937 random;
    net_.setInput(dropout_mask(random), "first_mask");
    net_.setInput(dropout_mask(random), "second_mask");
    net_.setInput(network_input({{}, cv::Mat::zeros(kCropSide, kCropSide, CV_8U)}), "crops");
    discover_classes(source);
  } catch (const cv::Exception& error) {
    throw InputError(source,
                     "not a keypoint network with the inputs crops, first_mask and second_mask: " + reason(error));
  }
}

void KeypointNetwork::discover_classes(const std::filesystem::path& source) {
  const std::vector<std::string> names = net_.getUnconnectedOutLayersNames();
  std::vector<cv::Mat> outputs;
  net_.forward(outputs, names);
  for (std::size_t i = 0; i < names.size(); ++i) {
    const cv::Mat& maps = outputs[i];
    const int count = maps.dims == 4 ? maps.size[1] / (kVoteViews * kVoteSize) : 0;
    const std::vector<int> expected = {kDropoutPasses, vote_channels(count), kVoteGrid, kVoteGrid};
    if (count == 0 || cv::dnn::shape(maps) != expected || !cv::checkRange(maps) || *maps.ptr<float>() <= 0) {
      throw InputError(source, fmt::format("not a keypoint network: its output '{}' is not {} maps of {} x {} votes",
                                           names[i], kDropoutPasses, kVoteGrid, kVoteGrid));
    }
    keypoint_counts_[names[i]] = count;
  }
}

int KeypointNetwork::keypoint_count(std::string_view class_name) const {
  const auto found = keypoint_counts_.find(class_name);
  return found != keypoint_counts_.end() ? found->second : 0;
}

KeypointSighting KeypointNetwork::locate(const Crop& crop, std::string_view class_name) {
  net_.setInput(network_input(crop), "crops");
  const cv::Mat maps = net_.forward(std::string(class_name));
  KeypointSighting sighting = count_votes({maps.ptr<float>(), maps.total()}, keypoint_count(class_name));
  for (std::vector<Keypoint>* reading : {&sighting.likely, &sighting.turned}) {
    for (Keypoint& keypoint : *reading) {
      keypoint.pixel = crop.window.pixel(keypoint.pixel);
      keypoint.covariance *= square(crop.window.half_side);
    }
  }
  return sighting;
}

}  // namespace orcvio
