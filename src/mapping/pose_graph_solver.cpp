#include "mapping/pose_graph_solver.h"

#include <ceres/loss_function.h>
#include <ceres/normal_prior.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <Eigen/Cholesky>
#include <algorithm>

#include "core/time.h"
#include "mapping/disjoint_sets.h"
#include "mapping/pose_graph_costs.h"
#include "objects/model/instance.h"

namespace orcvio::mapping {
namespace {

using LoopEnds = std::vector<PoseGraph::Ends>;

/// Of each active loop hypothesis, thinned evenly to about `most` in all.
std::vector<LoopEnds> active_ends(const PoseGraph& pose_graph, LoopHypotheses hypotheses, int most) {
  constexpr std::size_t kLeastKept = 6;
  std::size_t total = 0;
  for (const LoopHypothesis& hypothesis : hypotheses) total += hypothesis.active ? hypothesis.links.size() : 0;
  std::vector<LoopEnds> kept;
  for (const LoopHypothesis& hypothesis : hypotheses) {
    const LoopEnds all = hypothesis.active ? pose_graph.ends(hypothesis.links, hypothesis.in_given_map) : LoopEnds();
    if (all.empty()) continue;
    const std::size_t count = std::min(all.size(), std::max(kLeastKept, all.size() * most / total));
    kept.emplace_back();
    for (std::size_t i = 0; i < count; ++i) kept.back().push_back(all[i * all.size() / count]);
  }
  return kept;
}

/// Places the segment at one end of a loop hypothesis by the one at the other, if only that is placed. Returns whether
/// it did.
bool place_segment(const PoseGraph& pose_graph, LoopEnds ends, std::vector<std::optional<Pose>>& frames) {
  const auto segment_of = [&](int vertex) {
    return vertex == PoseGraph::kGivenMap ? -1 : pose_graph.path[vertex].segment;
  };
  const int seen = segment_of(ends[ends.size() / 2].seen->vertex);
  const int known = segment_of(ends[ends.size() / 2].known_vertex);
  const std::optional<Pose> map_from_known = known < 0 ? Pose::Identity() : frames[known];
  if (frames[seen].has_value() == map_from_known.has_value()) return false;
  std::erase_if(ends, [&](const PoseGraph::Ends& link) { return segment_of(link.known_vertex) != known; });
  const Pose known_from_seen = pose_graph.gap(ends, {}).pose();
  if (const std::optional<Pose>& map_from_seen = frames[seen]) {
    frames[known] = *map_from_seen * known_from_seen.inverse();
  } else if (map_from_known) {
    frames[seen] = *map_from_known * known_from_seen;
  }
  return true;
}

/// A first guess that moves each segment as a whole, since the jump at a break or into a given map can be any size.
/// A segment that no loop hypothesis reaches stays with its neighbour.
std::vector<std::optional<Pose>> segment_frames(const PoseGraph& pose_graph, std::span<const LoopEnds> hypotheses,
                                                bool located) {
  std::vector<std::optional<Pose>> frames(pose_graph.path.back().segment + 1);
  if (!located) frames[0] = Pose::Identity();
  for (;;) {
    const auto places_one = [&](const LoopEnds& ends) { return place_segment(pose_graph, ends, frames); };
    if (std::ranges::any_of(hypotheses, places_one)) continue;
    const auto differ = [](const auto& a, const auto& b) { return a.has_value() != b.has_value(); };
    const auto border = std::ranges::adjacent_find(frames, differ);
    if (border == frames.end()) return frames;
    border[0] = border[1] = border[0] ? border[0] : border[1];
  }
}

Matrix3 whitening_of(const Matrix3& covariance) { return Matrix3(covariance.llt().matrixL()).inverse(); }

class Graph {
 public:
  Graph(const PoseGraph& pose_graph, LoopHypotheses hypotheses, int size, const Correction& smoothing)
      : path_(pose_graph.path), smoothing_(smoothing) {
    const std::vector<LoopEnds> ends = active_ends(pose_graph, hypotheses, size);
    add_nodes(size, segment_frames(pose_graph, ends, ties_to_given_map(hypotheses)));
    for (std::size_t i = 1; i < nodes_.size(); ++i) add_step(nodes_[i - 1], nodes_[i]);
    add_objects(ends);
    // The first error of scale is as likely as any other. Without a given map, the first vertex sets the frame.
    const double hold = ties_to_given_map(hypotheses) ? 0 : 1e4;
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
    int vertex;
    Vector3 position;
    Vector2 bias;
  };

