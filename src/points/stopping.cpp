#include "points/stopping.hpp"

#include <algorithm>
#include <cmath>

namespace pottsnuc {
namespace {

/// Run counts come from the sequence 1, 2, ..., 9, 11, 13, ..., which is the same for every
/// precision. A precision that is tightened later then ends at the count that it would have reached
/// if it had been asked for from the start.
std::int64_t next_in_sequence(std::int64_t count) { return count + (count + 7) / 8; }

/// The runs that the precision takes, judging by the error of the first `runs`.
double estimated_need(const RunsSoFar& point, std::int64_t runs) {
  const double excess = point.relative_error(runs) / point.precision;
  return static_cast<double>(runs) * excess * excess;
}

/// That estimate has a relative error of about 2/√runs. This is the estimate less one such error.
double minimum_need(const RunsSoFar& point, std::int64_t runs) {
  const double need = estimated_need(point, runs) / (1 + 2 / std::sqrt(static_cast<double>(runs)));
  return std::isnan(need) ? 0 : need;
}

bool more_runs_cannot_help(const RunsSoFar& point) {
  if (point.is_withheld) return true;
  constexpr std::int64_t kRunsBeforeGivingUp = 200;
  if (point.runs < std::max(kRunsBeforeGivingUp, point.fewest)) return false;
  // Four times the runs should halve the error. When runs are censored, it can level off instead.
  constexpr double kLevelledOff = 0.85;
  const double error = point.relative_error(point.runs);
  return std::isnan(error) ||
         (point.censored > 0 && error > kLevelledOff * point.relative_error(point.runs / 4));
}

}  // namespace

double student_factor(double degrees) {
  // The Cornish–Fisher series, with its last two terms fitted to 1 and 2 degrees of freedom.
  const double x = 1 / degrees;
  return 1 + x * (1.25 + x * (1.53 + x * (0.9 + x * 2.3)));
}

std::int64_t fewest_direct_runs(const RunSettings& settings, double spread) {
  // Only many droplets give so narrow a distribution, and it is then nearly normal. From any start
  // but a uniform lattice, it can hide rare runs that get trapped.
  constexpr double kNarrow = 0.05;
  // In a varying field, rare runs can switch much earlier or a period later.
  const bool is_uniform = settings.start == Start::ordered && settings.layout.is_uniform() &&
                          !field_varies(settings.model);
  // Times that are all equal show only that whole sweeps are too coarse for the spread.
  return is_uniform && spread > 0 && spread < kNarrow ? kFirstDirectRuns : kFewestDirectRuns;
}

double fewest_for_skew(double spread) {
  constexpr double kSafeSpread = 0.08;
  // A single estimate that looks smooth is often one that has missed the rare large terms.
  constexpr double kSafeAlone = 0.05;
  const double count = std::max(spread * spread / (kSafeSpread * kSafeSpread), spread / kSafeAlone);
  return std::ceil(std::min(count, static_cast<double>(kFewestWithHeavyTail)));
}

std::int64_t first_sufficient_count(std::int64_t least, std::int64_t finished,
                                    const std::function<std::int64_t(std::int64_t)>& lacking) {
  std::int64_t count = least;
  while (count <= finished) {
    const std::int64_t more = lacking(count);
    if (more <= 0) break;
    // The spread of few runs is uncertain, so their number at most doubles.
    count = run_count_at_least(count + std::min(more, std::max<std::int64_t>(count, 5)));
  }
  return count;
}

double runs_needed(std::int64_t fewest, double precision, double spread) {
  return std::max(static_cast<double>(fewest), spread * spread / (precision * precision));
}

double default_run_limit(double precision) {
  constexpr double kWidestSpread = 10;
  return std::max(1e3, std::round(runs_needed(kFewestDirectRuns, precision, kWidestSpread)));
}

std::int64_t run_count_at_least(std::int64_t runs) {
  std::int64_t count = 1;
  while (count < runs) count = next_in_sequence(count);
  return count;
}

std::int64_t next_run_count(const RunsSoFar& point) {
  if (point.runs >= point.most) return point.runs;
  if (point.censored == point.runs) return std::clamp(kFewestRuns, point.runs, point.most);

  // What any earlier count showed to be needed is still required. Otherwise a point would stop just
  // when its spread happened to look small, and would report too small an error.
  const auto shown_by = [&](std::int64_t runs) {
    return runs >= std::min(point.fewest, kFewestRuns) ? minimum_need(point, runs) : 0;
  };
  double required = std::max(static_cast<double>(point.fewest), shown_by(point.runs));
  std::int64_t count = 1;
  for (; count <= point.runs; count = next_in_sequence(count)) {
    required = std::max(required, shown_by(count));
  }

  const auto made = static_cast<double>(point.runs);
  const bool precise_enough = estimated_need(point, point.runs) <= made && required <= made;
  if (precise_enough || more_runs_cannot_help(point)) return point.runs;

  // With censored runs the count at most doubles, to see whether the error still falls.
  if (point.censored > 0) required = std::min(required, 2 * made);
  while (static_cast<double>(count) < required && count < point.most) {
    count = next_in_sequence(count);
  }
  return std::min(count, point.most);
}

}  // namespace pottsnuc
