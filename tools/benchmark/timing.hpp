#pragma once

#include <cstdint>
#include <functional>

#include "kernel/kernel.hpp"

namespace pottsnuc {

/// Does a piece of work, and gives the number of site updates that it stands for.
using Workload = std::function<double()>;

/// Whole runs, each until half the lattice has decayed.
Workload whole_runs(const Parameters& model, KernelKind kind);

/// Runs of a fixed number of sweeps.
Workload fixed_runs(const Parameters& model, KernelKind kind, std::int64_t sweeps);

/// The yardstick: whole heat-bath runs in sequential order, by a plain table-driven program.
Workload baseline_runs(const Parameters& model);

struct Comparison {
  double first = 0;  ///< updates/ns
  double second = 0;
};

/// The two take turns, so that both meet the same clock speeds and the same load from outside.
Comparison compare(const Workload& first, const Workload& second, double seconds_each);

}  // namespace pottsnuc
