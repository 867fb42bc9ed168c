#include "places/graph.h"

#include <ceres/loss_function.h>
#include <ceres/normal_prior.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <Eigen/Cholesky>
#include <algorithm>

#include "objects/instance.h"
#include "places/graph_costs.h"
#include "places/groups.h"
#include "support/time.h"

namespace orcvio::places {
namespace {

using RevisitEnds = std::vector<Survey::Ends>;

/// Of each active revisit, thinned evenly to about `most` in all.
std::vector<RevisitEnds> active_ends(const Survey& survey, Revisits revisits, int most) {
  constexpr std::size_t kLeastKept = 6;
  std::size_t total = 0;
  for (const Revisit& revisit : revisits) total += revisit.active ? revisit.links.size() : 0;
  std::vector<RevisitEnds> kept;
  for (const Revisit& revisit : revisits) {
    const RevisitEnds all = revisit.active ? survey.ends(revisit.links, revisit.in_given_map) : RevisitEnds();
    if (all.empty()) continue;
    const std::size_t count = std::min(all.size(), std::max(kLeastKept, all.size() * most / total));
    kept.emplace_back();
    for (std::size_t i = 0; i < count; ++i) kept.back().push_back(all[i * all.size() / count]);
  }
  return kept;
}

/// Places the segment at one end of a revisit by the one at the other, if only that is placed. Returns whether it did.
bool place_segment(const Survey& survey, RevisitEnds ends, std::vector<std::optional<Pose>>& frames) {
  const auto segment_of = [&](int keyframe) {
    return keyframe == Survey::kGivenMap ? -1 : survey.path[keyframe].segment;
  };
  const int seen = segment_of(ends[ends.size() / 2].seen->keyframe);
  const int known = segment_of(ends[ends.size() / 2].known_keyframe);
  const std::optional<Pose> map_from_known = known < 0 ? Pose::Identity() : frames[known];
  if (frames[seen].has_value() == map_from_known.has_value()) return false;
  std::erase_if(ends, [&](const Survey::Ends& link) { return segment_of(link.known_keyframe) != known; });
  const Pose known_from_seen = survey.gap(ends, {}).pose();
  if (const std::optional<Pose>& map_from_seen = frames[seen]) {
    frames[known] = *map_from_seen * known_from_seen.inverse();
  } else if (map_from_known) {
    frames[seen] = *map_from_known * known_from_seen;
  }
  return true;
}

/// A first guess that moves each segment as a whole, since the jump at a break or into a given map can be any size.
/// A segment that no revisit reaches stays with its neighbour.
std::vector<std::optional<Pose>> segment_frames(const Survey& survey, std::span<const RevisitEnds> revisits,
                                                bool located) {
  std::vector<std::optional<Pose>> frames(survey.path.back().segment + 1);
  if (!located) frames[0] = Pose::Identity();
  for (;;) {
    const auto places_one = [&](const RevisitEnds& ends) { return place_segment(survey, ends, frames); };
    if (std::ranges::any_of(revisits, places_one)) continue;
    const auto differ = [](const auto& a, const auto& b) { return a.has_value() != b.has_value(); };
    const auto border = std::ranges::adjacent_find(frames, differ);
    if (border == frames.end()) return frames;
    border[0] = border[1] = border[0] ? border[0] : border[1];
  }
}

Matrix3 whitening_of(const Matrix3& covariance) { return Matrix3(covariance.llt().matrixL()).inverse(); }

class Graph {
 public:
  Graph(const Survey& survey, Revisits revisits, int size, const Correction& smoothing)
      : path_(survey.path), smoothing_(smoothing) {
    const std::vector<RevisitEnds> ends = active_ends(survey, revisits, size);
    add_nodes(size, segment_frames(survey, ends, locate(revisits)));
    for (std::size_t i = 1; i < nodes_.size(); ++i) add_step(nodes_[i - 1], nodes_[i]);
    add_objects(ends);
    // The first error of scale is as likely as any other. Without a given map, the first keyframe sets the frame.
    const double hold = locate(revisits) ? 0 : 1e4;
    Node& first = nodes_.front();
    problem_.AddResidualBlock(new ceres::NormalPrior(hold * Matrix3::Identity(), first.position), nullptr,
                              first.position.data());
    problem_.AddResidualBlock(new ceres::NormalPrior(Matrix2(Vector2(10 * hold, 1).asDiagonal()), first.bias), nullptr,
                              first.bias.data());
  }

  Correction solve() {
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
    options.sparse_linear_algebra_library_type = ceres::EIGEN_SPARSE;  // SuiteSparse may start threads.
    options.initial_trust_region_radius =
        1e12;  // The problem is nearly linear, and damping would freeze its soft modes.
    options.max_num_iterations = 15;
    options.function_tolerance = 1e-4;
    options.parameter_tolerance = 0;  // It is relative to the coordinates, which may be millions of metres.
    options.logging_type = ceres::SILENT;
    ceres::Solver::Summary summary;
    ceres::Solve(options, &problem_, &summary);
    return correction();
  }

 private:
  struct Node {
    int keyframe;
    Vector3 position;
    Vector2 bias;
  };

  [[nodiscard]] Vector3 smoothed(const Keyframe& keyframe) const { return smoothing_.at(keyframe) * keyframe.position; }

