#pragma once

#include "places/recogniser.h"
#include "places/survey.h"
#include "places/tethers.h"

namespace orcvio::places {

/// Looks for a survey's newest objects among the earlier ones and in a given map, and revises the findings. It changes
/// only its own copy of them, so it can run beside whatever reads the survey.
class Search {
 public:
  Search(const Survey& survey, Findings findings) : survey_(survey), findings_(std::move(findings)) {}

  /// Each solves the graph only if what it finds disagrees with the correction.
  void look_in_own_map();
  void look_in_given_map(const PlaceIndex& index);

  Findings conclude() &&;

 private:
  /// The newest passes, from this one on, make the query.
  [[nodiscard]] int first_of_query() const;
  [[nodiscard]] std::vector<Landmark> corrected(std::span<const Pass* const> passes) const;
  [[nodiscard]] std::vector<const Pass*> still_passes(int first, int end) const;

  void look_for(std::span<const Landmark> query, const PlaceIndex& index, bool in_given_map,
                const Tethers& by_odometry);
  /// Adds the links to the revisit that they continue, or to a new one, and returns that.
  int record(const Links& links, bool in_given_map, std::span<const Landmark> query, double margin);
  /// Activates a revisit, and undoes those that contradict it if it is stronger than they are together.
  void admit(int revisit, std::span<const Survey::Ends> ends);
  /// Charges a denial to the weakest of the revisits that led to it.
  void deny(std::span<const int> suspects, double denial);
  void solve();

  const Survey& survey_;
  Findings findings_;
};

}  // namespace orcvio::places
