#include "free_energy_table.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <vector>

#include "methods/free_energy/curve.hpp"
#include "methods/free_energy/free_energy_sampler.hpp"
#include "model/generators.hpp"
#include "timing.hpp"

namespace pottsnuc {
namespace {

constexpr int kBarrierSide = 32;
constexpr int kBarrierSites = kBarrierSide * kBarrierSide;
constexpr Parameters kBarrierModel{2, kBarrierSide, 0.66103, 0.133333};
/// The bins of cluster sizes. The barrier is read from the last but one, which is centred on it.
constexpr std::array kBinEdges{6, 9, 14, 21, 30, 42, 57, 76, 99, 126, 144, 161};

/// One window of plain umbrella sampling: Metropolis sweeps of the whole periodic lattice, each of
/// which is undone if the largest cluster has left the window.
class UmbrellaWindow {
 public:
  /// The window covers two bins. Window -1 has no lower wall, and gives the absolute scale.
  explicit UmbrellaWindow(int bin)
      : low_(bin < 0 ? 0 : kBinEdges.at(bin)),
        middle_(kBinEdges.at(bin + 1)),
        high_(kBinEdges.at(bin + 2)),
        largest_(low_),
        random_(SplitMix(bin + 1)()) {
    const int width = static_cast<int>(std::sqrt(low_)) + 1;
    for (int site = 0; site < low_; ++site) spins_[site / width * kBarrierSide + site % width] = 1;
    const double bond = std::log(1 + std::sqrt(2)) / kBarrierModel.temperature;
    for (int up = 0; up <= 4; ++up) {
      const double gain = bond * (2 * up - 4) + kBarrierModel.field;
      flips_[0][up] = static_cast<std::uint64_t>(std::min(1.0, std::exp(gain)) * 0x1p63);
      flips_[1][up] = static_cast<std::uint64_t>(std::min(1.0, std::exp(-gain)) * 0x1p63);
    }
  }

  /// Makes some sweeps, and returns the share of them that ended in the upper bin.
  double upper_share(int sweeps) {
    int upper = 0;
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      const Spins before = spins_;
      // A sweep that may be undone must be reversible, so its direction is random.
      const int reverse = (random_() & 1U) != 0 ? kBarrierSites - 1 : 0;
      for (int index = 0; index < kBarrierSites; ++index) {
        const int site = index ^ reverse;
        int up = 0;
        for (const int other : neighbours_of(site)) up += spins_[other];
        if (random_() >> 1U < flips_[spins_[site]][up]) spins_[site] ^= 1U;
      }
      if (const int largest = largest_cluster(); low_ <= largest && largest < high_) {
        largest_ = largest;
      } else {
        spins_ = before;
      }
      upper += largest_ >= middle_ ? 1 : 0;
    }
    return static_cast<double>(upper) / sweeps;
  }

 private:
  using Spins = std::array<std::uint8_t, kBarrierSites>;

  static std::array<int, 4> neighbours_of(int site) {
    constexpr int kColumn = kBarrierSide - 1;
    const int row = site & ~kColumn;
    return {row | ((site + 1) & kColumn), row | ((site - 1) & kColumn),
            (site + kBarrierSide) & (kBarrierSites - 1),
            (site - kBarrierSide) & (kBarrierSites - 1)};
  }

  int largest_cluster() {
    Spins left = spins_;
    int largest = 0;
    for (int first = 0; first < kBarrierSites; ++first) {
      if (left[first] == 0) continue;
      left[first] = 0;
      queue_[0] = first;
      int size = 1;
      for (int next = 0; next < size; ++next) {
        for (const int other : neighbours_of(queue_[next])) {
          if (left[other] == 0) continue;
          left[other] = 0;
          queue_[size++] = other;
        }
      }
      largest = std::max(largest, size);
    }
    return largest;
  }

  int low_, middle_, high_, largest_;
  SplitMix random_;
  Spins spins_{};
  std::array<int, kBarrierSites> queue_{};
  std::array<std::array<std::uint64_t, 5>, 2> flips_{};
};

struct TimedBarrier {
  double seconds = 0;
  double barrier = 0;
  double error = 0;

  [[nodiscard]] double seconds_to_target() const { return seconds * std::pow(error / 0.06, 2); }
};

/// Chains the ratios of neighbouring bins. shares[window] has one value for each round.
void chain_windows(const std::vector<std::vector<double>>& shares, TimedBarrier& result) {
  const std::size_t bin = kBinEdges.size() - 3;
  double variance = 0;
  double weight = 1;  // of a bin, relative to the lattices whose clusters are all below the first
  double total = 1;
  for (std::size_t window = 0; window <= bin; ++window) {
    const auto rounds = static_cast<double>(shares[window].size());
    double mean = 0;
    double squares = 0;
    for (const double share : shares[window]) mean += share / rounds;
    for (const double share : shares[window]) squares += std::pow(share - mean, 2);
    weight *= mean / (1 - mean);
    total += weight;
    variance += squares / (rounds * (rounds - 1)) / std::pow(mean * (1 - mean), 2);
  }
  result.barrier = std::log(kBarrierSites * (kBinEdges[bin + 1] - kBinEdges[bin]) * total / weight);
  result.error = std::sqrt(variance);
}

}  // namespace

void print_free_energy_table() {
  constexpr int kRounds = 64;
  constexpr int kSweeps = 6000;
  RunSettings settings;
  settings.model = kBarrierModel;
  settings.layout.boundary = Boundary::periodic;
  const auto sampler = free_energy::make_free_energy_sampler(settings, kBinEdges.back() - 1);
  std::vector<free_energy::Measurement> replicas(kRounds);
  std::vector<UmbrellaWindow> windows;
  for (int bin = -1; bin + 2 < std::ssize(kBinEdges); ++bin) {
    windows.emplace_back(bin).upper_share(kSweeps);
  }
  std::vector<std::vector<double>> shares(windows.size());

  // The two take turns, so that both meet the same clock speeds and the same load from outside.
  TimedBarrier plain;
  TimedBarrier tagged;
  for (int round = 0; round < kRounds; ++round) {
    const double start = processor_time();
    for (std::size_t k = 0; k < windows.size(); ++k)
      shares[k].push_back(windows[k].upper_share(kSweeps));
    const double middle = processor_time();
    decode(run_to_end(*sampler, {run_key(Seed{1}, kBarrierModel, round)}).extras.result,
           replicas[round]);
    plain.seconds += middle - start;
    tagged.seconds += processor_time() - middle;
  }
  chain_windows(shares, plain);
  const free_energy::Curve curve = free_energy::pooled_curve(replicas);
  const std::size_t peak = free_energy::peak_size(curve.energies);
  tagged.barrier = curve.energies[peak];
  tagged.error = curve.errors[peak];

  std::puts("| Method | Barrier / kT | CPU-seconds | CPU-seconds for 0.06 kT | Speed-up |");
  std::puts("|---|---|---|---|---|");
  for (const auto& [name, result] :
       {std::pair{"plain umbrella sampling", plain}, {"`free-energy`", tagged}}) {
    std::printf("| %s | %.3f ± %.3f | %.1f | %.2f | %.1f |\n", name, result.barrier, result.error,
                result.seconds, result.seconds_to_target(),
                plain.seconds_to_target() / result.seconds_to_target());
  }
}

}  // namespace pottsnuc
