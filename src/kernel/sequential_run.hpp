#pragma once

#include <cstdint>
#include <vector>

#include "kernel/byte_table.hpp"
#include "model/sequential_stream.hpp"

namespace pottsnuc {

/// What the skipping and the vector path share.
struct SequentialRun {
  /// Vectors may read this far past the last row.
  static constexpr std::int64_t kSlack = 192;

  SequentialRun(const Parameters& model, MarkTimes::GapSource gap_source)
      : q(model.q),
        size(model.size),
        sites(site_count(model)),
        initial(initial_state(model)),
        table(model, UpdateTable::Marks::where_rare),
        marks(table.exact.mark_rate(), sites, gap_source),
        storage(sites + 2 * size + kSlack) {}

  /// Site 0, on a cache line. There is room for one more row on either side.
  State* lattice() {
    State* const first = storage.data() + size;
    return first + (-reinterpret_cast<std::uintptr_t>(first) & 63U);
  }

  int q;
  std::int64_t size;
  std::int64_t sites;
  State initial;
  ByteTable table;
  Uniforms uniforms;
  MarkTimes marks;
  std::vector<State> storage;
};

}  // namespace pottsnuc
