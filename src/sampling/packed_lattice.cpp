#include "sampling/packed_lattice.hpp"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <memory>
#include <new>

namespace pottsnuc {

static_assert(static_cast<State>(kVacancy + 1) == 0, "adding 1 must turn a vacancy into 0");

Bytes pack_lattice(std::span<const State> lattice) {
  z_stream stream{};
  // Lattices are long runs of one state, for which Z_RLE is the fastest strategy.
  if (deflateInit2(&stream, 1, Z_DEFLATED, MAX_WBITS, 8, Z_RLE) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, deflateEnd);

  // The lattice is converted in pieces, so that a large one is never held twice.
  std::array<std::uint8_t, 16384> in{};
  std::array<std::uint8_t, 16384> out{};
  Bytes packed;
  do {
    const auto piece = lattice.first(std::min(lattice.size(), in.size()));
    lattice = lattice.subspan(piece.size());
    std::transform(piece.begin(), piece.end(), in.begin(), [](State state) { return state + 1; });
    stream.next_in = in.data();
    stream.avail_in = static_cast<uInt>(piece.size());
    do {
      stream.next_out = out.data();
      stream.avail_out = out.size();
      deflate(&stream, lattice.empty() ? Z_FINISH : Z_NO_FLUSH);
      packed.insert(packed.end(), out.data(), stream.next_out);
    } while (stream.avail_out == 0);
  } while (!lattice.empty());
  return packed;
}

bool lattice_fits(std::span<const State> lattice, const Parameters& model, const Layout& layout) {
  if (std::ssize(lattice) != site_count(model)) return false;
  if (layout.vacancies > 0) {
    return std::ranges::all_of(lattice,
                               [&](State state) { return state < model.q || state == kVacancy; });
  }
  if (layout.lattice.empty()) {
    State highest = 0;
    for (const State state : lattice) highest = std::max(highest, state);
    return highest < model.q;
  }
  return std::ranges::equal(lattice, layout.lattice.cells(), [&](State state, State given) {
    return given == kVacancy ? state == kVacancy : state < model.q;
  });
}

std::vector<State> unpack_lattice(ByteView packed, const Parameters& model, const Layout& layout) {
  std::vector<State> lattice(static_cast<std::size_t>(site_count(model)));
  uLongf size = lattice.size();
  const bool whole = uncompress(lattice.data(), &size, packed.data(), packed.size()) == Z_OK &&
                     size == lattice.size();
  for (State& state : lattice) --state;
  if (!whole || !lattice_fits(lattice, model, layout)) {
    throw DecodeError("a stored lattice is damaged");
  }
  return lattice;
}

}  // namespace pottsnuc
