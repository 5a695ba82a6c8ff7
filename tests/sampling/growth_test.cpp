#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "methods/growth/droplet.hpp"
#include "methods/growth/growth_sampler.hpp"
#include "physics/statistics.hpp"

namespace pottsnuc::growth {
namespace {

RunSettings planting(const Parameters& model, KernelKind kernel = KernelKind::fast) {
  RunSettings settings;
  settings.model = model;
  settings.method = "growth";
  settings.kernel = kernel;
  return settings;
}

GrowthEstimate grown(const RunSettings& settings, std::uint64_t replica = 0) {
  const RunRequest request{run_key(kSeed, settings.model, replica)};
  return run_to_end(*make_growth_sampler(settings), request).result<GrowthEstimate>();
}

TEST(GrowthDroplet, HasTheSameAreaWithHolesAndOtherDropletsWhereverItDrifts) {
  const Parameters model{.q = 3, .size = 50, .field = -1};
  std::vector<State> lattice = planted_lattice(model);
  const auto disc = std::count(lattice.begin(), lattice.end(), 0);
  lattice[25 * 50 + 25] = initial_state(model);  // a hole
  lattice[25 * 50 + 27] = 2;                     // another stable state
  lattice[5 * 50 + 5] = 0;                       // background
  std::fill_n(lattice.begin() + 100, 12, 2);     // another droplet
  ClusterFinder finder{Geometry(model)};
  for (int shift = 0; shift < 2500; shift += 77) {
    SparseLattice flipped;
    find_segments(lattice, initial_state(model), flipped);
    const Droplet droplet = measure_droplet(flipped, model, finder);
    EXPECT_EQ(droplet.area, disc);
    EXPECT_NEAR(droplet.clearance, 50 - 15, 1);  // a row moves by one at the helical seam
    std::int64_t other_sites = 0;
    for (const Segment& segment : droplet.other_droplets) other_sites += segment.length;
    EXPECT_EQ(other_sites, 12);
    std::rotate(lattice.begin(), lattice.begin() + 77, lattice.end());
  }
}

TEST(GrowthLawFit, RecoversTheSpeedOfAFrontThatCurvatureSlows) {
  std::vector<Sample> samples;
  for (int width = 200; width < 900; width += 10) {
    const double sweep = (width + 70 * std::log(width - 70)) / 0.002;
    samples.push_back({std::llround(sweep), std::int64_t{width} * width});
  }
  const GrowthLaw law = fit_growth_law(samples);
  EXPECT_NEAR(law.speed, 0.002, 1e-6);
  EXPECT_NEAR(law.stall_width, 70, 0.1);
}

void expect_same_in_pieces(const RunSettings& settings) {
  const RunRequest request{run_key(kSeed, settings.model, 0)};
  auto sampler = make_growth_sampler(settings);
  sampler->start(request);
  for (std::int64_t sweeps = 1; !sampler->advance(sweeps); sweeps += 7) {
    const Bytes state = sampler->save();
    sampler = make_growth_sampler(settings);
    sampler->restore(request, state);
  }
  const GrowthEstimate whole = grown(settings);
  EXPECT_GT(whole.coefficient, 0);
  EXPECT_EQ(sampler->finish().result<GrowthEstimate>(), whole);
}

TEST(GrowthSampler, ResumesBitForBitUnderEveryRuleOrderAndSign) {
  for (const Rule rule : {Rule::heat_bath, Rule::glauber, Rule::metropolis}) {
    for (const Order order : {Order::sequential, Order::random}) {
      for (const double field : {1.7, -1.7}) {
        expect_same_in_pieces(planting({3, 64, 0.5, field, rule, order}));
      }
    }
  }
}

TEST(GrowthSampler, RefusesTheCheckpointOfAnotherRun) {
  const Parameters model{.size = 64, .field = 1};
  const auto sampler = make_growth_sampler(planting(model));
  sampler->start({run_key(kSeed, model, 0)});
  EXPECT_THROW(sampler->restore({run_key(kSeed, model, 1)}, sampler->save()), DecodeError);
}

TEST(GrowthSampler, KeepsItsNumbersOnEveryKernelThatSharesAStream) {
  const Parameters model{.size = 96, .field = 1.2};
  const GrowthEstimate estimate = grown(planting(model));
  EXPECT_EQ(estimate, grown(planting(model, KernelKind::reference)));
  // As first released.
  EXPECT_EQ(estimate.last_area, 5582);
  EXPECT_EQ(estimate.erased, 301);
  EXPECT_NEAR(estimate.coefficient, 0.884807, 1e-6);
}

TEST(GrowthSampler, FindsTheSameCoefficientWithPeriodicBoundaries) {
  RunSettings periodic = planting({.size = 96, .field = 1.2});
  periodic.layout.boundary = Boundary::periodic;
  expect_same_in_pieces(periodic);
  std::vector<double> found(40);
  std::vector<double> helical(found.size());
  for (std::size_t replica = 0; replica < found.size(); ++replica) {
    found[replica] = grown(periodic, replica).coefficient;
    helical[replica] = grown(planting(periodic.model), found.size() + replica).coefficient;
  }
  expect_agreement(mean_of(found), mean_of(helical));
}

TEST(GrowthSampler, SaysWhenItsResultIsInDoubt) {
  const GrowthEstimate valid = grown(planting({.size = 160, .field = 0.8}));
  EXPECT_FALSE(valid.small_lattice || valid.crowded);
  EXPECT_TRUE(grown(planting({.size = 160, .field = 2})).crowded);
  const int least = least_growth_size({.field = 0.4});
  EXPECT_TRUE(grown(planting({.size = least, .field = 0.4})).small_lattice);
  EXPECT_TRUE(std::isnan(grown(planting({.size = 64, .field = 30})).coefficient));
}

/// The mean speed of the two faces of a slab that winds (across, down) times round the lattice.
Measured flat_speed(const Parameters& model, int across, int down) {
  const std::int64_t sites = site_count(model);
  const std::int64_t wave = (std::int64_t{across} * model.size + down + sites) % sites;
  const double turns = std::hypot(across + static_cast<double>(down) / model.size, down);
  std::vector<State> slab(sites);
  for (std::int64_t site = 0; site < sites; ++site) slab[site] = wave * site % sites < sites / 5;
  const auto kernel = make_kernel(model, KernelKind::fast, Generator::counter);
  const auto span = static_cast<std::int64_t>(480 / turns);
  std::vector<double> speeds;
  for (int replica = 0; replica < 120; ++replica) {
    kernel->load(run_key(Seed(wave), model, replica), 0, slab);
    kernel->advance(span / 2, {});
    const std::int64_t roughened = kernel->remaining();
    kernel->advance(span / 2 + span, {});
    speeds.push_back(static_cast<double>(roughened - kernel->remaining()) /
                     (2 * model.size * turns * static_cast<double>(span)));
  }
  return mean_of(speeds);
}

// Flat fronts have no curvature, and no droplet drifts. With v = v0 + v4 cos 4a + v8 cos 8a for
// the speed at the angle a, they enclose the area pi (v0² - 7.5 v4² - 31.5 v8²) t².
TEST(SlowGrowth, TheCoefficientIsTheAreaThatFlatFrontsEnclose) {
  const Parameters model{.size = 320, .temperature = 0.6, .field = 0.2};
  const auto mirrored = [&](int across, int down, int other_across, int other_down) {
    const Measured one = flat_speed(model, across, down);
    const Measured other = flat_speed(model, other_across, other_down);
    return Measured{(one.value + other.value) / 2, std::hypot(one.error, other.error) / 2};
  };
  const Measured axis = mirrored(1, 0, 0, 1);
  const Measured between = mirrored(2, 1, 1, -2);  // cos 4a = -0.28, cos 8a = -0.8432
  const Measured diagonal = mirrored(1, 1, 1, -1);
  const double v4 = (axis.value - diagonal.value) / 2;
  const double v8 = ((axis.value + diagonal.value) / 2 - between.value - 0.28 * v4) / 1.8432;
  const double v0 = (axis.value + diagonal.value) / 2 - v8;
  const double enclosed = std::numbers::pi * (v0 * v0 - 7.5 * v4 * v4 - 31.5 * v8 * v8);
  // The largest error of the three stands for that of v0, their weighted mean.
  const double error = 2 * std::max({axis.error, between.error, diagonal.error}) / v0;

  // A front changes the count of sites by M times the area that it sweeps.
  const double magnetization = std::pow(
      1 - std::pow(std::sinh(std::log(1 + std::numbers::sqrt2) / model.temperature), -4), 0.125);
  const double expected = enclosed / (magnetization * magnetization);
  std::vector<double> coefficients(300);
  for (std::size_t replica = 0; replica < coefficients.size(); ++replica) {
    coefficients[replica] = grown(planting(model), replica).coefficient;
  }
  const Measured found = mean_of(coefficients);
  RecordProperty("ratio", std::to_string(found.value / expected));
  RecordProperty("error", std::to_string(std::hypot(found.error / found.value, error)));
  expect_sharp_agreement(found, {expected, expected * error});
}

}  // namespace
}  // namespace pottsnuc::growth
