#pragma once

#include "campaign/estimate.hpp"

namespace pottsnuc {

/// What a point is likely to give and to cost. docs/forecast.md has the method.
struct Outlook {
  enum class Basis : std::uint8_t { sound, rough, lower_bound };

  Method method = Method::direct;
  Basis basis = Basis::sound;
  double mean = kUnknown;  ///< ⟨t⟩, or G
  double runs = 0;         ///< still to be made
  double run_seconds = 0;
  double probe_seconds = 0;
  double dense_gain = 0;  ///< how many times as fast the dense kernel would be; 0 if not known

  [[nodiscard]] double core_seconds() const { return probe_seconds + runs * run_seconds; }
};

/// Tries the point out, for `patience` seconds at most.
Outlook outlook_of(const PointRecord& record, double patience);

}  // namespace pottsnuc
