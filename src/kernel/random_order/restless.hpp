#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace pottsnuc {

/// The sites that are not quiet, kept so that the n-th of a kind is quick to find. Unlike a list,
/// this has no order that depends on the history of the run. restless_inl.hpp has the operations.
struct Restless {
  /// An edge site has one neighbour in another state, and seldom changes. A rough site has more.
  static constexpr std::size_t kEdge = 0, kRough = 1;
  /// The parts of a site's class.
  static constexpr std::uint8_t kUnlike = 7, kInField = 8;

  /// The leaves of a tree are blocks of 64 sites, and each node has this many children.
  static constexpr std::size_t kFanOut = 16;
  struct alignas(64) Node {
    /// By kind and child: the sites under the earlier children.
    std::array<std::array<std::int32_t, kFanOut>, 2> before;
  };

  explicit Restless(std::int64_t sites) : classes((sites + 63) / 64 * 64) {
    std::size_t count = 0;
    for (std::size_t width = classes.size() / 64; levels.empty() || width > 1;) {
      width = (width + kFanOut - 1) / kFanOut;
      levels.push_back(count);
      count += width;
    }
    nodes.resize(count);
  }

  /// For each site: its neighbours in another state, plus kInField if it is in the field's.
  std::vector<std::uint8_t> classes;
  std::vector<Node> nodes;
  std::vector<std::size_t> levels;      ///< where each begins in `nodes`, the root last
  std::array<std::int64_t, 2> total{};  ///< by kind
};

}  // namespace pottsnuc
