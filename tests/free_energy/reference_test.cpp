// ΔG(n) against a separate program, and the attachment rate against an exact value.

#include <cmath>
#include <map>
#include <numeric>

#include "free_energy/support.hpp"
#include "methods/free_energy/attachment.hpp"

namespace pottsnuc::free_energy {
namespace {

/// The known values come from plain umbrella sampling of the whole periodic lattice: an unbiased
/// run for small n, then hard windows on the size of the largest cluster, up to 160 sites.
void expect_umbrella_curve(const Parameters& model, int replicas,
                           const std::map<std::size_t, Measured>& known) {
  const Curve curve = pooled_curve(measure(settings_of(model), 160, replicas));
  ASSERT_EQ(curve.energies.size(), 161U);
  for (const auto& [n, value] : known) {
    SCOPED_TRACE(n);
    expect_sharp_agreement({curve.energies[n], curve.errors[n]}, value);
  }
  EXPECT_TRUE(passes_peak(curve.energies));
}

TEST(UmbrellaSampling, GivesTheSameIsingCurve) {
  expect_umbrella_curve({2, 32, 0.66103, 0.133333}, 8,
                        {{1, {5.239, 0.001}},
                         {2, {7.097, 0.001}},
                         {3, {8.550, 0.001}},
                         {5, {10.290, 0.006}},
                         {10, {13.095, 0.031}},
                         {20, {16.376, 0.038}},
                         {50, {20.918, 0.048}},
                         {100, {23.513, 0.052}},
                         {134, {23.873, 0.058}},
                         {160, {23.736, 0.064}}});
}

TEST(UmbrellaSampling, GivesTheSameCurveWithCompetingStates) {
  expect_umbrella_curve({3, 32, 0.7, -0.17}, 8,
                        {{1, {4.846, 0.001}},
                         {2, {6.834, 0.001}},
                         {3, {8.388, 0.002}},
                         {5, {10.248, 0.005}},
                         {10, {13.203, 0.012}},
                         {20, {16.567, 0.017}},
                         {50, {20.972, 0.029}},
                         {100, {22.773, 0.047}},
                         {160, {21.716, 0.068}}});
}

// In a cold channel one site wide and at zero field, each end of a cluster advances and retreats
// with probability 1/2 at each heat-bath update. So the size gains a variance of 2 in each sweep in
// random order, and the attachment rate is exactly 1.
TEST(AttachmentRate, IsThatOfARandomWalkInAChannel) {
  constexpr int kSide = 40;
  std::vector<State> states(std::size_t{kSide} * kSide, kVacancy);
  std::fill_n(states.begin(), kSide, 0);
  const RunSettings settings = settings_of({2, kSide, 0.05, 0, Rule::heat_bath, Order::random},
                                           {Boundary::periodic, Grid(states), {}});
  TaggedLattice::Contents start{states, std::vector<std::uint32_t>(20)};
  std::iota(start.cluster.begin(), start.cluster.end(), 0);
  std::fill_n(start.states.begin(), 20, 1);

  AttachmentTrials trials(settings);
  std::vector<double> rates;
  for (std::uint32_t batch = 0; batch < 50; ++batch) {
    AttachmentTally tally;
    for (int trial = 0; trial < 1000; ++trial) {
      trials.run(start, 4, derive_key({}, Purpose::attachment, batch, trial), tally);
    }
    rates.push_back(static_cast<double>(tally.squared_change) /
                    static_cast<double>(2 * tally.sweeps));
  }
  expect_sharp_agreement(mean_of(rates), {1});
}

}  // namespace
}  // namespace pottsnuc::free_energy
