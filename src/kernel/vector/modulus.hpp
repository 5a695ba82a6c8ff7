#pragma once

#include <cstdint>

#include "model/generators.hpp"

namespace pottsnuc {

/// Remainders by a fixed divisor, found without a division, which is slow on some CPUs.
class Modulus {
 public:
  explicit Modulus(std::int64_t divisor)
      : divisor_(divisor), reciprocal_(~std::uint64_t{0} / static_cast<std::uint64_t>(divisor)) {}

  /// Requires number >= 0.
  [[gnu::always_inline]] std::int64_t operator()(std::int64_t number) const {
    // The quotient is exact, or too small by one.
    const std::int64_t rest = number - uniform_below(reciprocal_, number) * divisor_;
    return rest < divisor_ ? rest : rest - divisor_;
  }

 private:
  std::int64_t divisor_;
  std::uint64_t reciprocal_;
};

}  // namespace pottsnuc
