// The reference kernel: the algorithm of the original paper, with no shortcut. A sweep makes one
// update for each free site, and every update is carried out. The other kernels are tested against
// this one.
#pragma once

#include <cstdint>
#include <vector>

#include "kernel/kernel.hpp"
#include "model/sequential_stream.hpp"

namespace pottsnuc {

/// A source of random numbers for sequential order, with the draws that the fast kernels use too.
/// Each site has a draw in each sweep, which is unused unless the site is free.
class SequentialSource {
 public:
  static constexpr auto kMarks = UpdateTable::Marks::where_rare;

  SequentialSource(const Parameters& /*model*/, const Geometry& geometry, const UpdateTable& table)
      : marks_(table.mark_rate(), geometry.site_count()), sites_(geometry.site_count()) {}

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

  PlainSource(const Parameters& model, const Geometry& geometry, const UpdateTable& /*table*/)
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

template <class Source>
class ReferenceKernel final : public Kernel {
 public:
  ReferenceKernel(const Parameters& model, const Layout& layout)
      : Kernel(model, layout),
        table_(model, Source::kMarks, geometry()),
        source_(model, geometry(), table_) {}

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
    const State after = table_.next(Neighbourhood::at(lattice_.data(), site, geometry()), draw);
    if (after == before) return;
    lattice_[site] = after;
    --counts_[before];
    ++counts_[after];
  }

  UpdateTable table_;
  Source source_;
  std::vector<State> lattice_;
  std::vector<std::int64_t> counts_;
  std::int64_t sweep_ = 0;
};

using SequentialReference = ReferenceKernel<SequentialSource>;
using RandomReference = ReferenceKernel<PlainSource<SplitMix, KernelStream::random_plain>>;
using LcgReference = ReferenceKernel<PlainSource<Lcg16807, KernelStream::lcg16807>>;

}  // namespace pottsnuc
