#include "methods/ffs/ordered_sites.hpp"

#include <algorithm>

namespace pottsnuc::ffs {
namespace {

/// Stands for a site that is left out. It is no state, and has all its bits set.
constexpr State kNoState = kMaxStates;

}  // namespace

OrderedSites::OrderedSites(const Parameters& model)
    : size_(model.size),
      sites_(site_count(model)),
      states_(sites_ + 2 * size_),
      quiet_(states_.size()) {}

void OrderedSites::find(std::span<const State> lattice, SparseLattice& sparse) {
  // The loops have no branches and read no members, so that compilers turn them into vectors.
  const std::int64_t size = size_;
  const std::int64_t sites = sites_;
  std::ranges::copy(lattice, states_.begin() + size);
  const State* in = wrap(states_);
  State* out = quiet_.data() + size;
  for (std::int64_t i = 0; i < sites; ++i) {
    const State self = in[i];
    const State unlike =
        (self ^ in[i - 1]) | (self ^ in[i + 1]) | (self ^ in[i - size]) | (self ^ in[i + size]);
    out[i] = unlike == 0 ? self : kNoState;
  }

  // A quiet neighbour has the site's own state.
  in = wrap(quiet_);
  out = states_.data();
  for (std::int64_t i = 0; i < sites; ++i) {
    out[i] = in[i] & in[i - 1] & in[i + 1] & in[i - size] & in[i + size];
  }
  find_segments({out, lattice.size()}, kNoState, sparse);
}

const State* OrderedSites::wrap(std::vector<State>& padded) const {
  State* const first = padded.data() + size_;
  std::copy_n(first + sites_ - size_, size_, first - size_);
  std::copy_n(first, size_, first + sites_);
  return first;
}

}  // namespace pottsnuc::ffs
