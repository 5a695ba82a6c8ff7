#include "kernel/vector/byte_table.hpp"

#include <algorithm>

namespace pottsnuc {
namespace {

constexpr std::uint64_t kByteWidth = std::uint64_t{1} << Draw::kFineBits;

int byte_below(std::uint64_t v) { return static_cast<int>(v / kByteWidth); }
int byte_above(std::uint64_t v) { return byte_below(v + kByteWidth - 1); }

void fill_shifts(const UpdateTable::Row& row, bool marked, std::uint8_t* shifts) {
  std::uint64_t begin = 0;
  for (std::size_t k = 0; k < row.outcomes; ++k) {
    const std::uint64_t end = row.ends[marked ? 1 : 0][k];
    if (row.slots[k] != UpdateTable::kAbsentState && byte_above(begin) < byte_below(end)) {
      std::fill(shifts + byte_above(begin), shifts + byte_below(end), 8 * row.slots[k]);
    }
    begin = end;
  }
}

ByteTable::QuietRow quiet_row(const UpdateTable::Row& row, bool marked) {
  const auto& ends = row.ends[marked ? 1 : 0];
  const std::size_t k = row.outcomes - 2;
  const std::uint64_t begin = k == 0 ? 0 : ends[k - 1];
  return {begin, ends[k], std::max(1.0, static_cast<double>(ends[k] - begin)), row.absent_states};
}

}  // namespace

int ByteTable::stay_byte(const UpdateTable::Row& row) {
  return byte_above(row.ends[0][row.outcomes - 2]);
}

ByteTable::ByteTable(const Parameters& model, UpdateTable::Marks marks, const Geometry& geometry)
    : exact(model, marks, geometry),
      background(Neighbourhood::quiet(initial_state(model))),
      shifts(index(exact.rows().size(), false, 0), kUndecided) {
  const State initial = initial_state(model);
  for (unsigned number = 0; number < exact.rows().size(); ++number) {
    const UpdateTable::Row& row = exact.rows()[number];
    for (const bool marked : {false, true}) {
      fill_shifts(row, marked, &shifts[index(number, marked, 0)]);
    }

    const State self = row.example[Neighbourhood::kSelf];
    int& stay = stay_from[site_class(row.example.count(self), self == kFieldState)];
    stay = std::max(stay, stay_byte(row));

    const State first = row.example[row.slots[0]];
    const int others = 4 - row.example.count(first);
    if (others < 2 && (first == kFieldState) == (initial == kFieldState)) {
      revert_below[others] = std::min(revert_below[others], byte_below(row.ends[0][0]));
    }
  }

  const UpdateTable::Row& quiet = exact.row(background);
  for (const bool marked : {false, true}) {
    for (const State state : {State{0}, kFieldState}) {
      quiet_rows[state][marked ? 1 : 0] = quiet_row(exact.row(Neighbourhood::quiet(state)), marked);
    }
    for (std::uint64_t byte = 0; byte < 256; ++byte) {
      const State low = UpdateTable::next(quiet, background, {marked, byte * kByteWidth});
      const State high =
          UpdateTable::next(quiet, background, {marked, (byte + 1) * kByteWidth - 1});
      next_in_background[marked ? 1 : 0][byte] = low == high ? low : kUndecided;
    }
  }
}

}  // namespace pottsnuc
