#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace pottsnuc {

/// A set of sites that can give its n-th member: a bitmap under a tree of counts. Unlike a list, it
/// has no order that depends on its history.
class SiteSet {
 public:
  explicit SiteSet(std::int64_t sites);

  [[nodiscard]] std::int64_t size() const { return size_; }
  /// Counts from 0, in the order of the sites.
  [[nodiscard]] std::int64_t nth(std::int64_t n) const;

  /// `change` is 1 to add a site that is absent, and -1 to remove one that is present.
  void toggle(std::int64_t site, int change) {
    words_[site >> 6] ^= std::uint64_t{1} << (site & 63);
    count(site >> 6, change);
  }

  /// The bitmap. After writing to it, call recount().
  std::span<std::uint64_t> words() { return words_; }
  void recount();

 private:
  static constexpr std::size_t kFanOut = 16;

  void count(std::size_t word, int change) {
    for (const std::size_t level : levels_) {
      counts_[level + word] += change;
      word /= kFanOut;
    }
    size_ += change;
  }

  std::vector<std::uint64_t> words_;
  std::vector<std::int32_t> counts_;
  std::vector<std::size_t> levels_;  ///< where each begins in counts_; the first counts each word
  std::int64_t size_ = 0;
};

}  // namespace pottsnuc
