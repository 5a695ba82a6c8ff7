#include "model/dense_stream.hpp"

#include <vector>

namespace pottsnuc {

void sweep_site_by_site(const DenseRules& rules, const DenseDraws& draws, const Geometry& geometry,
                        State* lattice) {
  const std::int64_t size = geometry.size();
  constexpr std::int64_t kWidth = DenseDraws::kStripWidth;
  std::vector<Xoshiro> generators;
  while (std::ssize(generators) * kWidth < size) {
    generators.push_back(draws.generator(generators.size()));
  }

  std::array<std::uint64_t, 4> words{};
  for (std::int64_t row = 0; row < size; ++row) {
    for (std::int64_t column = 0; column < size; ++column) {
      const std::int64_t site = row * size + column;
      const std::int64_t place = column % kWidth;
      if (place == 0) {
        for (std::uint64_t& word : words) word = generators[column / kWidth]();
      }
      const AliasTable::Bits bits{.high = static_cast<std::uint8_t>(words[0] >> 8 * place),
                                  .low = static_cast<std::uint8_t>(words[1] >> 8 * place),
                                  .fine = draws.fine_alias_bits(site)};
      const UniformChoice choice{
          .coarse = static_cast<std::uint16_t>(words[2 + place % 2] >> place / 2 * 16),
          .fine = draws.fine_choice_bits(site)};
      lattice[site] = rules.next(Neighbourhood::at(lattice, site, geometry), bits, choice);
    }
  }
}

}  // namespace pottsnuc
