#pragma once

#include <cstdint>

#include "pottsnuc/model/parameters.hpp"

namespace pottsnuc {

/// Names one stream of random numbers.
struct StreamKey {
  std::uint64_t low = 0;
  std::uint64_t high = 0;

  bool operator==(const StreamKey&) const = default;
  void serialize(auto& archive) { archive(low, high); }
};

enum class Seed : std::uint64_t {};

/// Every use of a derived stream. Changing a number changes the streams that use it.
enum class Purpose : std::uint8_t {
  kernel = 0,
  equilibrium = 1,
  ffs_pilot = 2,
  ffs_flux = 3,
  ffs_trial = 4,
  ffs_choice = 5,
  ffs_committor = 6,
  initial_lattice = 7,
  growth = 8,
  probe = 9,
  ensemble = 10,
  committor = 11,
  free_energy = 12,
  attachment = 13,
  continuation = 14,
  large_lattice = 20,
  vacancies = 21,
  hysteresis = 22,
  rejection_free = 23,
};

/// The stream of one run. Rank, timing and a point's place in a list play no part.
StreamKey run_key(Seed seed, const Parameters& model, std::uint64_t replica);

/// An independent stream for each (purpose, major, minor).
StreamKey derive_key(StreamKey parent, Purpose purpose, std::uint32_t major = 0,
                     std::uint64_t minor = 0);

/// The generators inside a kernel.
enum class KernelStream : std::uint8_t {
  uniforms = 0,
  marks = 1,
  random_plain = 2,
  lcg16807 = 3,
  random_skip = 4,
  dense = 5,
  multispin = 7,
  random_general = 8,
};

inline StreamKey kernel_seeds(StreamKey key, KernelStream stream) {
  return derive_key(key, Purpose::kernel, static_cast<std::uint32_t>(stream));
}

}  // namespace pottsnuc
