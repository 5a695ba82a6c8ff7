#include "kernel/general/general_kernel.hpp"

#include <cmath>
#include <cstring>

#include "model/field.hpp"

namespace pottsnuc {

GeneralKernel::GeneralKernel(const Parameters& model, const Layout& layout)
    : Kernel(model, layout),
      conditions_(model),
      bond_(bond_energy(model)),
      field_(NAN),
      make_sweep_(best_general_sweep(model, geometry().fixed_sites().empty())),
      run_(model, geometry()) {}

void GeneralKernel::load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) {
  // Only the differences are applied, since the trials of one estimate share most of their sites.
  constexpr std::int32_t kBlock = 16;
  for (std::int32_t first = 0; first < run_.sites; first += kBlock) {
    const std::int32_t end = std::min(first + kBlock, run_.sites);
    if (end == first + kBlock && std::memcmp(&lattice[first], run_.lattice + first, kBlock) == 0) {
      continue;
    }
    for (std::int32_t site = first; site < end; ++site) {
      if (lattice[site] != run_.lattice[site] && run_.offsets.is_free(site)) {
        run_.change(site, lattice[site]);
      }
    }
  }
  sweep_ = sweep;
  run_.time = 0;
  run_.uniforms = Uniforms(key, run_.sites, {.sweep = sweep});
  run_.updates = RandomUpdates(key, geometry().free_count(), sweep);
}

void GeneralKernel::advance(std::int64_t last, Window window) {
  do {
    if (const double field = field_at(conditions_, sweep_ + 1); field != field_) {
      field_ = field;
      run_.rule.set(bond_, field_);
      run_.bounds.set(run_.rule, bond_, field_);
    }
    make_sweep_(run_);
  } while (++sweep_ < last && window.contains(remaining()));
}

bool GeneralKernel::change_conditions(const Parameters& changed) {
  conditions_ = changed;
  bond_ = bond_energy(changed);
  field_ = NAN;
  return true;
}

}  // namespace pottsnuc
