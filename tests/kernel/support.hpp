#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <vector>

#include "kernel/kernel.hpp"
#include "model/generators.hpp"

namespace pottsnuc {

inline std::string describe(const Parameters& model) {
  return (testing::Message() << "q " << model.q << ", L " << model.size << ", T/Tc "
                             << model.temperature << ", h " << model.field << ", rule "
                             << static_cast<int>(model.rule) << ", order "
                             << static_cast<int>(model.order))
      .GetString();
}

/// Seeded choices that are the same with every standard library.
class RandomInputs {
 public:
  explicit RandomInputs(std::uint64_t seed) : words_(seed) {}

  std::int64_t below(std::int64_t count) { return uniform_below(words_(), count); }
  StreamKey key() { return {words_(), words_()}; }
  template <class T>
  T pick(std::initializer_list<T> values) {
    return values.begin()[below(static_cast<std::int64_t>(values.size()))];
  }

  Parameters model(Order order) {
    return {pick({2, 2, 2, 3, 3, 4, 5, 7, 15, 255}),
            pick({3, 4, 5, 8, 10, 16, 31, 32, 63, 64, 65, 130}),
            pick({0.2, 0.4, 0.5, 0.5, 0.55, 0.6, 0.8, 1.0, 3.0}),
            static_cast<double>(below(801) - 400) / 100,
            pick({Rule::heat_bath, Rule::glauber, Rule::metropolis}),
            order};
  }

  /// Anything from a few scattered sites to pure noise, and a droplet that may lie across the
  /// boundary.
  std::vector<State> lattice(const Parameters& model) {
    const std::int64_t sites = site_count(model);
    std::vector<State> states(sites, initial_state(model));
    for (std::int64_t scattered = pick<std::int64_t>({0, 3, sites / 50, sites}); scattered > 0;
         --scattered) {
      const std::int64_t site = below(sites);
      states[site] = static_cast<State>(below(model.q));
    }
    const std::int64_t corner = pick({sites - 1, sites - model.size - 1, below(sites)});
    const std::int64_t side = pick({0, 2, 3, model.size / 2});
    const auto state = static_cast<State>(below(model.q));
    for (std::int64_t k = 0; k < side * side; ++k) {
      states[(corner + k / side * model.size + k % side) % sites] = state;
    }
    return states;
  }

  /// Any boundary, with anything from no pinned sites and vacancies to a lattice that is mostly
  /// those. The first site is always free, and the layout is never plain.
  Layout layout(const Parameters& model) {
    const auto boundary = pick({Boundary::helical, Boundary::periodic, Boundary::open});
    if (boundary != Boundary::helical && below(4) == 0) return {boundary, {}, {}};
    std::vector<State> states = lattice(model);
    const std::int64_t sites = site_count(model);
    std::vector<std::uint8_t> pinned(sites);
    const auto vacancies_in_four = pick<std::int64_t>({0, 2, 4});
    for (auto left = pick<std::int64_t>({1, 3, 1 + sites / 20, sites}); left > 0; --left) {
      const std::int64_t site = 1 + below(sites - 1);
      pinned[site] = below(4) >= vacancies_in_four ? 1 : 0;
      states[site] = pinned[site] != 0 ? static_cast<State>(below(model.q)) : kVacancy;
    }
    return {boundary, Grid(states, sides_of(model)), Grid(pinned, sides_of(model))};
  }

  /// Any geometry, sides and waveform. Rows come on either side of each width of a vector.
  Parameters general_model(Order order) {
    Parameters found = model(order);
    found.geometry = static_cast<LatticeKind>(below(4));
    Sides sides(lattice_type(found).dimensions);
    for (int& side : sides) side = pick({3, 4, 5});
    sides.back() = pick({3, 4, 15, 16, 17, 31, 32, 33, 64, 65, 70});
    for (int& side : sides) side += lattice_type(found).alternates() ? side % 2 : 0;
    if (found.geometry != LatticeKind::square || below(2) == 0) found = with_sides(found, sides);
    found.waveform = static_cast<Waveform>(is_regular_square(found) ? 1 + below(3) : below(4));
    found.period = found.waveform == Waveform::constant ? 0 : pick({2, 7, 50});
    return found;
  }

 private:
  SplitMix words_;
};

inline std::unique_ptr<Kernel> fast_kernel(const Parameters& model, const Layout& layout = {}) {
  return make_kernel(model, KernelKind::fast, Generator::counter, layout);
}

inline testing::AssertionResult same_state(Kernel& one, Kernel& other) {
  if (one.sweep() == other.sweep() && one.remaining() == other.remaining() &&
      std::ranges::equal(one.counts(), other.counts()) &&
      std::ranges::equal(one.lattice(), other.lattice())) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure()
         << "the kernels differ: sweeps " << one.sweep() << " and " << other.sweep()
         << ", remaining " << one.remaining() << " and " << other.remaining();
}

/// Runs a test with each instruction set that the CPU has. Where the kernels are not built for one,
/// Highway gives them its plain fallback, which is thus tested too.
class OnEachTarget : public testing::TestWithParam<std::int64_t> {
 public:
  static std::string name(const testing::TestParamInfo<std::int64_t>& target) {
    return hwy::TargetName(target.param);
  }

 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

}  // namespace pottsnuc
