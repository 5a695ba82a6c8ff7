// The sweep that applies a circuit to each site.

#include "kernel/multispin/tables.hpp"
#include "model/generators.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::multispin::HWY_NAMESPACE {

/// Takes a uniform number below `count` from `word`, and leaves the unused randomness in it.
HWY_INLINE std::uint64_t take_below(std::uint64_t& word, std::uint64_t count) {
  const Uint128 product = Uint128{word} * count;
  word = static_cast<std::uint64_t>(product);
  return static_cast<std::uint64_t>(product >> 64U);
}

template <class Update>
void sweep_with(const Tables& tables, SplitMix& stream, Plane* planes) {
  // Local copies cannot alias the lattice, so they stay in registers.
  SplitMix random = stream;
  std::uint8_t* const lattice = bytes_of(planes);
  const ThresholdMasks::View masks = tables.masks->view();
  const Site* const sites = tables.sites.data();
  const std::size_t count = tables.sites.size();
  const bool random_order = tables.model.order == Order::random;
  const std::uint8_t* const all_codes = tables.codes.bytes();
  const std::size_t code_shifts = tables.codes.shifts();
  const std::size_t code_stride = tables.codes.stride();

  for (std::size_t step = 0; step < count; ++step) {
    std::uint64_t choices = random_order || Update::kUsesCodes ? random() : 0;
    const Site& site = sites[random_order ? take_below(choices, count) : step];
    const std::uint32_t position = site.position;
    std::array<std::uint32_t, kMostSlots> neighbours{};
    for (int k = 0; k < Update::kSlots; ++k) neighbours[k] = site.neighbours[k];
    if constexpr (Update::kShufflesNeighbours) {
      const auto& order = kNeighbourOrders[take_below(choices, kNeighbourOrders.size())];
      for (int k = 0; k < 4; ++k) neighbours[k] = site.neighbours[order[k]];
    }
    const std::uint8_t* codes =
        all_codes + (Update::kUsesCodes ? take_below(choices, code_shifts) : 0);
    const ThresholdMasks::Draw draw = masks.draw(random(), site.first_probability);
    HWY_UNROLL(4)
    for (std::size_t part = 0; part < sizeof(Plane); part += kVectorBytes) {
      const Inputs<Update::kPlanes> in{lattice + part, position,
                                       neighbours,     {draw.shifted + part, draw.rows},
                                       codes + part,   code_stride};
      Update::update(in).write(lattice + part + position);
    }
  }
  stream = random;
}

}  // namespace pottsnuc::multispin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
