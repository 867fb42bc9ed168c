#include "frontend/detection/keypoint_network.h"

#include <fmt/core.h>

#include <algorithm>
#include <opencv2/core.hpp>
#include <random>

#include "orcvio/error.h"

namespace orcvio {
namespace {

// These must agree with training/network.py and training/samples.py.
constexpr int kFeatureChannels = 64;
constexpr double kDropout = 0.1;
constexpr double kFlatDeviation = 4;

dnn::Tensor dropout_mask(std::mt19937& random) {
  std::vector<float> planes(std::size_t{kDropoutPasses} * kFeatureChannels);
  for (float& plane : planes)
    plane = static_cast<double>(random()) < kDropout * std::mt19937::max() ? 0 : 1 / (1 - kDropout);
  return dnn::Tensor::of({kDropoutPasses, kFeatureChannels, 1, 1}, planes)
      .broadcast({kDropoutPasses, kFeatureChannels, kVoteGrid, kVoteGrid});
}

/// Standardised BGR, so that exposure does not matter, and the box, which says which object is meant.
dnn::Tensor network_input(const Crop& crop) {
  dnn::Tensor input = dnn::Tensor::allocate({1, 4, kCropSide, kCropSide});
  const auto plane = [&](int channel) {
    return cv::Mat1f(kCropSide, kCropSide, input.data.get() + channel * input.strides[1]);
  };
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
  if (model.empty() && built_in_keypoint_model().empty()) return;
  const std::filesystem::path source = model.empty() ? "the built-in keypoint network" : model;
  const std::string file = model.empty() ? "" : dnn::read_model_file(model);
  const std::string_view bytes = model.empty() ? built_in_keypoint_model() : file;
  const dnn::OnnxGraph graph = dnn::parse_model(bytes, source);
  std::mt19937 random;
  for (const char* name : {"first_mask", "second_mask"}) inputs_[name] = dropout_mask(random);
  inputs_["crops"] = network_input({{}, cv::Mat::zeros(kCropSide, kCropSide, CV_8U)});
  try {
    // One small crop at a time is not worth the way to an accelerator.
    network_ = dnn::open_network(bytes, graph, false,
                                 [&](dnn::Network& network) { discover_classes(network, graph.outputs); });
  } catch (const dnn::NetworkError& error) {
    throw InputError(source, fmt::format("not a keypoint network with the inputs crops, first_mask and second_mask: {}",
                                         error.what()));
  }
}

void KeypointNetwork::discover_classes(dnn::Network& network, const std::vector<std::string>& outputs) {
  dnn::require(!outputs.empty(), "it has no output");
  for (const std::string& name : outputs) {
    const dnn::Tensor maps = network.run(inputs_, name);
    const int count = maps.rank() == 4 ? static_cast<int>(maps.shape[1]) / (kVoteViews * kVoteSize) : 0;
    const dnn::Shape expected = {kDropoutPasses, vote_channels(count), kVoteGrid, kVoteGrid};
    if (count == 0 || maps.shape != expected || !cv::checkRange(maps.values()) || *maps.data <= 0) {
      throw dnn::NetworkError(
          fmt::format("its output '{}' is not {} maps of {} x {} votes", name, kDropoutPasses, kVoteGrid, kVoteGrid));
    }
    keypoint_counts_[name] = count;
  }
}

int KeypointNetwork::keypoint_count(std::string_view class_name) const {
  const auto found = keypoint_counts_.find(class_name);
  return found != keypoint_counts_.end() ? found->second : 0;
}

KeypointSighting KeypointNetwork::locate(const Crop& crop, std::string_view class_name) {
  inputs_["crops"] = network_input(crop);
  const std::vector<float> maps = network_->run(inputs_, std::string(class_name)).values();
  KeypointSighting sighting = count_votes(maps, keypoint_count(class_name));
  for (std::vector<Keypoint>* reading : {&sighting.likely, &sighting.turned}) {
    for (Keypoint& keypoint : *reading) {
      keypoint.pixel = crop.window.pixel(keypoint.pixel);
      keypoint.covariance *= square(crop.window.half_side);
    }
  }
  return sighting;
}

}  // namespace orcvio
