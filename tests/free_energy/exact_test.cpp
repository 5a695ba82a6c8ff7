// ΔG(n) against sums over all states of tiny lattices, and the coverage of its errors.

#include <algorithm>
#include <cmath>
#include <string>

#include "free_energy/support.hpp"
#include "model/rules.hpp"

namespace pottsnuc::free_energy {
namespace {

/// The sizes of the clusters of stable states, found without the program's own cluster finder.
std::vector<int> cluster_sizes(const Parameters& model, const Geometry& geometry,
                               std::vector<State> lattice) {
  const auto stable = [&](State state) {
    return state != kVacancy && (model.field > 0 ? state == 1 : state != 1);
  };
  std::vector<int> sizes;
  for (std::int64_t first = 0; first < geometry.site_count(); ++first) {
    const State state = lattice[first];
    if (!geometry.is_free(first) || !stable(state)) continue;
    std::vector<std::int64_t> sites{first};
    lattice[first] = kVacancy;
    for (std::size_t next = 0; next < sites.size(); ++next) {
      for (const std::int64_t site : geometry.neighbours(sites[next])) {
        if (site == kNoSite || !geometry.is_free(site) || lattice[site] != state) continue;
        lattice[site] = kVacancy;
        sites.push_back(site);
      }
    }
    sizes.push_back(static_cast<int>(sites.size()));
  }
  return sizes;
}

double boltzmann_weight(const Parameters& model, const Geometry& geometry,
                        const std::vector<State>& lattice) {
  const double bond = bond_energy(model);
  double exponent = 0;
  for (std::int64_t site = 0; site < geometry.site_count(); ++site) {
    if (lattice[site] == 1) exponent += model.field;
    for (const std::int64_t other : geometry.neighbours(site)) {
      if (other != kNoSite && lattice[other] == lattice[site]) exponent += bond / 2;
    }
  }
  return std::exp(exponent);
}

std::vector<double> enumerated_energies(const RunSettings& settings, int largest) {
  const Geometry geometry = settings.geometry();
  const std::vector<std::uint32_t> free_sites = geometry.free_sites();
  const auto states = static_cast<std::int64_t>(std::pow(settings.model.q, free_sites.size()));
  std::vector<State> lattice = geometry.initial_lattice();
  std::vector<double> clusters(largest + 1);
  for (std::int64_t index = 0; index < states; ++index) {
    std::int64_t digits = index;
    for (const std::uint32_t site : free_sites) {
      lattice[site] = static_cast<State>(digits % settings.model.q);
      digits /= settings.model.q;
    }
    const std::vector<int> sizes = cluster_sizes(settings.model, geometry, lattice);
    if (std::ranges::any_of(sizes, [&](int size) { return size > largest; })) continue;
    const double weight = boltzmann_weight(settings.model, geometry, lattice);
    clusters[0] += weight * static_cast<double>(free_sites.size());
    for (const int size : sizes) clusters[size] += weight;
  }
  std::vector<double> energies(clusters.size());
  for (int n = 1; n <= largest; ++n) energies[n] = -std::log(clusters[n] / clusters[0]);
  return energies;
}

struct TinyLattice {
  std::string name;
  int q = 2;
  double temperature = 0;
  double field = 0;
  Boundary boundary = Boundary::periodic;
  std::string rows;  ///< as layout_from_rows() reads them
  int largest = 0;
  int replicas = 0;

