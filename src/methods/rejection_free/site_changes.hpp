// The changes that one update can make to a site, divided by the bonds that they break.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "model/generators.hpp"
#include "model/geometry.hpp"
#include "model/rules.hpp"

namespace pottsnuc::rejection_free {

/// The *rise* of a change is the number of unlike bonds that it adds, but at least 0 and at most
/// this. A change that is far from all changed sites has a rise of 0, since it extends no droplet.
inline constexpr int kLargestRise = 6;
/// Stands in the place of a rise for an update that changes nothing.
inline constexpr int kNoChange = kLargestRise + 1;

/// The probability of a change with each rise, and of kNoChange.
using Chances = std::array<double, kNoChange + 1>;

/// The probability of a change whose rise is from `least` to `most`.
inline double chance_of(const Chances& chances, int least = 0, int most = kLargestRise) {
  double sum = 0;
  for (int rise = least; rise <= most; ++rise) sum += chances[rise];
  return sum;
}

struct Surroundings {
  std::span<const State> states;  ///< of a site, and then of its neighbours
  bool is_far = false;            ///< no site within two steps has changed
};

class SiteChanges {
 public:
  explicit SiteChanges(const Parameters& model);

  /// The result is valid until the next call.
  const Chances& chances(const Surroundings& around);
  /// The new state in a change with this rise, which must be possible.
  State draw(const Surroundings& around, int rise, SplitMix& random);

 private:
  struct Target {
    State state = 0;  ///< kVacancy stands for all the states that are not listed
    int rise = 0;
    double probability = 0;
  };
  struct Remembered {
    std::uint64_t pattern = 0;
    Chances chances{};
  };
  static constexpr unsigned kSlotBits = 10;

  /// Fills targets_. The site's own state is the last.
  void list_targets(const Surroundings& around);

  Rules rules_;
  int q_;
  State metastable_;
  std::vector<Target> targets_;
  std::vector<Choice> choices_;
  std::vector<Remembered> remembered_ = std::vector<Remembered>(1U << kSlotBits);
};

}  // namespace pottsnuc::rejection_free
