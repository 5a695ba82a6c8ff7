#include "methods/method.hpp"

#include <fmt/format.h>

#include "points/stopping.hpp"

namespace pottsnuc {

std::int64_t Method::fewest_runs(const PointRecord& /*record*/) const { return kFewestRuns; }

std::vector<Advice> Chooser::advice(const PointRecord& record) const {
  constexpr double kLongSeconds = 60;
  constexpr std::int64_t kManySweeps = 100'000'000'000;
  if (record.seconds() < kLongSeconds && record.longest_run() < kManySweeps) return {};
  const std::int64_t limit = record.settings().max_sweeps;
  return {
      {"the trial runs that choose the method are taking long, and may never finish. At a very low "
       "temperature or in a very weak field every method is slow: name the method yourself, "
       "or drop the point.",
       {"--method ffs", limit > 0 ? "--method direct" : "--method direct --max-sweeps 1000000000",
        kDrop},
       true}};
}

std::string kernel_stream(const RunSettings& settings) {
  return std::string(
      stream_name(settings.model.order, settings.kernel, settings.generator, settings.layout));
}

double one_lattice_bytes(const RunSettings& settings) {
  // The lattice, the kernel's bit maps, and a second copy while a checkpoint is loaded.
  constexpr double kBytesPerSite = 2.25;
  // Lattices that are not plain add tables of the sites' kinds, and lists of the sites that are
  // not free.
  const Layout& layout = settings.layout;
  const bool has_grids = !layout.lattice.empty() || !layout.pinned.empty();
  const double tables = layout.is_plain() ? 0 : (has_grids ? 7 : 3);
  return (kBytesPerSite + tables) * static_cast<double>(site_count(settings.model));
}

std::string larger_size(const RunSettings& settings) {
  return fmt::format("--size {}", std::min(2 * settings.model.size, kMaxSize));
}

Advice use_larger_lattice(std::string problem, const RunSettings& settings) {
  if (settings.layout.lattice.empty() && settings.layout.pinned.empty()) {
    return {std::move(problem) + " Use a larger size.", {larger_size(settings)}};
  }
  return {std::move(problem) + " Start another campaign with a lattice file that has more room."};
}

void advise_on_few_replicas(const PointRecord& record, std::vector<Advice>& advice) {
  if (!record.complete() || record.finished() >= kFewestRuns) return;
  advice.push_back(
      {fmt::format("the error from fewer than {} estimates is often too small.", kFewestRuns),
       {fmt::format("--replicas {}", kFewestRuns)}});
}

std::int64_t round_count(double count, std::int64_t most) {
  std::int64_t round = 1;
  while (static_cast<double>(round) < count && round < most) round *= 10;
  return std::min(round, most);
}

}  // namespace pottsnuc
