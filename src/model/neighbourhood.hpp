#pragma once

#include <bit>
#include <cstdint>

#include "model/geometry.hpp"

namespace pottsnuc {

/// The states that one update depends on, packed into a word. Each byte is called a slot. The slot
/// of a missing neighbour holds kVacancy.
struct Neighbourhood {
  /// The slots. kField always holds kFieldState, and kZero always holds state 0, so that nearly
  /// every outcome of an update is the content of some slot.
  static constexpr std::uint8_t kSelf = 0, kRight = 1, kLeft = 2, kUp = 3, kDown = 4, kField = 5,
                                kZero = 6;
  /// The number of bits in a pattern().
  static constexpr unsigned kPatternBits = 15;

  static constexpr std::uint64_t in_slot(std::uint64_t state, unsigned slot) {
    return state << 8 * slot;
  }

  static constexpr Neighbourhood of(State self, State right, State left, State up, State down) {
    return {in_slot(self, kSelf) | in_slot(right, kRight) | in_slot(left, kLeft) |
            in_slot(up, kUp) | in_slot(down, kDown) | in_slot(kFieldState, kField)};
  }

  /// That of a quiet site, which is a site with four neighbours in its own state.
  static constexpr Neighbourhood quiet(State state) {
    return of(state, state, state, state, state);
  }

  static Neighbourhood at(const State* lattice, std::int64_t site, const Geometry& geometry) {
    const auto [right, left, up, down] = geometry.square_neighbours(site);
    const auto state = [&](std::int64_t at) { return at == kNoSite ? kVacancy : lattice[at]; };
    return of(lattice[site], state(right), state(left), state(up), state(down));
  }

  constexpr State operator[](unsigned slot) const { return static_cast<State>(bytes >> 8 * slot); }

  /// How many of the four neighbours are in `state`.
  [[nodiscard]] constexpr int count(State state) const {
    int equal = 0;
    for (unsigned slot = kRight; slot <= kDown; ++slot) equal += (*this)[slot] == state ? 1 : 0;
    return equal;
  }

  /// One bit for each pair of slots up to kField, set if the two are equal. If no neighbour is
  /// missing, the probabilities of an update depend on nothing else. Only 203 patterns can occur
  /// (the partitions of six things), whatever q is.
  [[nodiscard]] constexpr unsigned pattern() const {
    unsigned bits = 0;
    unsigned pair = 0;
    for (unsigned second = kRight; second <= kField; ++second) {
      for (unsigned first = kSelf; first < second; ++first) {
        bits |= ((*this)[first] == (*this)[second] ? 1U : 0U) << pair++;
      }
    }
    return bits;
  }

  /// The slot of the first missing neighbour, or 0 if none is missing. The pattern shows which
  /// others are missing too.
  [[nodiscard]] constexpr unsigned first_missing() const {
    // Adding 1 to the low seven bits of a byte sets its top bit only if they are all set.
    static_assert(kVacancy == 255);
    const std::uint64_t missing = ((bytes & 0x7F7F7F7F00) + 0x0101010100) & bytes & 0x8080808000;
    return static_cast<unsigned>(std::countr_zero(missing)) / 8 % 8;
  }

  std::uint64_t bytes = 0;
};

}  // namespace pottsnuc
