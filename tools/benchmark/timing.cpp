#include "timing.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <ctime>
#include <limits>
#include <memory>

namespace pottsnuc {
namespace {

Workload runs_until(const Parameters& model, KernelKind kind, std::int64_t last, Window window) {
  const std::shared_ptr kernel = make_kernel(model, kind, Generator::counter);
  return [=, replica = std::uint64_t{0}]() mutable {
    kernel->start(run_key(Seed{1}, model, replica++));
    kernel->advance(last, window);
    return static_cast<double>(kernel->sweep() * site_count(model));
  };
}

}  // namespace

Workload whole_runs(const Parameters& model, KernelKind kind) {
  return runs_until(model, kind, std::numeric_limits<std::int64_t>::max(),
                    {.low = site_count(model) / 2 + 1});
}

Workload fixed_runs(const Parameters& model, KernelKind kind, std::int64_t sweeps) {
  return runs_until(model, kind, sweeps, {});
}

Comparison compare(const Workload& first, const Workload& second, double seconds_each) {
  using Clock = std::chrono::steady_clock;
  std::array<double, 2> updates{};
  std::array<double, 2> spent{};  // ns of CPU time, which leaves out other processes
  while (std::min(spent[0], spent[1]) < seconds_each * 1e9) {
    const std::size_t turn = spent[0] <= spent[1] ? 0 : 1;
    const std::clock_t began = std::clock();
    for (const auto end = Clock::now() + std::chrono::milliseconds(5); Clock::now() < end;) {
      updates[turn] += turn == 0 ? first() : second();
    }
    spent[turn] += 1e9 * static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC;
  }
  return {updates[0] / spent[0], updates[1] / spent[1]};
}

}  // namespace pottsnuc
