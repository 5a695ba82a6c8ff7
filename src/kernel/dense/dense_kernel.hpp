#pragma once

#include <vector>

#include "kernel/dense/routines.hpp"
#include "kernel/kernel.hpp"

namespace pottsnuc {

/// Sequential order, for lattices on which most sites may change. It carries out every update, in
/// vectors, at a cost that hardly depends on q, the temperature or the lattice.
class DenseKernel final : public Kernel {
 public:
  DenseKernel(const Parameters& model, const Layout& layout);

  void load(StreamKey key, std::int64_t sweep, std::span<const State> lattice) override;
  void advance(std::int64_t last, Window window) override;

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
