#pragma once

// The draws of the stream dense-1, defined apart from any vectors.

#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "model/dense_rules.hpp"
#include "model/stream_key.hpp"

namespace pottsnuc {

/// xoshiro256++ (Blackman and Vigna, 2021). It needs no multiplication, which vectors are slow at.
struct Xoshiro {
  std::uint64_t operator()() {
    auto& [a, b, c, d] = state;
    const std::uint64_t word = std::rotl(a + d, 23) + a;
    state = {a ^ b ^ d, a ^ b ^ c, a ^ c ^ b << 17U, std::rotl(b ^ d, 45)};
    return word;
  }

  std::array<std::uint64_t, 4> state{};
};

/// The random bits of one sweep. Each strip of 8 columns has a generator of its own, so vectors of
/// any width draw the same bits. It gives each row four words: the tickets' high bytes, their low
/// bytes, and the coarse picks of the even columns and of the odd ones. The fine bits, which are
/// seldom needed, can be had site by site.
class DenseDraws {
 public:
  static constexpr std::int64_t kStripWidth = 8;

  DenseDraws(StreamKey key, std::int64_t sweep)
      : DenseDraws(derive_key(key, Purpose::kernel, static_cast<std::uint32_t>(KernelStream::dense),
                              static_cast<std::uint64_t>(sweep))) {}

  [[nodiscard]] Xoshiro generator(std::uint64_t strip) const {
    return {
        {seeds_[4 * strip], seeds_[4 * strip + 1], seeds_[4 * strip + 2], seeds_[4 * strip + 3]}};
  }
  [[nodiscard]] std::uint64_t fine_ticket(std::uint64_t site) const { return fine_[2 * site]; }
  [[nodiscard]] std::uint64_t fine_pick(std::uint64_t site) const { return fine_[2 * site + 1]; }

 private:
  explicit DenseDraws(StreamKey sweep_key) : seeds_(sweep_key.low), fine_(sweep_key.high) {}

  SplitMix seeds_;
  SplitMix fine_;
};

/// One sweep, site by site. This defines the stream, and serves CPUs that have no vectors.
void sweep_site_by_site(const DenseRules& rules, const DenseDraws& draws, std::int64_t size,
                        State* lattice);

}  // namespace pottsnuc