  [[nodiscard]] Vector3 smoothed(const Vertex& vertex) const { return smoothing_.at(vertex) * vertex.position; }

  /// The smoothing and then the nodes' moves, with the knots of both.
  [[nodiscard]] Correction correction() const {
    Correction moves;
    Correction both{.knots = {}, .stepwise = !smoothing_.knots.empty()};
    for (const Node& node : nodes_) {
      const Vertex& vertex = path_[node.vertex];
      const double turn = node.bias(0) + heading_of(smoothing_.at(vertex));
      moves.knots.push_back({vertex.stamp, vertex.segment, smoothed(vertex), node.position, node.bias(0)});
      both.knots.push_back({vertex.stamp, vertex.segment, vertex.position, node.position, turn});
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
    const Vertex& a = path_[from.vertex];
    const Vertex& b = path_[to.vertex];
    const bool broken = a.segment != b.segment;
    const double sigma = broken ? kBreakMetres : std::sqrt(b.position_drift - a.position_drift);
    const double kept = broken ? 0 : std::exp(-to_seconds(b.stamp - a.stamp) / kScaleMemorySeconds);
    problem_.AddResidualBlock(
        new OffsetCost(smoothed(b) - smoothed(a), b.stretch - a.stretch, Matrix3::Identity() / sigma), nullptr,
        from.position.data(), from.bias.data(), to.position.data());
    problem_.AddResidualBlock(new BiasCost(broken ? kBreakRadians : std::sqrt(b.heading_drift - a.heading_drift), kept),
                              nullptr, from.bias.data(), to.bias.data());
  }

  /// Tracks that are linked, directly or not, see one point.
  void add_objects(std::span<const LoopEnds> hypotheses) {
    struct View {
      const MappedObject* mapped;
      int vertex;
    };
    std::vector<View> views;
    std::map<std::pair<int, std::int64_t>, int> numbers;
    const auto number = [&](const MappedObject& mapped, int vertex) {
      const auto [entry, fresh] = numbers.try_emplace({vertex, mapped.key}, views.size());
      if (fresh) views.push_back({&mapped, vertex});
      return entry->second;
    };
    std::vector<std::pair<int, int>> links;
    for (const LoopEnds& ends : hypotheses) {
      for (const auto& [seen, known, known_vertex] : ends) {
        const int first = number(known, known_vertex);
        links.emplace_back(first, number(seen->mapped, seen->vertex));
      }
    }
    DisjointSets groups(views.size());
    for (const auto& [a, b] : links) groups.join(a, b);
    points_.resize(views.size());
    for (int i = 0; i < std::ssize(views); ++i) {
      points_[i] = add_view(*views[i].mapped, views[i].vertex, points_[groups.of(i)]);
    }
  }

  /// Returns where the first guess puts the object.
  Vector3 add_view(const MappedObject& mapped, int vertex, Vector3& point) {
    constexpr double kOutlier = 2.5;
    const Matrix3 whitening = whitening_of(mapped.covariance);
    if (vertex == PoseGraph::kGivenMap) {
      problem_.AddResidualBlock(new ceres::NormalPrior(whitening, mapped.position), new ceres::HuberLoss(kOutlier),
                                point.data());
      return mapped.position;
    }
    // A segment starts and ends with a node, so the nearest is in the same one.
    auto node = std::ranges::lower_bound(nodes_, vertex, {}, &Node::vertex);
    if (node != nodes_.begin() && vertex - (node - 1)->vertex < node->vertex - vertex) --node;
    const Vertex& base = path_[node->vertex];
    const Vector3 offset = smoothing_.at(path_[vertex]) * mapped.position - smoothed(base);
    problem_.AddResidualBlock(new OffsetCost(offset, path_[vertex].stretch - base.stretch, whitening),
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

Correction solve_pose_graph(const PoseGraph& pose_graph, LoopHypotheses hypotheses, int size,
                            const Correction& smoothing) {
  if (std::ranges::none_of(hypotheses, &LoopHypothesis::active)) return {};
  return Graph(pose_graph, hypotheses, size, smoothing).solve();
}

}  // namespace orcvio::mapping
