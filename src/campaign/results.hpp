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

/// Such points are refused. Stored ones give no estimate.
inline bool has_faulty_generator(const RunSettings& settings) {
  return settings.generator == Generator::lcg16807 && settings.model.order == Order::random;
}
inline constexpr std::string_view kGeneratorFault =
    "rng lcg16807 gives wrong results in random order, because each number is correlated with the "
    "choice of the site before it.";

/// What all runs so far give, by the point's method. If the mean is missing, a note says why.
Estimate estimate(const PointRecord& record);

/// The word for an estimate in the column `estimate`, such as "complete" or "lower bound".
std::string kind_of(const PointRecord& record, const Estimate& found);

/// The quantities other than the mean that any method gives, in the order of their columns.
std::span<const Quantity> all_quantities();

/// Core-seconds to the end of the point; NaN until one of its runs has finished.
double seconds_left(const PointRecord& record);

/// Whether the point has ended without reaching its precision.
bool misses_precision(const PointRecord& record, const Estimate& found);

/// A remark on settings that give valid numbers, but may not be what the user meant.
struct Caution {
  std::string_view label;  ///< a few words, for a table
  std::string text;
};
std::vector<Caution> cautions_on(const RunSettings& settings);

/// The part of warnings_on() that needs no runs.
std::vector<Advice> advice_on_settings(const PointRecord& record);

/// Remarks on the point that leave its numbers valid.
std::vector<Advice> warnings_on(const PointRecord& record, const Estimate& found);

/// Those warnings, after the reasons for what is withheld.
std::vector<Advice> advice_on(const PointRecord& record, const Estimate& found);

/// The groups of different points that would be described in the same words, because their
/// temperatures or fields agree to six digits.
std::vector<std::vector<std::size_t>> lookalike_points(std::span<const PointRecord> records);

/// The advice for a point that may never finish, if it is such a point.
std::optional<Advice> advice_if_endless(const PointRecord& record);

}  // namespace pottsnuc
