#include "frontend/detection/detector_output.h"

#include <algorithm>
#include <cmath>

#include "frontend/detection/dnn/elementwise.h"

namespace orcvio {
namespace {

constexpr double kMinDetectionScore = 0.25;
constexpr double kSameObjectOverlap = 0.5;
constexpr double kVotingOverlap = 0.7;  // Also the overlap at which two labels are taken for one object.
constexpr std::size_t kMostDetections = 300;

double proposal_overlap(const Proposal& a, const Proposal& b) {
  const auto area = [](const Proposal& p) { return (p.edges.tail<2>() - p.edges.head<2>()).prod(); };
  const double shared =
      (a.edges.tail<2>().min(b.edges.tail<2>()) - a.edges.head<2>().max(b.edges.head<2>())).max(0).prod();
  return shared / (area(a) + area(b) - shared);
}

/// The top left corner and the stride of each cell, in the order of the output's rows.
std::vector<Eigen::Array3i> list_cells(std::span<const int> strides, cv::Size input) {
  std::vector<Eigen::Array3i> cells;
  for (const int stride : strides) {
    for (int y = 0; y + stride <= input.height; y += stride) {
      for (int x = 0; x + stride <= input.width; x += stride) cells.emplace_back(x, y, stride);
    }
  }
  return cells;
}

class RowReader {
 public:
  RowReader(const DetectorFormat& format, cv::Size input)
      : form_(format.form),
        classes_(static_cast<int>(format.labels.size())),
        car_(static_cast<int>(std::ranges::find(format.labels, "car") - format.labels.begin())),
        truck_(static_cast<int>(std::ranges::find(format.labels, "truck") - format.labels.begin())),
        input_(input.width, input.height) {
    if (form_ == OutputForm::kCellOffsets) cells_ = list_cells(format.strides, input);
  }

  [[nodiscard]] bool fits(std::int64_t rows, std::int64_t columns) const {
    const int needed = form_ == OutputForm::kFinalList ? 6 : first_class() + classes_;
    return columns >= needed && (form_ != OutputForm::kCellOffsets || rows == std::ssize(cells_));
  }

  [[nodiscard]] std::optional<Proposal> read(const dnn::Run& row, std::int64_t index) const {
    if (form_ == OutputForm::kFinalList) {
      if (!(row[5] >= 0 && row[5] < static_cast<float>(classes_))) return std::nullopt;
      return Proposal{static_cast<int>(row[5]), row[4], {row[0], row[1], row[2], row[3]}};
    }
    const double objectness = first_class() == 5 ? row[4] : 1;
    if (objectness < kMinDetectionScore) return std::nullopt;
    const dnn::Run scores{&row[first_class()], row.step};
    int label = 0;
    for (int i = 1; i < classes_; ++i) label = scores[i] > scores[label] ? i : label;
    const double score = objectness * scores[label];
    // COCO calls many estate cars and vans trucks, so their label would flicker. A real truck scores little as a car.
    if (label == truck_ && car_ < classes_ && scores[car_] > 0.5 * scores[truck_]) label = car_;
    return Proposal{label, score, edges(row, index)};
  }

 private:
  [[nodiscard]] int first_class() const {
    return form_ == OutputForm::kCellOffsets || form_ == OutputForm::kScoredRows ? 5 : 4;
  }

  [[nodiscard]] Eigen::Array4d edges(const dnn::Run& row, std::int64_t index) const {
    Eigen::Array2d centre(row[0], row[1]);
    Eigen::Array2d size(row[2], row[3]);
    if (form_ == OutputForm::kQueries) centre *= input_, size *= input_;
    if (form_ == OutputForm::kCellOffsets) {
      const Eigen::Array3d cell = cells_[index].cast<double>();
      centre = cell.head<2>() + cell[2] * centre;
      size = cell[2] * size.exp();
    }
    return (Eigen::Array4d() << centre - size / 2, centre + size / 2).finished();
  }

  OutputForm form_;
  int classes_;
  int car_;
  int truck_;
  Eigen::Array2d input_;
  std::vector<Eigen::Array3i> cells_;
};

/// Keeps the best of each group of overlapping proposals, at the weighted mean of those that agree with it.
std::vector<Proposal> merge_proposals(std::vector<Proposal> proposals) {
  std::ranges::stable_sort(proposals, std::greater{}, &Proposal::score);
  std::vector<Proposal> merged;
  while (!proposals.empty() && merged.size() < kMostDetections) {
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

/// Digits beyond these mean nothing, and would only lengthen an exported file.
double thousandths(double value) { return std::round(1000 * value) / 1000; }

Box box_in_frame(const Eigen::Array4d& edges, const Letterbox& place) {
  // The network measures from a pixel's corner, and we from its centre.
  const auto raw = [](double edge, int frame, int scaled) {
    return thousandths(std::clamp(edge * frame / scaled - 0.5, 0.0, frame - 1.0));
  };
  const cv::Rect& scaled = place.scaled;
  return {.left = raw(edges[0] - scaled.x, place.frame.width, scaled.width),
          .top = raw(edges[1] - scaled.y, place.frame.height, scaled.height),
          .right = raw(edges[2] - scaled.x, place.frame.width, scaled.width),
          .bottom = raw(edges[3] - scaled.y, place.frame.height, scaled.height)};
}

}  // namespace

std::vector<Proposal> read_proposals(const dnn::Tensor& output, const DetectorFormat& format, cv::Size input) {
  dnn::require(output.rank() == 3 && output.shape[0] == 1, "its output is no list of boxes");
  const dnn::Tensor rows = format.form == OutputForm::kColumns ? output.transposed({0, 2, 1}) : output;
  const RowReader reader(format, input);
  dnn::require(reader.fits(rows.shape[1], rows.shape[2]), "its output does not fit the frame's size");
  std::vector<Proposal> proposals;
  for (std::int64_t i = 0; i < rows.shape[1]; ++i) {
    const std::optional<Proposal> found = reader.read({rows.data.get() + i * rows.strides[1], rows.strides[2]}, i);
    if (found && found->score >= kMinDetectionScore && found->edges.allFinite()) proposals.push_back(*found);
  }
  return proposals;
}

std::vector<Detection> select_detections(std::vector<Proposal> proposals, std::span<const std::string> labels,
                                         const Letterbox& place) {
  std::vector<Detection> detections;
  for (const Proposal& proposal : merge_proposals(std::move(proposals))) {
    const Box box = box_in_frame(proposal.edges, place);
    if (box.right - box.left < 1 || box.bottom - box.top < 1) continue;  // It lies in the padding.
    detections.push_back({.label = labels[proposal.label], .score = thousandths(proposal.score), .box = box});
  }
  return detections;
}

}  // namespace orcvio
