#include "methods/free_energy/size_walk.hpp"

#include <algorithm>
#include <cmath>

#include "sampling/packed_lattice.hpp"

namespace pottsnuc::free_energy {

SizeWalk::SizeWalk(const Parameters& model, const Geometry& geometry, bool small_background)
    : model_(model),
      free_count_(geometry.free_count()),
      uniform_(has_equivalent_sites(geometry)),
      small_background_(small_background),
      lattice_(model, geometry) {}

void SizeWalk::set_limit(std::size_t limit) {
  lattice_.set_limits(limit, small_background_ ? std::max<std::size_t>(limit / 2, 1) : limit);
}

void SizeWalk::start(std::uint64_t seed, std::size_t limit) {
  random_ = SplitMix(seed);
  lattice_.clear();
  tallies_.clear();
  raise_limit(limit);
}

void SizeWalk::raise_limit(std::size_t limit) {
  set_limit(limit);
  tallies_.resize(limit + 1);
  // The old limit forbade growth, so the tallies there would understate its rate.
  for (SizeTally& tally : tallies_) tally = tally.growth > 0 ? tally : SizeTally{};
  reached_limit_ = false;
  adapt_bias();
}

void SizeWalk::climb_to(std::size_t limit, std::size_t background_limit) {
  floor_ = lattice_.limit();
  lattice_.set_limits(limit, background_limit);
  tallies_.resize(limit + 1);
  tallies_[floor_] = {};
  adapt_bias();
}

void SizeWalk::clear_tallies() { std::ranges::fill(tallies_, SizeTally{}); }

void SizeWalk::adapt_bias() {
  // The target frequency of the moves between n and n + 1 sites. A cluster finds a wall or an
  // impurity only while it is small, so lattices that have them get more of the small sizes.
  const auto frequency = [&](std::size_t n) {
    const auto above = static_cast<double>(n + 1);
    return uniform_ ? 1 : 1 + static_cast<double>(lattice_.limit()) / (above * above);
  };
  bias_.resize(tallies_.size());
  double growth_rate = 1;  // A size that has no tally yet takes the rates of the size below it.
  double shrink_rate = 1;
  for (std::size_t n = floor_; n < tallies_.size(); ++n) {
    const SizeTally& tally = tallies_[n];
    if (tally.growth > 0) growth_rate = tally.growth / tally.time;
    if (tally.shrinkage > 0) shrink_rate = tally.shrinkage / tally.time;
    const double up = frequency(n);
    const double down = n == 0 ? up : frequency(n - 1);
    bias_[n] = {2 * up / (up + down) / growth_rate, 2 * down / (up + down) / shrink_rate};
  }
  if (floor_ == 0) compute_untag_odds();
}

void SizeWalk::compute_untag_odds() {
  // The upper half of the sizes is left out, because releasing supercritical clusters into the
  // background would hasten the decay of the metastable state.
  untag_odds_.assign(lattice_.limit() / 2 + 1, static_cast<double>(free_count_));
  for (std::size_t n = 1; n < untag_odds_.size(); ++n) {
    const double ratio = lattice_.omitted_factor(n - 1) * bias_[n].shrinkage / bias_[n - 1].growth;
    untag_odds_[n] = std::clamp(untag_odds_[n - 1] * ratio, 1e-300, 1e300);
  }
}

void SizeWalk::sweep_background() { lattice_.update_anywhere(free_count_, random_); }

void SizeWalk::update_background() {
  // The sites near the cluster are drawn from all of its sites, of which about edge_power(n) are at
  // the edge. These counts cost about as much as the moves between two rounds.
  constexpr std::int64_t kDistantUpdates = 8;
  const double width = width_of(model_, static_cast<double>(lattice_.size()));
  const auto near = static_cast<std::int64_t>(2 * sites_in(model_, width) / std::max(width, 1.0));
  lattice_.update_near_cluster(near + 4, random_);
  lattice_.update_anywhere(kDistantUpdates, random_);
  if (floor_ == 0) lattice_.toggle_tag(untag_odds_, random_);
}

SizeWalk::Event SizeWalk::step() {
  const std::size_t size = lattice_.size();
  const Bias bias = bias_[size];
  const double growth_rate = lattice_.growth_rate();
  const double shrink_rate = size > floor_ ? lattice_.shrink_rate() : 0;
  const double up = bias.growth * growth_rate;
  const double down = bias.shrinkage * shrink_rate;
  const double total_rate = up + down + kBackgroundRate;

  // The mean waiting time replaces a random one, and every possible move is tallied, not only the
  // one that is made. The rates of growing and of shrinking then rise and fall together with the
  // number of kinks in the cluster's edge, and most of their noise cancels.
  SizeTally& tally = tallies_[size];
  const double wait = 1 / total_rate;
  tally.time += wait;
  tally.growth += wait * growth_rate;
  tally.shrinkage += wait * shrink_rate;

  // Refused moves occur in proportion to their rate, so counting them takes that rate back out.
  Event event = Event::move;
  const double position = unit_interval(random_()) * total_rate;
  if (position < up) {
    if (!lattice_.grow(position / bias.growth, random_)) tally.growth -= 1 / bias.growth;
  } else if (position < up + down) {
    if (!lattice_.shrink((position - up) / bias.shrinkage)) tally.shrinkage -= 1 / bias.shrinkage;
  } else {
    update_background();
    event = Event::background;
  }

  reached_limit_ |= lattice_.size() == lattice_.limit();
  if (!reached_limit_ || lattice_.size() > 0) return event;
  reached_limit_ = false;
  return Event::round_trip;
}

std::vector<SizeTally> SizeWalk::tallies() const {
  std::vector<SizeTally> sizes;
  for (std::size_t n = floor_; n < tallies_.size(); ++n) {
    sizes.push_back(tallies_[n]);
    sizes.back().growth *= lattice_.omitted_factor(n);
  }
  return sizes;
}

Bytes SizeWalk::save() const {
  const TaggedLattice::Contents contents = lattice_.contents();
  return encode(random_.seed(), bias_, tallies_, reached_limit_, pack_lattice(contents.states),
                contents.cluster);
}

void SizeWalk::restore(ByteView saved) {
  std::uint64_t seed = 0;
  Bytes packed;
  TaggedLattice::Contents contents;
  decode(saved, seed, bias_, tallies_, reached_limit_, packed, contents.cluster);
  const auto valid = [](const Bias& bias) {
    return bias.growth > 0 && bias.shrinkage > 0 && std::isfinite(bias.growth + bias.shrinkage);
  };
  if (bias_.size() < 2 || tallies_.size() != bias_.size() || !std::ranges::all_of(bias_, valid)) {
    throw DecodeError("the checkpoint's weights of the cluster sizes are not valid");
  }
  random_ = SplitMix(seed);
  contents.states = unpack_lattice(packed, model_);
  set_limit(bias_.size() - 1);
  lattice_.load(contents);
  compute_untag_odds();
}

}  // namespace pottsnuc::free_energy
