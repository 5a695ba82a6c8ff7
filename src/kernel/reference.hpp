// The reference kernel: the algorithm of the original paper, with no shortcut. A sweep makes one
// update for each free site, and every update is carried out. The other kernels are tested against
// this one.
#pragma once

#include <cstdint>
#include <vector>

#include "kernel/kernel.hpp"
#include "model/field.hpp"
#include "model/random_updates.hpp"
#include "model/sequential_stream.hpp"
#include "model/site_rule.hpp"

namespace pottsnuc {

/// A source of random numbers for sequential order, with the draws that the fast kernels use too.
/// Each site has a draw in each sweep, which is unused unless the site is free.
class SequentialSource {
 public:
  static constexpr auto kMarks = UpdateTable::Marks::where_rare;

  SequentialSource(const Parameters& /*model*/, const Geometry& geometry, double mark_rate)
      : marks_(mark_rate, geometry.site_count()), sites_(geometry.site_count()) {}

  void seek(StreamKey key, std::int64_t sweep) {
    uniforms_ = Uniforms(key, sites_, {.sweep = sweep});
    marks_.seek(key, {.sweep = sweep});
    time_ = 0;
  }

  /// Calls update(site, draw) for each update of the next sweep.
  void sweep(const Geometry& geometry, const auto& update) {
    for (std::int64_t site = 0; site < sites_; ++site, ++time_) {
      const bool marked = marks_.front() == time_;
      if (marked) marks_.pop();
      if (geometry.is_free(site)) {
        update(site, Draw{marked, uniforms_.v(time_)});
      }
    }
  }

 private:
  MarkTimes marks_;
  std::int64_t sites_;
  Uniforms uniforms_;
  std::int64_t time_ = 0;
};

/// A source that takes one word of a generator for each draw. In random order it takes another
/// word before that, to choose the site.
template <class Words, KernelStream kStream>
class PlainSource {
 public:
  static constexpr auto kMarks = UpdateTable::Marks::never;

  PlainSource(const Parameters& model, const Geometry& geometry, double /*mark_rate*/)
      : updates_(geometry.free_count()), random_(model.order == Order::random) {
    if (updates_ < geometry.site_count()) free_sites_ = geometry.free_sites();
  }

  void seek(StreamKey key, std::int64_t sweep) {
    words_ = Words(kernel_seeds(key, kStream).low);
    words_.discard(static_cast<std::uint64_t>(sweep) * updates_ * (random_ ? 2 : 1));
  }

  /// Calls update(site, draw) for each update of the next sweep.
  void sweep(const Geometry& /*geometry*/, const auto& update) {
    for (std::int64_t step = 0; step < updates_; ++step) {
      const std::int64_t rank = random_ ? uniform_below(words_(), updates_) : step;
      update(free_sites_.empty() ? rank : free_sites_[rank], Draw{.v = words_() >> 1U});
    }
  }

 private:
  std::int64_t updates_;  ///< in a sweep
  bool random_;
  std::vector<std::uint32_t> free_sites_;  ///< left empty if every site is free, to save memory
  Words words_;
};

/// A source for random order, with the draws that the general kernel uses too.
class RandomSource {
 public:
  static constexpr auto kMarks = UpdateTable::Marks::never;

  RandomSource(const Parameters& /*model*/, const Geometry& geometry, double /*mark_rate*/)
      : free_sites_(geometry.free_sites()) {}

  void seek(StreamKey key, std::int64_t sweep) {
    updates_ = RandomUpdates(key, std::ssize(free_sites_), sweep);
  }

  /// Calls update(site, draw) for each update of the next sweep.
  void sweep(const Geometry& /*geometry*/, const auto& update) {
    const std::int64_t count = std::ssize(free_sites_);
    for (std::int64_t step = 0; step < count; ++step) {
      const std::uint64_t word = updates_.words()[step];
      update(free_sites_[uniform_below(word, count)], Draw{.v = updates_.v(step, word)});
    }
    updates_.skip(count);
  }

