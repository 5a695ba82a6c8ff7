// One replica of method large-lattice: the nucleation rate on a small lattice, and runs on the full
// one. docs/methods/large-lattice.md derives the estimate.
#pragma once

#include "methods/method.hpp"

namespace pottsnuc::large_lattice {

/// What a replica runs on the full lattice.
enum class FullRuns : std::uint8_t {
  none,     ///< other replicas measure the growth
  bounded,  ///< growth is too short to be worth measuring
  scaled,   ///< like `planted`, but on a smaller lattice, from which the time is scaled up
  planted,  ///< a droplet is planted at the sweep `lag`, so the wait is left out
  plain,    ///< the wait is so short that ordinary direct runs are about as cheap
};

struct Replica {
  std::int32_t small_size = 0;
  /// The nucleation rate per site on the small lattice, or NaN if its method found none.
  double rate = kUnknown;
  double rate_spread = 0;         ///< the relative standard deviation that the method expects
  std::int64_t fewest_rates = 1;  ///< the replicas that it needs for an honest error
  double lag = 0;                 ///< the sweeps from the basin to the small lattice's threshold
  FullRuns full_runs = FullRuns::none;
  std::int64_t runs = 0;
  double mean_time = 0;  ///< of those runs; if `bounded`, the middle of the possible range
  double squares = 0;    ///< the sum of their squared deviations from that mean
  double work = 0;       ///< modelled, for the small lattice

  void serialize(auto& archive) {
    archive(small_size, rate, rate_spread, fewest_rates, lag, full_runs, runs, mean_time, squares,
            work);
  }
  void columns(auto&& column) {
    column("small_size", small_size);
    column("rate", rate);
    column("rate_spread", rate_spread);
    column("fewest_rates", fewest_rates);
    column("lag", lag);
    column("full_runs", full_runs);
    column("runs", runs);
    column("mean_time", mean_time);
    column("squares", squares);
    column("work", work);
  }
};

/// The number of sites on the small lattice.
double small_sites(const Parameters& model, const Replica& replica);

/// The times on the full lattice that follow from a measurement on the small one.
struct Scales {
  Scales(const RunSettings& settings, const Replica& replica);

  /// The scatter of a planted run's time. Where planting is used, it is less than this.
  [[nodiscard]] static double spread_of_growth(double growth) { return 0.2 * growth; }

  double wait;
  /// An upper bound on the time of a planted run, since a droplet's edge only gains speed.
  double longest_growth;
  double likely_growth;
  int run_size;                        ///< the side of the lattice for those runs
  double run_work;                     ///< modelled, of one of them
  FullRuns runs;                       ///< never `none`
  std::int64_t planting_interval = 1;  ///< one in so many replicas makes a planted run
};

/// The smallest lattice with room for a droplet that is sure to grow, or the point's own lattice if
/// that is no larger. Its method is the one that measures the rate there.
RunSettings small_lattice(const RunSettings& settings);

/// The methods that small_lattice() can have.
std::vector<const Method*> rate_methods();

std::unique_ptr<Sampler> make_sampler(const RunSettings& settings);

}  // namespace pottsnuc::large_lattice

template <>
inline constexpr std::array<std::string_view, 5>
    pottsnuc::kNames<pottsnuc::large_lattice::FullRuns>{"none", "bounded", "scaled", "planted",
                                                        "plain"};
