#include "kernel/random_order/site_set.hpp"

#include <algorithm>
#include <bit>

namespace pottsnuc {

SiteSet::SiteSet(std::int64_t sites) : words_((sites + 63) / 64) {
  std::size_t total = 0;
  for (std::size_t nodes = words_.size();; nodes = (nodes + kFanOut - 1) / kFanOut) {
    levels_.push_back(total);
    total += nodes;
    if (nodes <= kFanOut) break;
  }
  counts_.resize(total);
}

std::int64_t SiteSet::nth(std::int64_t n) const {
  std::size_t index = 0;
  for (std::size_t depth = levels_.size(); depth-- > 0;) {
    const std::int32_t* const counts = &counts_[levels_[depth]];
    for (index *= kFanOut; n >= counts[index]; ++index) n -= counts[index];
  }
  std::uint64_t word = words_[index];
  for (; n > 0; --n) word &= word - 1;
  return static_cast<std::int64_t>(64 * index) + std::countr_zero(word);
}

void SiteSet::recount() {
  std::ranges::fill(counts_, 0);
  size_ = 0;
  for (std::size_t word = 0; word < words_.size(); ++word) {
    if (words_[word] != 0) count(word, std::popcount(words_[word]));
  }
}

}  // namespace pottsnuc
