#pragma once

namespace pottsnuc {

/// What one planted droplet gives.
struct GrowthEstimate {
  double coefficient = 0;  ///< G: a large droplet's area grows as G t²

  void serialize(auto& archive) { archive(coefficient); }
};

}  // namespace pottsnuc
