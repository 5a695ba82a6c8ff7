#include "methods/direct/equilibrium.hpp"

#include <vector>

#include "kernel/kernel.hpp"

namespace pottsnuc {

double equilibrium_share(const Parameters& model) {
  constexpr std::int64_t kSettlingSweeps = 256;
  constexpr std::int64_t kMeasuredSweeps = 1024;

  // All rules and orders have one equilibrium; this pair reaches it soonest.
  Parameters probe = model;
  probe.size = 64;
  probe.rule = Rule::heat_bath;
  probe.order = Order::sequential;
  const State stable = model.field < 0 ? 0 : kFieldState;
  const auto kernel = make_kernel(probe, KernelKind::fast, Generator::counter);
  kernel->load(derive_key({}, Purpose::equilibrium), 0,
               std::vector<State>(static_cast<std::size_t>(site_count(probe)), stable));

  kernel->advance(kSettlingSweeps, {});
  std::int64_t total = 0;
  for (std::int64_t sweep = 0; sweep < kMeasuredSweeps; ++sweep) {
    kernel->advance(kernel->sweep() + 1, {});
    total += kernel->counts()[stable];
  }
  return static_cast<double>(total) / static_cast<double>(kMeasuredSweeps * site_count(probe));
}

}  // namespace pottsnuc
