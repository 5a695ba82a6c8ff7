#pragma once

#include <array>
#include <cstdint>

#include "model/lattice.hpp"

namespace pottsnuc {

/// The sites to the right, to the left, above and below site i of a helical lattice.
inline std::array<std::int64_t, 4> neighbours(std::int64_t i, std::int64_t size) {
  const std::int64_t sites = size * size;
  const auto ahead = [&](std::int64_t step) {
    return i + step < sites ? i + step : i + step - sites;
  };
  return {ahead(1), ahead(sites - 1), ahead(sites - size), ahead(size)};
}

/// The states that an update looks at, one in each byte of a word.
struct Neighbourhood {
  /// The slots. kField always holds kFieldState, and kZero state 0.
  static constexpr std::uint8_t kSelf = 0, kRight = 1, kLeft = 2, kUp = 3, kDown = 4, kField = 5,
                                kZero = 6;
  static constexpr unsigned kPatterns = 1U << 15U;

  static constexpr std::uint64_t in_slot(std::uint64_t state, unsigned slot) {
    return state << 8 * slot;
  }

  static constexpr Neighbourhood of(State self, State right, State left, State up, State down) {
    return {in_slot(self, kSelf) | in_slot(right, kRight) | in_slot(left, kLeft) |
            in_slot(up, kUp) | in_slot(down, kDown) | in_slot(kFieldState, kField)};
  }

  static constexpr Neighbourhood quiet(State state) {
    return of(state, state, state, state, state);
  }

  static Neighbourhood at(const State* lattice, std::int64_t i, std::int64_t size) {
    const auto [right, left, up, down] = neighbours(i, size);
    return of(lattice[i], lattice[right], lattice[left], lattice[up], lattice[down]);
  }

  constexpr State operator[](unsigned slot) const { return static_cast<State>(bytes >> 8 * slot); }

  /// How many of the four neighbours are in `state`.
  [[nodiscard]] constexpr int count(State state) const {
    int equal = 0;
    for (unsigned slot = kRight; slot <= kDown; ++slot) equal += (*this)[slot] == state ? 1 : 0;
    return equal;
  }

  /// One bit for each pair of slots up to kField, set if they are equal. The probabilities depend
  /// on nothing else, and only 203 patterns can occur, whatever q is.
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

  std::uint64_t bytes = 0;
};

}  // namespace pottsnuc
