#include "campaign/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "campaign/rate_per_site.hpp"
#include "campaign/seed_rule.hpp"
#include "input/lattice_file.hpp"
#include "methods/all_settings.hpp"
#include "methods/registry.hpp"
#include "sampling/committed_droplet.hpp"

namespace pottsnuc {
namespace {

/// Papers give kT/J, with a bond energy of J for Potts spins and of 2J for Ising spins.
std::string likely_temperature(const Parameters& model) {
  const double as_potts = model.temperature * critical_bond(model);
  const bool ising = model.q == 2;
  const double meant = ising ? as_potts / 2 : as_potts;
  if (meant >= 1) return "";
  return fmt::format(" If you meant kT/J = {}{}, use --temperature {:.6g}.", model.temperature,
                     ising ? " of the Ising model" : "", meant);
}

std::optional<Caution> caution_on_threshold(const RunSettings& settings) {
  if (settings.start != Start::ordered || !settings.has_metastable_phase()) return std::nullopt;
  const double share = least_metastable_share(settings.model);
  if (settings.threshold > share) return std::nullopt;
  const double left = share * static_cast<double>(settings.geometry().free_count());
  if (static_cast<double>(settings.nucleated_count()) > left - 5 * std::sqrt(left)) {
    return std::nullopt;
  }
  return Caution{"threshold out of reach",
                 fmt::format("the threshold {:g} may never be reached, since even the stable phase "
                             "keeps about {:.2g} of its sites in the initial state. Raise it.",
                             settings.threshold, share)};
}

std::optional<Caution> caution_on_vacancies(const RunSettings& settings) {
  const Layout& layout = settings.layout;
  if (layout.vacancies == 0) return std::nullopt;
  const auto sites = static_cast<double>(
      Geometry(settings.model, {layout.boundary, layout.lattice, layout.pinned}).free_count());
  const double count = std::round(layout.vacancies * sites);
  if (std::abs(count / sites / layout.vacancies - 1) < 0.01) return std::nullopt;
  return Caution{"share rounded",
                 fmt::format("vacancies {:g} is rounded to {:.0f} of the {:.0f} sites, or {:.3g}.",
                             layout.vacancies, count, sites, count / sites)};
}

}  // namespace

Estimate estimate(const PointRecord& record) {
  Estimate found = method_of(record.settings()).estimate(record, record.point().replicas);
  if (has_faulty_generator(record.settings())) {
    found = {.decays = found.decays};
    std::vector<Quantity> all{kMean};
    std::ranges::copy(all_quantities(), std::back_inserter(all));
    found.withhold(all, {std::string(kGeneratorFault), {"--rng counter --kernel fast", kDrop}});
  }
  apply_seed_rule(record, found);
  if (record.settings().clusters_mislead() && !std::isnan(found[kCriticalSize].value)) {
    found.withhold({kCriticalSize},
                   {"in three dimensions above about 0.6 Tc, the largest cluster "
                    "includes many thermal spins, and is no measure of a droplet."});
  }
  if (std::isnan(found.mean) && !found.withholds(kMean)) {
    found.awaits_runs = found.awaits_runs || !record.complete();
    found.withhold({kMean}, {record.complete() ? "the runs do not determine it."
                                               : "too few runs have finished."});
  }
  add_rate_per_site(record.settings(), found);
  return found;
}

std::string kind_of(const PointRecord& record, const Estimate& found) {
  if (!std::isnan(found.mean)) {
    return !record.complete() ? "provisional" : record.censored() > 0 ? "censored" : "complete";
  }
  const bool has_upper = !std::isnan(found.upper_bound);
  if (std::isnan(found.lower_bound)) return has_upper ? "upper bound" : "none";
  return has_upper ? "lower bound and upper bound" : "lower bound";
}

std::span<const Quantity> all_quantities() {
  static const std::vector<Quantity> all = [] {
    std::vector<Quantity> found{kDispersion,   kRatio,       kWait,         kRate,
                                kCriticalSize, kGrowthShare, kExtrapolated, kExponentialP};
    for (const Method* const method : methods()) {
      for (const Quantity& quantity : method->quantities()) {
        if (std::ranges::count(found, quantity.name, &Quantity::name) == 0) {
          found.push_back(quantity);
        }
      }
    }
    return found;
  }();
  return all;
}

double seconds_left(const PointRecord& record) {
  if (record.finished() == 0) return kUnknown;
  // Unfinished runs count toward the cost, or it would be that of the short runs alone.
  return record.seconds() / static_cast<double>(record.finished()) *
         static_cast<double>(record.point().replicas - record.finished());
}

bool misses_precision(const PointRecord& record, const Estimate& found) {
  const double precision = record.point().precision;
  if (precision == 0 || !record.complete()) return false;
  const double error = found.relative_error();
  return std::isnan(error) ? found.awaits_runs || !std::isnan(found.mean) : error > precision;
}

std::vector<Caution> cautions_on(const RunSettings& settings) {
  const Parameters& model = settings.model;
  std::vector<Caution> cautions;
  if (!has_known_transition(model) && model.temperature >= 1) {
    cautions.push_back({"near or above Tc",
                        fmt::format("K = {:g} is near the transition or on its disordered side, so "
                                    "the ordered state may not be metastable.",
                                    bond_energy(model) / 2)});
  } else if (settings.start == Start::ordered && model.temperature >= 1) {
    cautions.push_back(
        {"not below Tc",
         fmt::format("temperatures are in units of Tc. At T/Tc = {} the ordered state is not "
                     "metastable: it becomes disordered even without a field.{}",
                     model.temperature, likely_temperature(model))});
  }
  for (const auto& caution : {caution_on_threshold(settings), caution_on_vacancies(settings)}) {
    if (caution) cautions.push_back(*caution);
  }
  return cautions;
}

std::vector<Advice> advice_on_settings(const PointRecord& record) {
  if (record.point().dropped) return {};
  std::vector<Advice> advice;
  for (const Caution& caution : cautions_on(record.settings())) advice.push_back({caution.text});
  if (const auto remark = input::remark_on_zeros(record.settings())) advice.push_back({*remark});
  return advice;
}

std::vector<Advice> warnings_on(const PointRecord& record, const Estimate& found) {
  if (record.point().dropped) return {};
  std::vector<Advice> advice = method_of(record.settings()).advice(record);
  if (misses_precision(record, found) && record.finished() >= most_replicas(record.point())) {
    const std::int64_t more = round_count(3 * static_cast<double>(record.finished()), kMaxRuns);
    advice.push_back({"the replica limit was reached before the precision.",
                      {fmt::format("--replicas {}", more)}});
  }
  std::ranges::move(advice_on_settings(record), std::back_inserter(advice));
  return advice;
}

std::vector<Advice> advice_on(const PointRecord& record, const Estimate& found) {
  if (record.point().dropped) return {};
  std::vector<Advice> advice;
  // That an incomplete point has no result yet needs no words.
  for (const Note& note : found.notes) {
    if (record.complete() || (!note.reason.changes.empty() && !found.awaits_runs)) {
      advice.push_back(note.as_advice());
    }
  }
  std::ranges::move(warnings_on(record, found), std::back_inserter(advice));
  return advice;
}

std::vector<std::vector<std::size_t>> lookalike_points(std::span<const PointRecord> records) {
  std::map<std::string, std::vector<std::size_t>> by_description;
  for (std::size_t point = 0; point < records.size(); ++point) {
    by_description[describe(records[point].settings())].push_back(point);
  }
  std::vector<std::vector<std::size_t>> groups;
  for (auto& entry : by_description) {
    std::vector<std::size_t>& points = entry.second;
    const auto differs = [&](std::size_t point) {
      return records[point].settings().model != records[points[0]].settings().model;
    };
    if (std::ranges::any_of(points, differs)) groups.push_back(std::move(points));
  }
  return groups;
}

std::optional<Advice> advice_if_endless(const PointRecord& record) {
  if (record.runs_left() == 0) return std::nullopt;
  for (Advice& advice : method_of(record.settings()).advice(record)) {
    if (advice.endless) return std::move(advice);
  }
  return std::nullopt;
}

}  // namespace pottsnuc
