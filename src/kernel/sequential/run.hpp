#pragma once

#include <cstdint>

#include "kernel/sequential/defect_map.hpp"
#include "kernel/vector/byte_table.hpp"
#include "kernel/vector/padded_lattice.hpp"
#include "model/sequential_stream.hpp"

namespace pottsnuc {

/// What the skipping and the vector path share.
struct SequentialRun {
  SequentialRun(const Parameters& model, MarkTimes::GapSource gap_source)
      : q(model.q),
        size(model.size),
        sites(site_count(model)),
        initial(initial_state(model)),
        table(model, UpdateTable::Marks::where_rare),
        marks(table.exact.mark_rate(), sites, gap_source),
        lattice(model),
        map(model) {}

  int q;
  std::int64_t size;
  std::int64_t sites;
  State initial;
  ByteTable table;
  Uniforms uniforms;
  MarkTimes marks;
  PaddedLattice lattice;
  DefectMap map;
};

}  // namespace pottsnuc