 private:
  std::vector<std::uint32_t> free_sites_;
  RandomUpdates updates_;
};

/// Updates a site of any model.
class AnyUpdate {
 public:
  AnyUpdate(const Parameters& model, UpdateTable::Marks /*marks*/, const Geometry& /*geometry*/)
      : model_(model), rule_(model) {}

  static double mark_rate() { return 0; }
  void begin_sweep(std::int64_t sweep) { rule_.set(bond_energy(model_), field_at(model_, sweep)); }

  State next(const State* lattice, std::int64_t site, const Geometry& geometry, Draw draw) const {
    std::array<State, kMostNeighbours> around{};
    std::size_t count = 0;
    for (const std::int64_t other : geometry.neighbours(site)) {
      if (other != kNoSite) around[count++] = lattice[other];
    }
    return rule_.next(lattice[site], {around.data(), count}, draw.v);
  }

 private:
  Parameters model_;
  SiteRule rule_;
};

/// Updates a site of the square lattice in a constant field, as that lattice's own kernels do.
class SquareUpdate {
 public:
  SquareUpdate(const Parameters& model, UpdateTable::Marks marks, const Geometry& geometry)
      : table_(model, marks, geometry) {}

  [[nodiscard]] double mark_rate() const { return table_.mark_rate(); }
  static void begin_sweep(std::int64_t /*sweep*/) {}

  State next(const State* lattice, std::int64_t site, const Geometry& geometry, Draw draw) const {
    return table_.next(Neighbourhood::at(lattice, site, geometry), draw);
  }

 private:
  UpdateTable table_;
};

template <class Source, class Update>
class ReferenceKernel final : public Kernel {
 public:
  ReferenceKernel(const Parameters& model, const Layout& layout)
      : Kernel(model, layout),
        update_(model, Source::kMarks, geometry()),
        source_(model, geometry(), update_.mark_rate()) {}

  void load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) override {
    if (lattice.data() != lattice_.data()) lattice_.assign(lattice.begin(), lattice.end());
    geometry().restore_fixed_sites(lattice_);
    source_.seek(key, sweep);
    sweep_ = sweep;
    counts_.assign(model().q, 0);
    for (std::int64_t site = 0; site < geometry().site_count(); ++site) {
      if (geometry().is_free(site)) ++counts_[lattice_[site]];
    }
  }

  void advance(std::int64_t last, Window window) override {
    do {
      update_.begin_sweep(sweep_ + 1);
      source_.sweep(geometry(), [this](std::int64_t site, Draw draw) { update(site, draw); });
    } while (++sweep_ < last && window.contains(remaining()));
  }

  [[nodiscard]] std::int64_t sweep() const override { return sweep_; }
  [[nodiscard]] std::int64_t remaining() const override { return counts_[initial_state(model())]; }
  std::span<const std::int64_t> counts() override { return counts_; }
  std::span<const State> lattice() override { return lattice_; }

 private:
  void update(std::int64_t site, Draw draw) {
    const State before = lattice_[site];
    const State after = update_.next(lattice_.data(), site, geometry(), draw);
    if (after == before) return;
    lattice_[site] = after;
    --counts_[before];
    ++counts_[after];
  }

  Update update_;
  Source source_;
  std::vector<State> lattice_;
  std::vector<std::int64_t> counts_;
  std::int64_t sweep_ = 0;
};

using LcgSource = PlainSource<Lcg16807, KernelStream::lcg16807>;
using SequentialReference = ReferenceKernel<SequentialSource, SquareUpdate>;
using RandomReference =
    ReferenceKernel<PlainSource<SplitMix, KernelStream::random_plain>, SquareUpdate>;
using LcgReference = ReferenceKernel<LcgSource, SquareUpdate>;

}  // namespace pottsnuc