  [[nodiscard]] RunSettings settings() const {
    return settings_of({q, static_cast<int>(rows.find('/')), temperature, field},
                       layout_from_rows(boundary, rows));
  }
  [[nodiscard]] std::vector<Measurement> run() const {
    return measure(settings(), largest, replicas);
  }
};

void expect_enumerated_curve(const RunSettings& settings, int largest,
                             std::span<const Measurement> replicas, double largest_error) {
  const std::vector<double> exact = enumerated_energies(settings, largest);
  const Curve curve = pooled_curve(replicas);
  ASSERT_EQ(curve.energies.size(), exact.size());
  for (int n = 1; n <= largest; ++n) {
    EXPECT_NEAR(curve.energies[n], exact[n], kSigmas * curve.errors[n]) << "n = " << n;
    EXPECT_LT(curve.errors[n], largest_error) << "n = " << n;
  }
}

// The lattices are warm, so that the background matters and often meets the limit on its clusters.
// Each has enough replicas to show an error of 2% in ⟨N(n)⟩, which is 0.02 kT.
const TinyLattice kHelical{"Helical", 2,  0.9, 0.3, Boundary::helical, "1111/1111/1111/1111",
                           7,         240};
const std::vector<TinyLattice> kTinyLattices{
    {"WallVacancyAndPinnedSites", 2, 0.8, 0.3, Boundary::open, "1111/1b11/1101/a111", 5, 640}};
const std::vector<TinyLattice> kCostlyTinyLattices{
    {"CompetingStates", 3, 1.1, -0.4, Boundary::periodic, "222/222/222", 4, 200},
    {"ThirdStateAndWall", 3, 1.2, 0.5, Boundary::open, "111/111/111", 5, 1000},
    {"RingAroundAVacancy", 2, 0.8, 0.2, Boundary::open, "111/101/111", 8, 700},
    {"PinnedInTwoStableStates", 4, 0.9, -0.3, Boundary::open, "a22/222/22c", 4, 2000}};

class Enumeration : public testing::TestWithParam<TinyLattice> {};

TEST_P(Enumeration, AgreesWithTheSampledCurve) {
  expect_enumerated_curve(GetParam().settings(), GetParam().largest, GetParam().run(),
                          0.02 / kSigmas);
}

const auto kTinyName = [](const auto& tested) { return tested.param.name; };
INSTANTIATE_TEST_SUITE_P(Tiny, Enumeration, testing::ValuesIn(kTinyLattices), kTinyName);
INSTANTIATE_TEST_SUITE_P(Slow, Enumeration, testing::ValuesIn(kCostlyTinyLattices), kTinyName);

void expect_enumerated_curve(LatticeKind geometry, const Sides& sides, Boundary boundary) {
  const RunSettings settings =
      settings_of(with_sides({.temperature = 0.6, .field = 0.3, .geometry = geometry}, sides),
                  {boundary, {}, {}});
  expect_enumerated_curve(settings, 5, measure(settings, 5, 500), 0.02 / kSigmas);
}

TEST(OtherGeometries, TheCubicCurveAgreesWithAnEnumeration) {
  expect_enumerated_curve(LatticeKind::cubic, {2, 2, 3}, Boundary::open);
}

TEST(SlowOtherGeometries, TheCurvesAgreeWithAnEnumeration) {
  expect_enumerated_curve(LatticeKind::triangular, {4, 4}, Boundary::periodic);
  expect_enumerated_curve(LatticeKind::honeycomb, {4, 4}, Boundary::periodic);
  expect_enumerated_curve(LatticeKind::square, {3, 5}, Boundary::periodic);
}

TEST(SlowPooling, LeavesNoBiasInManyReplicas) {
  TinyLattice tiny = kHelical;
  tiny.replicas = 1200;
  expect_enumerated_curve(tiny.settings(), tiny.largest, tiny.run(), 0.008 / kSigmas);
}

/// Pools the replicas in groups of four. Student's t with 3 degrees of freedom is within 1.197 of 0
/// with probability 68.3%, and within 3.182 with probability 95%.
void expect_coverage(std::span<const Measurement> replicas, std::size_t n, double truth) {
  const std::size_t groups = replicas.size() / 4;
  for (const auto& [width, expected] : {std::pair{1.197, 0.683}, {3.182, 0.95}}) {
    double covered = 0;
    for (std::size_t group = 0; group < groups; ++group) {
      const Curve curve = pooled_curve(replicas.subspan(4 * group, 4));
      covered += std::abs(curve.energies.at(n) - truth) < width * curve.errors[n] ? 1 : 0;
    }
    const auto count = static_cast<double>(groups);
    EXPECT_NEAR(covered / count, expected, 3 * std::sqrt(expected * (1 - expected) / count));
  }
}

TEST(Errors, CoverTheExactValue) {
  const std::vector<Measurement> replicas = kHelical.run();
  expect_enumerated_curve(kHelical.settings(), kHelical.largest, replicas, 0.02 / kSigmas);
  expect_coverage(replicas, kHelical.largest,
                  enumerated_energies(kHelical.settings(), kHelical.largest).back());
}

TEST(SlowErrors, CoverTheBarrierOfAFacetedCluster) {
  for (const double field : {0.9, -0.9}) {
    const std::vector<Measurement> replicas = measure(settings_of({3, 16, 0.5, field}), 0, 1000);
    // The curve of all replicas stands for the truth: its error is 16 times smaller than a group's.
    const std::vector<double> truth = pooled_curve(replicas).energies;
    expect_coverage(replicas, peak_size(truth), truth[peak_size(truth)]);
  }
}

// The curve has peaks of nearly the same height at 10 and at 13 sites.
TEST(Errors, CoverTheCriticalSizeWithFewReplicas) {
  const std::vector<Measurement> replicas = measure(settings_of({15, 12, 0.5, 2}), 18, 120);
  const auto truth = static_cast<double>(peak_size(pooled_curve(replicas).energies));
  int wrong = 0;
  int missed = 0;
  for (std::size_t first = 0; first < replicas.size(); first += 2) {
    const Curve curve = pooled_curve(std::span(replicas).subspan(first, 2));
    const double distance = std::abs(static_cast<double>(peak_size(curve.energies)) - truth);
    wrong += distance > 1 ? 1 : 0;
    missed += distance > 2 * curve.peak_size_error ? 1 : 0;
  }
  EXPECT_GT(wrong, 8);
  EXPECT_LE(missed, 8);  // 5% of the 60 pairs, and three standard deviations
}

}  // namespace
}  // namespace pottsnuc::free_energy
