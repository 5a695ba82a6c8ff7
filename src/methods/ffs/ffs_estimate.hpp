#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "sampling/archive.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc {

enum class OrderParameter : std::uint8_t { automatic, spins, droplet };

template <>
inline constexpr std::array<std::string_view, 3> kNames<OrderParameter>{"auto", "spins", "droplet"};

/// The user's settings for forward flux. Zero or empty leaves the choice to the program.
struct FfsSettings {
  static constexpr std::string_view kName = "ffs";
  static constexpr std::int64_t kMaxTrials = 10'000'000;

  OrderParameter order_parameter = OrderParameter::automatic;
  std::int64_t basin = 0;
  std::vector<std::int64_t> interfaces;
  std::int64_t trials = 0;
  std::int64_t droplets = 4;  ///< critical droplets to look for in each estimate; 0 is none

  bool operator==(const FfsSettings&) const = default;
  void serialize(auto& archive) { archive(order_parameter, basin, interfaces, trials, droplets); }
};

/// The step from one interface to the next.
struct FfsStage {
  std::int64_t interface = 0;  ///< where its trials start
  std::int64_t target = 0;     ///< what they must reach
  std::int64_t trials = 0;
  std::int64_t successes = 0;
  double probability = 0;

  void serialize(auto& archive) { archive(interface, target, trials, successes, probability); }
  void columns(auto&& column) {
    column("interface", interface);
    column("target", target);
    column("trials", trials);
    column("successes", successes);
    column("probability", probability);
  }
};

/// A lattice whose measured chance to grow is near one half.
struct CriticalDroplet {
  std::int64_t size = 0;  ///< sites in its largest droplet
  std::int64_t trials = 0;
  double committor = 0;
  Bytes lattice;  ///< packed

  void serialize(auto& archive) { archive(size, trials, committor, lattice); }
  void columns(auto&& column) {
    column("size", size);
    column("trials", trials);
    column("committor", committor);
  }
};

/// One independent forward-flux estimate of the nucleation rate.
struct FfsEstimate {
  static constexpr double kNotMeasured = std::numeric_limits<double>::quiet_NaN();

  double rate = 0;  ///< per sweep; the flux times the stages' probabilities
  double flux = 0;  ///< crossings of the first interface per sweep
  OrderParameter order_parameter = OrderParameter::spins;
  std::int64_t basin = 0;
  double critical_size = 0;    ///< of the droplets from which half of the trials go on to decay
  double growth_time = 0;      ///< sweeps from there to the threshold
  bool no_barrier = false;     ///< growth is slow, and many first crossings lead to a decay
  bool slow_growth = false;    ///< growth takes over 5% of 1/rate
  bool large_droplet = false;  ///< the critical droplet is near the edges or the threshold
  std::vector<FfsStage> stages;
  std::vector<CriticalDroplet> droplets;
  /// ⟨t⟩ times `rate`. It exceeds 1 if the trials spend time in states that the flux run missed.
  double time_factor = kNotMeasured;
  double transit_time = kNotMeasured;  ///< sweeps from the first interface to the threshold
  double rise_time = kNotMeasured;     ///< sweeps from the start to a typical lattice of the basin
  bool stalled = false;                ///< a trial did not end, so there is no result

  void serialize(auto& archive) {
    archive(rate, flux, order_parameter, basin, critical_size, growth_time, no_barrier, slow_growth,
            large_droplet, stages, droplets, time_factor, transit_time, rise_time, stalled);
  }
  void columns(auto&& column) {
    column("rate", rate);
    column("flux", flux);
    column("order_parameter", order_parameter);
    column("basin", basin);
    column("critical_size", critical_size);
    column("growth_time", growth_time);
    column("no_barrier", no_barrier);
    column("slow_growth", slow_growth);
    column("large_droplet", large_droplet);
    column("time_factor", time_factor);
    column("transit_time", transit_time);
    column("rise_time", rise_time);
    column("stalled", stalled);
  }
};

}  // namespace pottsnuc
