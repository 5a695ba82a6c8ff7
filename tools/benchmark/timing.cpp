#include "timing.hpp"

#include <hwy/targets.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <ctime>
#include <memory>

#include "model/generators.hpp"
#include "sampling/settings.hpp"

namespace pottsnuc {
namespace {

struct Account {
  double updates = 0;
  double nanoseconds = 0;  ///< of CPU time, which leaves out other processes
  /// The same at the end of the last turn that ended a run.
  double whole_updates = 0;
  double whole_nanoseconds = 0;
  bool within_run = false;
};

void take_turn(Workload& workload, Account& account) {
  using Clock = std::chrono::steady_clock;
  const std::clock_t began = std::clock();
  const auto end = Clock::now() + std::chrono::milliseconds(5);
  Slice slice;
  // A run of several slices ends its last turn, so that the time up to its end is known.
  do {
    slice = workload();
    account.updates += slice.updates;
  } while (!account.within_run && slice.ends_run && Clock::now() < end);
  account.nanoseconds += 1e9 * static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC;
  account.within_run = !slice.ends_run;
  if (account.within_run) return;
  account.whole_updates = account.updates;
  account.whole_nanoseconds = account.nanoseconds;
}

}  // namespace

Layout layout_of(const Runs& runs) {
  if (runs.shape == Shape::plain) return {};
  Layout layout;
  layout.boundary = runs.shape == Shape::open ? Boundary::open : Boundary::periodic;
  const std::int64_t sites = site_count(runs.model);
  std::vector<State> states(sites, initial_state(runs.model));
  if (runs.shape == Shape::pinned) {
    std::vector<std::uint8_t> pinned(sites);
    const std::int64_t centre = std::int64_t{runs.model.size} / 2 * (runs.model.size + 1);
    for (const std::int64_t site : {centre, centre + 1}) {
      states[site] = states[site] == 0 ? kFieldState : 0;
      pinned[site] = 1;
    }
    layout.pinned = Grid(pinned);
  }
  if (runs.shape == Shape::diluted) {
    SplitMix words(1);
    for (State& state : states) state = uniform_below(words(), 50) == 0 ? kVacancy : state;
  }
  layout.lattice = Grid(states);
  return layout;
}

double processor_time() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

void print_model(const Parameters& model) {
  std::printf("| %d, %d, %g, %g | %s, %s |", model.q, model.size, model.temperature, model.field,
              name_of(model.rule).data(), name_of(model.order).data());
}

void print_header(const std::vector<std::string>& columns) {
  for (const std::string& column : columns) std::printf("| %s ", column.c_str());
  std::puts("|");
  for (std::size_t k = 0; k < columns.size(); ++k) std::printf("|---");
  std::puts("|");
}

std::vector<std::int64_t> main_targets() {
  const std::vector<std::int64_t> all = hwy::SupportedAndGeneratedTargets();
  if (std::find(all.begin() + 1, all.end(), HWY_AVX2) == all.end()) return {all.front()};
  return {all.front(), HWY_AVX2};
}

std::vector<std::string> with_names(std::vector<std::string> columns,
                                    const std::vector<std::int64_t>& targets) {
  for (const std::int64_t target : targets) {
    const std::string name = hwy::TargetName(target);
    columns.push_back(name.starts_with("AVX3") ? "AVX-512" + name.substr(4) : name);
  }
  return columns;
}

Workload fast_runs(const Runs& runs, std::int64_t target) {
  hwy::SetSupportedTargetsForTest(target);  // a kernel chooses its loops when it is made
  const std::shared_ptr kernel =
      make_kernel(runs.model, KernelKind::fast, Generator::counter, layout_of(runs));
  hwy::SetSupportedTargetsForTest(0);
  return [=, replica = std::uint64_t{0}]() mutable {
    const std::int64_t sites = kernel->geometry().free_count();
    kernel->start(run_key(Seed{1}, runs.model, replica++));
    kernel->advance(runs.max_sweeps, {.low = sites / 2 + 1});
    return Slice{static_cast<double>(kernel->sweep() * sites), true};
  };
}

std::vector<double> speeds(std::vector<Workload> workloads, double seconds_each) {
  std::vector<Account> accounts(workloads.size());
  const auto unfinished = [&](const Account& account) {
    return account.whole_nanoseconds < seconds_each * 1e9;
  };
  while (std::ranges::any_of(accounts, unfinished)) {
    const auto behind = std::ranges::min_element(accounts, {}, &Account::nanoseconds);
    take_turn(workloads[behind - accounts.begin()], *behind);
  }
  std::vector<double> found;
  found.reserve(accounts.size());
  for (const Account& account : accounts) {
    found.push_back(account.whole_updates / account.whole_nanoseconds);
  }
  return found;
}

}  // namespace pottsnuc
