#include <cmath>

#include "input/numbers.hpp"
#include "points/input_error.hpp"
#include "points/limits.hpp"
#include "support.hpp"

/// A list is refused, or holds a bounded number of finite values.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace pottsnuc;
  std::vector<double> values;
  try {
    for (const auto& item : input::list_items(as_text(data, size)))
      values.push_back(input::parse_number(item));
  } catch (const InputError&) {
    return 0;
  }
  require(!values.empty() && std::ssize(values) <= kMaxPoints);
  for (const double value : values) require(std::isfinite(value));
  return 0;
}
