#pragma once

#include <algorithm>
#include <vector>

#include "kernel/kernel.hpp"
#include "kernel/reference_draws.hpp"

namespace pottsnuc {

/// The paper's algorithm: a sweep is N updates, and each one is carried out.
template <class Source>
class ReferenceKernel final : public Kernel {
 public:
  explicit ReferenceKernel(const Parameters& model)
      : Kernel(model), table_(model, Source::kMarks), source_(model, table_) {}

  void advance(std::int64_t last, Window window) override {
    do {
      for (std::int64_t step = 0; step < site_count(model()); ++step) {
        const auto [site, draw] = source_.next(step);
        const State before = lattice_[site];
        const State after =
            table_.next(Neighbourhood::at(lattice_.data(), site, model().size), draw);
        if (after == before) continue;
        lattice_[site] = after;
        --counts_[before];
        ++counts_[after];
      }
    } while (++sweep_ < last && window.contains(remaining()));
  }

  void start(StreamKey key) override {
    lattice_.assign(site_count(model()), initial_state(model()));
    begin(key, 0);
  }

  void load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) override {
    if (lattice.data() != lattice_.data()) lattice_.assign(lattice.begin(), lattice.end());
    begin(key, sweep);
  }

  [[nodiscard]] std::int64_t sweep() const override { return sweep_; }
  [[nodiscard]] std::int64_t remaining() const override { return counts_[initial_state(model())]; }
  std::span<const std::int64_t> counts() override { return counts_; }
  std::span<const State> lattice() override { return lattice_; }

 private:
  void begin(StreamKey key, std::int64_t sweep) {
    source_.seek(key, sweep);
    sweep_ = sweep;
    counts_.assign(model().q, 0);
    for (const State state : lattice_) ++counts_[state];
  }

  UpdateTable table_;
  Source source_;
  std::vector<State> lattice_;
  std::vector<std::int64_t> counts_;
  std::int64_t sweep_ = 0;
};

}  // namespace pottsnuc
