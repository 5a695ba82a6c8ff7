#include <cmath>

#include "input/decimal.hpp"
#include "points/input_error.hpp"
#include "points/limits.hpp"
#include "support.hpp"

/// A list is refused, or holds a bounded number of finite values that can be typed again.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace pottsnuc;
  std::vector<input::Decimal> values;
  try {
    values = input::parse_numbers(as_text(data, size));
  } catch (const InputError&) {
    return 0;
  }
  require(!values.empty() && std::ssize(values) <= kMaxPoints);
  for (const auto& value : {values.front(), values[values.size() / 2], values.back()}) {
    require(std::isfinite(value.real()));
    require(input::Decimal::parse(value.text()).real() == value.real());
  }
  return 0;
}
