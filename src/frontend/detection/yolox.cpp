#include "frontend/detection/yolox.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/coco.h"

namespace orcvio {
namespace {

constexpr std::array kYoloxStrides = {8, 16, 32};
constexpr double kInputArea = 1056 * 320;
constexpr double kMinDetectionScore = 0.25;
constexpr double kSameObjectOverlap = 0.5;
constexpr double kVotingOverlap = 0.7;  // Also the overlap at which two labels are taken for one object.

constexpr int kCocoCar = 2;
constexpr int kCocoTruck = 7;

struct Proposal {
  int label = 0;
  double score = 0;
  Eigen::Array4d edges;  ///< Left, top, right and bottom, from the corner of the network's input.
};

double proposal_overlap(const Proposal& a, const Proposal& b) {
  const auto area = [](const Proposal& p) { return (p.edges.tail<2>() - p.edges.head<2>()).prod(); };
  const double shared =
      (a.edges.tail<2>().min(b.edges.tail<2>()) - a.edges.head<2>().max(b.edges.head<2>())).max(0).prod();
  return shared / (area(a) + area(b) - shared);
}

void propose(const float* row, int column, int line, int stride, std::vector<Proposal>& proposals) {
  const float objectness = row[4];
  if (objectness < kMinDetectionScore) return;
  const float* classes = row + 5;
  int label = static_cast<int>(std::max_element(classes, classes + kCocoLabels.size()) - classes);
  const double score = objectness * classes[label];
  // COCO calls many estate cars and vans trucks, so their label would flicker. A real truck scores little as a car.
  if (label == kCocoTruck && classes[kCocoCar] > 0.5 * classes[kCocoTruck]) label = kCocoCar;
  const Eigen::Array2d centre = Eigen::Array2d(row[0] + column, row[1] + line) * stride;
  const Eigen::Array2d half = Eigen::Array2d(std::exp(row[2]), std::exp(row[3])) * stride / 2;
  Proposal proposal{.label = label, .score = score, .edges = {}};
  proposal.edges << centre - half, centre + half;
  if (score >= kMinDetectionScore && proposal.edges.allFinite()) proposals.push_back(proposal);
}

/// Keeps the best of each group of overlapping proposals, at the weighted mean of those that agree with it.
std::vector<Proposal> merge_proposals(std::vector<Proposal> proposals) {
  std::ranges::stable_sort(proposals, std::greater{}, &Proposal::score);
  std::vector<Proposal> merged;
  while (!proposals.empty()) {
    const Proposal best = proposals.front();
    Eigen::Array4d sum = best.score * best.edges;
    double weight = best.score;
    proposals.erase(proposals.begin());
    std::erase_if(proposals, [&](const Proposal& other) {
      const double overlap = proposal_overlap(best, other);
      if (overlap <= kVotingOverlap) return other.label == best.label && overlap > kSameObjectOverlap;
      sum += other.score * other.edges;
      weight += other.score;
      return true;
    });
    merged.push_back({.label = best.label, .score = best.score, .edges = sum / weight});
  }
  return merged;
}

Box box_in_frame(const Eigen::Array4d& edges, const YoloxLayout& layout) {
  // The network measures from a pixel's corner, and we from its centre.
  const auto raw = [](double edge, int frame, int scaled) {
    return std::clamp(edge * frame / scaled - 0.5, 0.0, frame - 1.0);
  };
  return {.left = raw(edges[0], layout.frame_width, layout.scaled_width),
          .top = raw(edges[1], layout.frame_height, layout.scaled_height),
          .right = raw(edges[2], layout.frame_width, layout.scaled_width),
          .bottom = raw(edges[3], layout.frame_height, layout.scaled_height)};
}

}  // namespace

int YoloxLayout::anchors() const {
  int count = 0;
  for (const int stride : kYoloxStrides) count += (input_width / stride) * (input_height / stride);
  return count;
}

YoloxLayout yolox_layout(int frame_width, int frame_height) {
  constexpr int kStep = kYoloxStrides.back();
  const double wanted = std::min(1.0, std::sqrt(kInputArea / frame_width / frame_height));
  const auto side = [&](int frame) {
    return kStep * std::max(2, static_cast<int>(std::lround(frame * wanted / kStep)));
  };
  const int width = side(frame_width);
  const int height = side(frame_height);
  const double scale = std::min(1.0 * width / frame_width, 1.0 * height / frame_height);
  const auto scaled = [&](int frame) { return std::max(1, static_cast<int>(std::lround(frame * scale))); };
  return {frame_width, frame_height, scaled(frame_width), scaled(frame_height), width, height};
}

std::vector<Detection> decode_yolox(std::span<const float> output, const YoloxLayout& layout) {
  std::vector<Proposal> proposals;
  const float* row = output.data();
  for (const int stride : kYoloxStrides) {
    for (int line = 0; line < layout.input_height / stride; ++line) {
      for (int column = 0; column < layout.input_width / stride; ++column, row += kYoloxColumns) {
        propose(row, column, line, stride, proposals);
      }
    }
  }
  std::vector<Detection> detections;
  for (const Proposal& proposal : merge_proposals(std::move(proposals))) {
    const Box box = box_in_frame(proposal.edges, layout);
    if (box.right - box.left < 1 || box.bottom - box.top < 1) continue;  // It lies in the padding.
    detections.push_back({.label = kCocoLabels[proposal.label], .score = proposal.score, .box = box});
  }
  return detections;
}

}  // namespace orcvio
