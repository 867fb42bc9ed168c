// The part of LoopSearch that takes places which were recognised by their appearance.

#include <cmath>

#include "core/time.h"
#include "mapping/loop_search.h"
#include "objects/model/instance.h"

namespace orcvio::mapping {
namespace {

/// A return after less time than this is no loop worth reporting.
constexpr double kShortRevisitSeconds = 10;

bool link_within(const PlaceLink& link, const Pose& known_from_seen, double depth_share) {
  const double turn = std::remainder(link.turn - heading_of(known_from_seen), 360 * kDegree);
  const double shift = (known_from_seen * link.seen_position - link.known_position).norm();
  return shift < depth_share * link.depth + 2 * link.sigma && std::abs(turn) < depth_share;
}

}  // namespace

bool already_joined(const PlaceLink& link, const Correction& correction) {
  constexpr double kDepthShare = 0.02;
  const Pose map_from_known = link.known ? correction.at(*link.known, link.known_position) : Pose::Identity();
  return link_within(link, map_from_known.inverse() * correction.at(link.seen, link.seen_position), kDepthShare);
}

std::optional<int> continued_hypothesis(const PlaceLink& link, LoopHypotheses hypotheses) {
  constexpr double kLongestPause = 3;
  constexpr double kDepthShare = 0.04;
  for (int i = static_cast<int>(hypotheses.size()) - 1; i >= 0; --i) {
    const std::optional<PlaceLink>& last = hypotheses[i].last_view;
    if (!last || last->known.has_value() != link.known.has_value()) continue;
    const double known_pause = to_seconds(std::abs(link.known.value_or(0) - last->known.value_or(0)));
    if (to_seconds(link.seen - last->seen) > kLongestPause || known_pause > kShortRevisitSeconds) continue;
    if (link_within(link, upright_change(last->turn, last->seen_position, last->known_position), kDepthShare)) return i;
  }
  return std::nullopt;
}

bool LoopSearch::follow_link(const PlaceLink& link, const Links& landmarks, std::optional<int> continued) {
  constexpr double kClearSigmas = 6;
  constexpr double kSmallDriftShare = 0.1;  // Of the depth.
  constexpr int kViewsAfterDrift = 3;
  std::vector<LoopHypothesis>& hypotheses = loop_state_.hypotheses;
  const std::vector<PoseGraph::Ends> ends = pose_graph_.ends(landmarks, !link.known);
  const double drift = RelativeUncertainty(pose_graph_, hypotheses).sigma(ends.front().known_vertex);
  const bool ambiguous = std::isfinite(link.lookalike_distance);
  if (ambiguous && kClearSigmas * drift > link.lookalike_distance) return false;

  if (!continued) hypotheses.emplace_back().in_given_map = !link.known;
  const int place = continued.value_or(static_cast<int>(hypotheses.size()) - 1);
  LoopHypothesis& own = hypotheses[place];
  own.links.insert(landmarks.begin(), landmarks.end());
  own.views += own.last_view && own.last_view->seen == link.seen ? 0 : 1;
  own.last_view = link;
  if (!ambiguous) own.support += link.evidence;  // What rests on earlier loops must not overturn them.
  if (!own.active && own.views < kViewsAfterDrift && drift > kSmallDriftShare * link.depth) return true;
  const bool reported = own.loop.has_value();
  if (!std::isfinite(drift) || own.strength() < 0 || !already_joined(link, loop_state_.correction)) {
    admit(place, ends);
  } else {
    own.active = true;
    if (!reported) own.loop = {link.seen, link.known};
  }
  const bool short_revisit = link.known && to_seconds(link.seen - *link.known) <= kShortRevisitSeconds;
  if (!reported && short_revisit && std::isfinite(drift)) own.loop.reset();
  return true;
}

}  // namespace orcvio::mapping
