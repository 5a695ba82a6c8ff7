#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "model/lattice.hpp"

namespace pottsnuc {

/// A lattice with one extra row before it and one after it. When these hold copies of the last and
/// the first row, the helical neighbours of every site are at the fixed offsets ±1 and ±L, which
/// vector loads need.
class PaddedLattice {
 public:
  explicit PaddedLattice(const Parameters& model)
      : size_(model.size), sites_(site_count(model)), storage_(sites_ + 2 * size_ + kSlack) {}

  [[nodiscard]] State* data() { return storage_.data() + size_; }
  [[nodiscard]] const State* data() const { return storage_.data() + size_; }
  [[nodiscard]] std::span<State> states() { return {data(), static_cast<std::size_t>(sites_)}; }

  void assign(std::span<const State> lattice) {
    if (lattice.data() != data()) std::copy_n(lattice.data(), sites_, data());
  }
  void copy_last_row() { std::copy_n(data() + sites_ - size_, size_, data() - size_); }
  void copy_first_row() { std::copy_n(data(), size_, data() + sites_); }
  void fill_extra_rows(State state) {
    std::fill_n(data() - size_, size_, state);
    std::fill_n(data() + sites_, size_, state);
  }

 private:
  static constexpr std::int64_t kSlack = 128;  ///< because a vector may be read past the end

  std::int64_t size_;
  std::int64_t sites_;
  std::vector<State> storage_;
};

}  // namespace pottsnuc
