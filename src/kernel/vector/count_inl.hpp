// Counts of states. Compiled once for each instruction set. Each may read a vector past the end.

#include <algorithm>
#include <span>

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

HWY_INLINE std::int64_t count_equal(const State* states, std::int64_t count, State wanted) {
  std::int64_t equal = 0;
  std::int64_t i = 0;
  for (; i + kLanes < count; i += kLanes) {
    equal += std::popcount(bits_of(hn::Eq(load(states + i), hn::Set(Bytes(), wanted))));
  }
  const std::uint64_t last = bits_of(hn::Eq(load(states + i), hn::Set(Bytes(), wanted)));
  return equal + std::popcount(last & low_bits(count - i));
}

/// A vector seldom holds many different states, so each of them is counted at one go.
inline void count_states(std::span<const State> states, std::span<std::int64_t> counts) {
  std::ranges::fill(counts, 0);
  for (std::size_t first = 0; first < states.size(); first += kLanes) {
    const ByteVector sites = load(&states[first]);
    std::uint64_t left = low_bits(std::min<std::size_t>(kLanes, states.size() - first));
    while (left != 0) {
      const State state = states[first + std::countr_zero(left)];
      const std::uint64_t equal = bits_of(hn::Eq(sites, hn::Set(Bytes(), state))) & left;
      counts[state] += std::popcount(equal);
      left ^= equal;
    }
  }
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
