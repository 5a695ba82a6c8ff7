#pragma once

// The random numbers of the dense kernel's streams, defined without reference to vector
// instructions.

#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "model/dense_rules.hpp"
#include "model/stream_key.hpp"

namespace pottsnuc {

/// xoshiro256++ (Blackman and Vigna, 2021). It needs no 64-bit multiplication, which is slow in
/// vector units.
struct Xoshiro {
  std::uint64_t operator()() {
    auto& [a, b, c, d] = state;
    const std::uint64_t word = std::rotl(a + d, 23) + a;
    state = {a ^ b ^ d, a ^ b ^ c, a ^ c ^ b << 17U, std::rotl(b ^ d, 45)};
    return word;
  }

  std::array<std::uint64_t, 4> state{};
};

/// The random bits of one sweep. Each strip of 8 columns has its own generator, so that vectors of
/// any width draw the same bits. For each row the generator gives four words: the high bytes for
/// the alias tables, their low bytes, and the coarse bits of the uniform choices in the even
/// columns and in the odd columns. The fine bits are seldom needed, and are computed for single
/// sites on demand.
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
  [[nodiscard]] std::uint64_t fine_alias_bits(std::uint64_t site) const { return fine_[2 * site]; }
  [[nodiscard]] std::uint64_t fine_choice_bits(std::uint64_t site) const {
    return fine_[2 * site + 1];
  }

 private:
  explicit DenseDraws(StreamKey sweep_key) : seeds_(sweep_key.low), fine_(sweep_key.high) {}

  SplitMix seeds_;
  SplitMix fine_;
};

/// Makes one sweep site by site. Every site must be free, and have four neighbours. This defines
/// the streams, and is used on CPUs with no vector unit.
void sweep_site_by_site(const DenseRules& rules, const DenseDraws& draws, const Geometry& geometry,
                        State* lattice);

}  // namespace pottsnuc
