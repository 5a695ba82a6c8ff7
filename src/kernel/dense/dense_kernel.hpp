// The dense kernel: sequential order on a disordered lattice, where few sites are quiet and so
// little can be skipped. It carries out every update, a vector of sites at a time, at a cost that
// hardly depends on q, the temperature or the configuration.
//
// Only the left neighbour prevents a row from being updated in parallel. So the kernel first makes
// the random choices of all sites without it (model/dense_rules.hpp), which leaves each site's new
// state as a function of its left neighbour's. It then applies these functions to the whole row
// repeatedly until nothing changes. That fixed point is the result of the sequential sweep.
//
// It supports helical (stream dense-1) and periodic (dense-periodic-1) lattices whose sites are all
// free.
#pragma once

#include <cstdint>
#include <vector>

#include "kernel/dense/workspace.hpp"
#include "kernel/kernel.hpp"

namespace pottsnuc {

/// The inner loops, compiled for one instruction set. All instruction sets give the same results.
struct DenseRoutines {
  void (*sweep)(const DenseRules&, const DenseDraws&, DenseWorkspace&);
  std::int64_t (*count_equal)(const State* states, std::int64_t count, State wanted);
};

/// The routines for the best instruction set that this CPU has.
DenseRoutines best_dense_routines();

class DenseKernel final : public Kernel {
 public:
  DenseKernel(const Parameters& model, const Layout& layout);

  void load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) override;
  void advance(std::int64_t last, Window window) override;

  bool change_conditions(const Parameters& changed) override {
    rules_ = DenseRules(changed);
    return true;
  }
  [[nodiscard]] std::int64_t sweep() const override { return sweep_; }
  [[nodiscard]] std::int64_t remaining() const override;
  std::span<const std::int64_t> counts() override;
  std::span<const State> lattice() override;

 private:
  DenseRoutines routines_;
  DenseRules rules_;
  DenseWorkspace space_;
  StreamKey key_;
  std::int64_t sweep_ = 0;
  std::vector<std::int64_t> counts_;
};

}  // namespace pottsnuc
