#pragma once

#include <cstdint>
#include <vector>

#include "sampling/archive.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc {

/// The step from one interface to the next.
struct FfsStage {
  std::int64_t interface = 0;  ///< where its trials start
  std::int64_t target = 0;     ///< what they must reach
  std::int64_t trials = 0;
  std::int64_t successes = 0;
  double probability = 0;

  void serialize(auto& archive) { archive(interface, target, trials, successes, probability); }
};

/// A lattice whose measured chance to grow is near one half.
struct CriticalDroplet {
  std::int64_t size = 0;  ///< sites in its largest droplet
  std::int64_t trials = 0;
  double committor = 0;
  Bytes lattice;  ///< packed

  void serialize(auto& archive) { archive(size, trials, committor, lattice); }
};

/// One independent forward-flux estimate of the nucleation rate.
struct FfsEstimate {
  double rate = 0;  ///< a sweep; the flux times the stages' probabilities
  double flux = 0;  ///< crossings of the first interface, a sweep
  OrderParameter order_parameter = OrderParameter::spins;
  std::int64_t basin = 0;
  double critical_size = 0;  ///< the order parameter at which half of the trials decay for good
  double growth_time = 0;    ///< sweeps from there to the threshold
  // Reasons why 1/rate may not be a nucleation time.
  bool no_barrier = false;
  bool slow_growth = false;
  bool large_droplet = false;
  std::vector<FfsStage> stages;
  std::vector<CriticalDroplet> droplets;

  void serialize(auto& archive) {
    archive(rate, flux, order_parameter, basin, critical_size, growth_time, no_barrier, slow_growth,
            large_droplet, stages, droplets);
  }
};

}  // namespace pottsnuc
