#include "kernel/multispin/lattices.hpp"
#include "model/field.hpp"

#include <algorithm>

namespace pottsnuc::multispin {

std::optional<std::string> why_unsupported(const Parameters& model) {
  const LatticeType& type = lattice_type(model);
  if (site_count(model) > kMostSites) {
    return "holds " + std::to_string(kLanes) + " lattices at once, and allows at most " +
           std::to_string(kMostSites) + " sites in each, which is a size of " +
           (type.dimensions == 2 ? "256" : "40") + "; size " + size_text(model) + " is too large";
  }
  if (type.neighbours() > kMostSlots) return "allows at most six neighbours for a site";
  if (type.neighbours() > 4 && model.q > 3 && model.rule == Rule::heat_bath) {
    return "has the heat bath only for q = 2 and 3 on the " + std::string(type.name) +
           " lattice, and needs rule glauber or metropolis at q = " + std::to_string(model.q);
  }
  return std::nullopt;
}

double bytes_needed(const Parameters& model) {
  constexpr double kTables = 4e6;
  return kTables +
         3.0 * planes_for(model.q) * sizeof(Plane) * static_cast<double>(site_count(model));
}

Lattices::Lattices(const Parameters& model, const Geometry& geometry)
    : geometry_(geometry),
      tables_(model, geometry),
      routines_(best_routines(tables_)),
      planes_(((geometry.site_count() + 1) * tables_.planes + 63) / 64 * 64) {}

void Lattices::write(std::size_t site, const LaneSet& lanes, State state) {
  const unsigned code = tables_.recode(state);
  for (int digit = 0; digit < tables_.planes; ++digit) {
    const std::uint64_t bits = -std::uint64_t{code >> digit & 1U};
    auto& words = planes_[site * tables_.planes + digit].words;
    for (int w = 0; w < Plane::kWords; ++w) words[w] ^= lanes.words[w] & (words[w] ^ bits);
  }
}

void Lattices::start(StreamKey key) {
  random_ = SplitMix(kernel_seeds(key, KernelStream::multispin).low);
  sweep_ = 0;
  const std::vector<State> initial = geometry_.initial_lattice();
  const LaneSet all = LaneSet::all();
  for (std::size_t site = 0; site < initial.size(); ++site) {
    if (initial[site] != kVacancy) write(site, all, initial[site]);
  }
}

void Lattices::load(const LaneSet& lanes, std::span<const State> lattice) {
  const LaneSet chosen = lanes;  // A local copy cannot alias the planes, so the loop vectorizes.
  for (std::int64_t site = 0; site < geometry_.site_count(); ++site) {
    if (geometry_.is_free(site)) write(site, chosen, lattice[site]);
  }
}

std::vector<State> Lattices::lattice(int lane) const {
  std::vector<State> states(geometry_.site_count(), kVacancy);
  for (std::int64_t site = 0; site < geometry_.site_count(); ++site) {
    if (geometry_.is_vacancy(site)) continue;
    unsigned code = 0;
    for (int digit = 0; digit < tables_.planes; ++digit) {
      if (planes_[site * tables_.planes + digit].test(lane)) code |= 1U << digit;
    }
    states[site] = tables_.recode(static_cast<State>(code));
  }
  return states;
}

void Lattices::sweep() {
  ++sweep_;
  if (field_varies(tables_.model)) tables_.set_field(field_at(tables_.model, sweep_));
  routines_.sweep(tables_, random_, planes_.data());
}

void Lattices::count_changed(LaneCounts& counts) const {
  std::array<Plane, kCountDigits> digits;
  routines_.count_sites(tables_, planes_.data(), tables_.metastable_code, 0, digits.data());
  routines_.unpack_counts(digits.data(), counts);
}

void Lattices::count_outside_field(LaneCounts& counts) const {
  std::array<Plane, kCountDigits> digits;
  routines_.count_sites(tables_, planes_.data(), 0, 0, digits.data());
  routines_.unpack_counts(digits.data(), counts);
  if (tables_.recode(kFieldState) == 0) return;
  for (std::uint32_t& count : counts) count = tables_.sites.size() - count;
}

LaneSet Lattices::changed_at_least(std::int64_t count) const {
  std::array<Plane, kCountDigits> digits;
  routines_.count_sites(tables_, planes_.data(), tables_.metastable_code, 0, digits.data());
  // The comparison goes up from the lowest digit, so the highest digit that differs decides it.
  LaneSet lanes = LaneSet::all();
  for (int k = 0; k < kCountDigits; ++k) {
    const std::uint64_t clear = (count >> k & 1) - 1;
    for (int w = 0; w < Plane::kWords; ++w) {
      const std::uint64_t digit = digits[k].words[w];
      lanes.words[w] = (lanes.words[w] & digit) | (clear & (lanes.words[w] | digit));
    }
  }
  return lanes;
}

void Lattices::count_clustered(int like, LaneCounts& counts) {
  // Missing neighbours take the metastable state meanwhile, so that no counted site is like them.
  const std::size_t missing = geometry_.site_count();
  write(missing, LaneSet::all(), initial_state(tables_.model));
  std::array<Plane, kCountDigits> digits;
  routines_.count_sites(tables_, planes_.data(), tables_.metastable_code, like, digits.data());
  routines_.unpack_counts(digits.data(), counts);
  write(missing, LaneSet::all(), tables_.recode(0));
}

void Lattices::copy(std::span<const LaneCopy> copies) {
  if (!copies.empty()) routines_.copy_lanes(planes_, copies);
}

void Lattices::translate_at_random() {
  const std::int64_t sites = geometry_.site_count();
  if (tables_.model.order != Order::random || geometry_.boundary() == Boundary::open ||
      geometry_.free_count() != sites) {
    return;
  }
  LaneSet lanes;
  for (std::uint64_t& word : lanes.words) word = random_();
  // A cyclic shift of the site numbers is a translation if it moves a periodic lattice along its
  // first axis, and by an even distance where odd sites differ.
  const auto [layers, rows, columns] = geometry_.extent();
  const std::int64_t slice = sites / (layers > 1 ? layers : rows);
  const std::int64_t unit = geometry_.boundary() == Boundary::helical
                                ? 1
                                : slice * (geometry_.type().alternates() ? 2 : 1);
  const std::int64_t distance = unit * (1 + uniform_below(random_(), sites / unit - 1));
  routines_.rotate_lanes(std::span(planes_).first(sites * tables_.planes), lanes,
                         distance * tables_.planes);
}

std::vector<std::uint64_t> Lattices::save() const {
  std::vector<std::uint64_t> words{random_.seed(), static_cast<std::uint64_t>(sweep_)};
  for (const Plane& plane : std::span(planes_).first(geometry_.site_count() * tables_.planes)) {
    words.insert(words.end(), plane.words.begin(), plane.words.end());
  }
  return words;
}

bool Lattices::restore(std::span<const std::uint64_t> words) {
  const std::size_t count = geometry_.site_count() * tables_.planes;
  if (words.size() != 2 + count * Plane::kWords) return false;
  random_ = SplitMix(words[0]);
  sweep_ = static_cast<std::int64_t>(words[1] << 1U >> 1U);
  for (std::size_t k = 0; k < count; ++k) {
    std::ranges::copy(words.subspan(2 + k * Plane::kWords, Plane::kWords),
                      planes_[k].words.begin());
  }
  return true;
}

}  // namespace pottsnuc::multispin
