#pragma once

#include <cstdint>

#include "kernel/dense/workspace.hpp"

namespace pottsnuc {

/// The inner loops of the dense kernel, compiled for one instruction set. All sets give the same
/// results.
struct DenseRoutines {
  void (*sweep)(const DenseRules&, const DenseDraws&, DenseWorkspace&);
  std::int64_t (*count_equal)(const State* states, std::int64_t count, State wanted);
};

/// Those for the best instruction set that this CPU has.
DenseRoutines best_dense_routines();

}  // namespace pottsnuc
