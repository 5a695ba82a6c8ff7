// What the runs of a point give, and how far that can be trusted.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "methods/method.hpp"

namespace pottsnuc {

/// Whether the point is complete and no run is censored, so that its estimate will not change.
inline bool is_final(const PointRecord& record) {
  return record.complete() && record.censored() == 0;
}

/// What all runs so far give, by the point's method.
Estimate estimate(const PointRecord& record);

/// Core-seconds to the end of the point; NaN until one of its runs has finished.
double seconds_left(const PointRecord& record);

/// Whether the point has ended without reaching its precision.
bool misses_precision(const PointRecord& record);

/// A warning about settings that can be run, but whose ⟨t⟩ is not what it seems to be.
struct Caution {
  std::string_view label;  ///< a few words, for a table
  std::string text;
};
std::vector<Caution> cautions_on(const RunSettings& settings);

/// The part of advice_on() that needs no runs.
std::vector<Advice> advice_on_settings(const PointRecord& record);

/// All that the user should know about the point.
std::vector<Advice> advice_on(const PointRecord& record);

/// The groups of different points that would be described in the same words, because their
/// temperatures or fields agree to six digits.
std::vector<std::vector<std::size_t>> lookalike_points(std::span<const PointRecord> records);

/// The advice for a point that may never finish, if it is such a point.
std::optional<Advice> advice_if_endless(const PointRecord& record);

}  // namespace pottsnuc
