#include "input/duration.hpp"

#include <cmath>

#include "points/input_error.hpp"
#include "support.hpp"

/// A duration is refused under the name of its option, or is positive and finite.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const double seconds = pottsnuc::parse_duration(as_text(data, size), "--time-limit");
    require(seconds > 0 && std::isfinite(seconds));
  } catch (const pottsnuc::InputError& error) {
    require(std::string_view(error.what()).starts_with("--time-limit: "));
  }
  return 0;
}
