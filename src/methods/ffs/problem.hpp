// What all forward-flux estimates of one point have in common.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

#include "methods/ffs/ffs_estimate.hpp"
#include "sampling/sampler.hpp"
#include "sampling/work_model.hpp"

namespace pottsnuc::ffs {

/// A value of the order parameter. Every decayed lattice has the level Problem::decayed.
using Level = std::int64_t;

struct Problem {
  explicit Problem(const RunSettings& settings);

  /// An error whose message names the point.
  [[nodiscard]] SamplingError error(const std::string& what) const;

  Parameters model;
  FfsSettings overrides;
  Start start;
  WorkModel work;  ///< of the kernel in use
  /// Of the fast kernel in place of the reference kernel. Designs rest on it, so that kernels with
  /// the same stream give the same estimates.
  WorkModel design_work;
  std::int64_t free_sites;
  Level decayed;  ///< the number of sites that have left the metastable phase at the threshold
  /// About how many sweeps the smallest fluctuations last. It is the unit of the lengths of runs.
  std::int64_t fluctuation_time;
  OrderParameter order_parameter;  ///< never automatic
};

}  // namespace pottsnuc::ffs
