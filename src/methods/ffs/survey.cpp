#include "methods/ffs/survey.hpp"

#include <algorithm>
#include <string>

namespace pottsnuc::ffs {
namespace {

constexpr std::int64_t kSkippedSamples = 64;
constexpr std::int64_t kSurveySamples = 192;

std::int64_t median_of(std::vector<std::int64_t> values) {
  std::ranges::sort(values);
  return values.at(values.size() / 2);
}

}  // namespace

bool Survey::run(Walker& walker) {
  if (!begun) walker.begin(key);
  begun = true;
  const Problem& problem = walker.problem();
  while (std::ssize(levels) < kSurveySamples) {
    const std::int64_t next = (kSkippedSamples + std::ssize(levels)) * problem.spin_life;
    const Stop stop = walker.walk({}, problem.decayed, next);
    if (stop == Stop::paused) return false;
    if (stop == Stop::crossed) {
      walker.restart();
    } else {
      levels.push_back(walker.level());
      spins.push_back(walker.spins());
    }
  }
  return true;
}

Basin Survey::basin(const Problem& problem) const {
  const FfsSettings& asked = problem.asked;
  const Level typical = median_of(levels);
  Level level = asked.basin > 0 ? asked.basin : typical;
  if (!asked.interfaces.empty()) level = std::min(level, asked.interfaces.front() - 1);

  if (level >= problem.decayed) {
    throw problem.error("the basin, " + std::to_string(level) +
                        ", holds decayed lattices; keep it below " +
                        std::to_string(problem.decayed) + " or leave it out");
  }
  if (level < *std::ranges::min_element(levels)) {
    throw problem.error(
        "the lattice does not come back to the basin, " + std::to_string(level) +
        ". The order parameter (" + std::string(name_of(problem.order_parameter)) + ") is about " +
        std::to_string(typical) +
        " in the metastable state; raise the basin and the interfaces, or leave them out");
  }
  if (problem.order_parameter == OrderParameter::spins) return {level, level};
  return {level, level + 2 * median_of(spins) + 2};
}

}  // namespace pottsnuc::ffs