  /// The smoothing and then the nodes' moves, with the knots of both.
  [[nodiscard]] Correction correction() const {
    Correction moves;
    Correction both{.knots = {}, .stepwise = !smoothing_.knots.empty()};
    for (const Node& node : nodes_) {
      const Keyframe& keyframe = path_[node.keyframe];
      const double turn = node.bias(0) + heading_of(smoothing_.at(keyframe));
      moves.knots.push_back({keyframe.stamp, keyframe.segment, smoothed(keyframe), node.position, node.bias(0)});
      both.knots.push_back({keyframe.stamp, keyframe.segment, keyframe.position, node.position, turn});
    }
    for (Correction::Knot knot : smoothing_.knots) {
      const Pose move = moves.at(knot.stamp, knot.to);
      knot.to = move * knot.to;
      knot.turn += heading_of(move);
      both.knots.push_back(knot);
    }
    std::ranges::stable_sort(both.knots, {}, &Correction::Knot::stamp);
    return both;
  }

  void add_nodes(int most, std::span<const std::optional<Pose>> frames) {
    const int stride = (path_.size() + most - 1) / most;
    for (int i = 0; i < path_.size(); ++i) {
      const bool inside = i > 0 && i + 1 < path_.size() && path_[i - 1].segment == path_[i + 1].segment;
      if (inside && i % stride != 0) continue;
      const Pose frame = frames[path_[i].segment].value_or(Pose::Identity());
      nodes_.push_back({i, frame * smoothed(path_[i]), Vector2(heading_of(frame), 0)});
    }
  }

  void add_step(Node& from, Node& to) {
    // Across a break, only enough to keep a segment that nothing else holds next to its neighbour.
    constexpr double kBreakMetres = 1e3;
    constexpr double kBreakRadians = 10;
    const Keyframe& a = path_[from.keyframe];
    const Keyframe& b = path_[to.keyframe];
    const bool broken = a.segment != b.segment;
    const double sigma = broken ? kBreakMetres : std::sqrt(b.wander - a.wander);
    const double kept = broken ? 0 : std::exp(-to_seconds(b.stamp - a.stamp) / kScaleMemorySeconds);
    problem_.AddResidualBlock(
        new OffsetCost(smoothed(b) - smoothed(a), b.stretch - a.stretch, Matrix3::Identity() / sigma), nullptr,
        from.position.data(), from.bias.data(), to.position.data());
    problem_.AddResidualBlock(new BiasCost(broken ? kBreakRadians : std::sqrt(b.veer - a.veer), kept), nullptr,
                              from.bias.data(), to.bias.data());
  }

  /// Passes that are linked, directly or not, see one point.
  void add_objects(std::span<const RevisitEnds> revisits) {
    struct View {
      const Landmark* landmark;
      int keyframe;
    };
    std::vector<View> views;
    std::map<std::pair<int, std::int64_t>, int> numbers;
    const auto number = [&](const Landmark& landmark, int keyframe) {
      const auto [entry, fresh] = numbers.try_emplace({keyframe, landmark.key}, views.size());
      if (fresh) views.push_back({&landmark, keyframe});
      return entry->second;
    };
    std::vector<std::pair<int, int>> links;
    for (const RevisitEnds& ends : revisits) {
      for (const auto& [seen, known, known_keyframe] : ends) {
        const int first = number(known, known_keyframe);
        links.emplace_back(first, number(seen->landmark, seen->keyframe));
      }
    }
    Groups groups(views.size());
    for (const auto& [a, b] : links) groups.join(a, b);
    points_.resize(views.size());
    for (int i = 0; i < std::ssize(views); ++i) {
      points_[i] = add_view(*views[i].landmark, views[i].keyframe, points_[groups.of(i)]);
    }
  }

  /// Returns where the first guess puts the landmark.
  Vector3 add_view(const Landmark& landmark, int keyframe, Vector3& point) {
    constexpr double kOutlier = 2.5;
    const Matrix3 whitening = whitening_of(landmark.covariance);
    if (keyframe == Survey::kGivenMap) {
      problem_.AddResidualBlock(new ceres::NormalPrior(whitening, landmark.position), new ceres::HuberLoss(kOutlier),
                                point.data());
      return landmark.position;
    }
    // A segment starts and ends with a node, so the nearest is in the same one.
    auto node = std::ranges::lower_bound(nodes_, keyframe, {}, &Node::keyframe);
    if (node != nodes_.begin() && keyframe - (node - 1)->keyframe < node->keyframe - keyframe) --node;
    const Keyframe& base = path_[node->keyframe];
    const Vector3 offset = smoothing_.at(path_[keyframe]) * landmark.position - smoothed(base);
    problem_.AddResidualBlock(new OffsetCost(offset, path_[keyframe].stretch - base.stretch, whitening),
                              new ceres::HuberLoss(kOutlier), node->position.data(), node->bias.data(), point.data());
    return node->position + turn_by(node->bias(0)) * offset;
  }

  const Path& path_;
  const Correction& smoothing_;
  std::vector<Node> nodes_;
  std::vector<Vector3> points_;
  ceres::Problem problem_;
};

}  // namespace

Correction solve_graph(const Survey& survey, Revisits revisits, int size, const Correction& smoothing) {
  if (std::ranges::none_of(revisits, &Revisit::active)) return {};
  return Graph(survey, revisits, size, smoothing).solve();
}

}  // namespace orcvio::places
