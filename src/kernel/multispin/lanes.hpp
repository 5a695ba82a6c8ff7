// The storage of multispin coding: many lattices side by side, with one bit of each in a word.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

namespace pottsnuc::multispin {

/// The number of lattices ("lanes") that are advanced together. It is part of the random stream.
/// With two 512-bit vectors for each site, one can be computed while the other waits for the
/// previous site.
inline constexpr int kLogLanes = 10;
inline constexpr int kLanes = 1 << kLogLanes;

/// One bit for each lane. A site's state takes one plane for each of its binary digits.
struct alignas(64) Plane {
  static constexpr int kWords = kLanes / 64;
  std::array<std::uint64_t, kWords> words{};

  static Plane all() {
    Plane plane;
    plane.words.fill(~std::uint64_t{0});
    return plane;
  }
  [[nodiscard]] bool test(int lane) const { return (words[lane / 64] >> (lane % 64) & 1U) != 0; }
  void set(int lane) { words[lane / 64] |= std::uint64_t{1} << (lane % 64); }
  [[nodiscard]] int count() const {
    int lanes = 0;
    for (const std::uint64_t word : words) lanes += std::popcount(word);
    return lanes;
  }

  bool operator==(const Plane&) const = default;
  Plane operator~() const {
    Plane others = *this;
    for (std::uint64_t& word : others.words) word = ~word;
    return others;
  }
  void operator|=(const Plane& other) {
    for (int w = 0; w < kWords; ++w) words[w] |= other.words[w];
  }
  void operator&=(const Plane& other) {
    for (int w = 0; w < kWords; ++w) words[w] &= other.words[w];
  }
};

/// A set of lanes.
using LaneSet = Plane;

/// One number for each lane.
using LaneCounts = std::array<std::uint32_t, kLanes>;

struct LaneCopy {
  std::uint16_t from = 0;
  std::uint16_t to = 0;
};

}  // namespace pottsnuc::multispin
