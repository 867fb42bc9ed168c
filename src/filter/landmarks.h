#pragma once

// Corners that stay in view long enough to be worth a place in the state.

#include "filter/corners.h"
#include "filter/point_fit.h"
#include "filter/state.h"

namespace orcvio {

/// Adds a point fitted among the clones, with the covariance that the fit and the clones give it. This uses three of
/// the fit's dimensions; the rest are independent of them and are still to be used. A slot must be available.
void add_landmark(State& state, std::int64_t id, const CameraSet& rig, const PointFit& fit, const Bearing& seen);

/// Adds process noise to the landmarks' directions, for their corners' drift up to the newest clone's frame.
void let_landmarks_drift(State& state, const CornerFrame& frame, double factor);

/// Appends the two rows of a sighting from the newest clone. Returns false if that cannot see the landmark.
bool append_sighting(const State& state, const Landmark& landmark, const Vector2& pixel, double pixel_noise,
                     SparseRows& rows);

/// Hands the landmarks that the oldest clone anchors to the newest.
void reanchor_landmarks(State& state);

}  // namespace orcvio
