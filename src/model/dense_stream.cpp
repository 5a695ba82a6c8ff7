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

  std::array<std::uint64_t, 4> words{};  // the random bits of one row of a strip
  const auto& [high_bytes, low_bytes, even_choices, odd_choices] = words;
  for (std::int64_t row = 0; row < size; ++row) {
    for (std::int64_t column = 0; column < size; ++column) {
      const std::int64_t site = row * size + column;
      const std::int64_t in_strip = column % kWidth;
      if (in_strip == 0) {
        for (std::uint64_t& word : words) word = generators[column / kWidth]();
      }
      const AliasTable::Bits bits{.high = static_cast<std::uint8_t>(high_bytes >> 8 * in_strip),
                                  .low = static_cast<std::uint8_t>(low_bytes >> 8 * in_strip),
                                  .fine = draws.fine_alias_bits(site)};
      // A word holds the 16-bit choices of four columns, so eight columns need two words.
      const std::uint64_t choices = in_strip % 2 == 0 ? even_choices : odd_choices;
      const UniformChoice choice{
          .coarse = static_cast<std::uint16_t>(choices >> 16 * (in_strip / 2)),
          .fine = draws.fine_choice_bits(site)};
      lattice[site] = rules.next(Neighbourhood::at(lattice, site, geometry), bits, choice);
    }
  }
}

}  // namespace pottsnuc
