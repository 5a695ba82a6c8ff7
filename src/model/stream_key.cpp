#include "model/stream_key.hpp"

#include <Random123/threefry.h>

#include <bit>

namespace pottsnuc {

StreamKey run_key(Seed seed, const Parameters& model, std::uint64_t replica) {
  const std::uint64_t discrete =
      static_cast<std::uint64_t>(model.size) << 32U | static_cast<std::uint64_t>(model.q) << 16U |
      static_cast<std::uint64_t>(model.rule) << 8U | static_cast<std::uint64_t>(model.order);
  const double field = model.field + 0.0;  // -0 and +0 are one field
  std::uint64_t shape = 0;
  for (const int side : model.sides) shape = shape << 16U | static_cast<std::uint64_t>(side);
  const std::uint64_t kinds =
      static_cast<std::uint64_t>(model.geometry) << 8U | static_cast<std::uint64_t>(model.waveform);
  const auto words = r123::Threefry4x64{}(
      {{std::bit_cast<std::uint64_t>(model.temperature), std::bit_cast<std::uint64_t>(field),
        discrete, replica}},
      {{static_cast<std::uint64_t>(seed), kinds, shape, static_cast<std::uint64_t>(model.period)}});
  return {words[0], words[1]};
}

StreamKey derive_key(StreamKey parent, Purpose purpose, std::uint32_t major, std::uint64_t minor) {
  const auto words = r123::Threefry2x64{}(
      {{static_cast<std::uint64_t>(purpose) << 32U | major, minor}}, {{parent.low, parent.high}});
  return {words[0], words[1]};
}

}  // namespace pottsnuc
