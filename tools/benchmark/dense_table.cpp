#include "dense_table.hpp"

#include <algorithm>
#include <cstdio>
#include <memory>

#include "sampling/decay.hpp"
#include "timing.hpp"

namespace pottsnuc {
namespace {

/// Direct runs, cut off after 100 sweeps, with the counting that their threshold needs.
Workload direct_runs(const Parameters& model, Start start, KernelKind kernel, Boundary boundary) {
  constexpr std::int64_t kLongestRun = 100;
  RunSettings settings;
  settings.model = model;
  settings.start = start;
  settings.kernel = kernel;
  settings.layout.boundary = boundary;
  const auto decay = std::make_shared<Decay>(settings);
  decay->start(run_key(Seed{1}, model, 0));
  const std::int64_t slice = 1 + 100'000 / site_count(model);
  return [=, replica = std::uint64_t{0}]() mutable {
    const std::int64_t first = decay->sweep();
    const Window window{.low = decay->nucleated_count() + 1};
    decay->advance(std::min(first + slice, kLongestRun), window);
    const Slice done{static_cast<double>((decay->sweep() - first) * site_count(model)),
                     decay->sweep() == kLongestRun || !window.contains(decay->remaining())};
    if (done.ends_run) decay->start(run_key(Seed{1}, model, ++replica));
    return done;
  };
}

void print_kernels(const Parameters& model, Start start, Boundary boundary = Boundary::helical) {
  const std::vector<double> found = speeds({direct_runs(model, start, KernelKind::dense, boundary),
                                            direct_runs(model, start, KernelKind::fast, boundary)},
                                           0.2);
  std::printf("| %s%s | %d, %d, %g, %g | %s | %.2f | %.2f | %.2f |\n", name_of(start).data(),
              boundary == Boundary::periodic ? ", periodic" : "", model.q, model.size,
              model.temperature, model.field, name_of(model.rule).data(), found[0], found[1],
              found[0] / found[1]);
}

}  // namespace

void print_dense_table() {
  std::puts("| Start | q, L, T/Tc, h | Rule | `dense` | `fast` | Ratio |");
  std::puts("|---|---|---|---|---|---|");
  for (const int size : {16, 64, 256}) print_kernels({20, size, 1, 0}, Start::disordered);
  for (const int size : {64, 256})
    print_kernels({20, size, 1, 0}, Start::disordered, Boundary::periodic);
  print_kernels({20, 256, 1, 0, Rule::metropolis}, Start::disordered);
  for (const Parameters& model : std::vector<Parameters>{{3, 256, 0.5, -1.25},
                                                         {3, 256, 0.5, -3},
                                                         {3, 256, 0.7, -0.4},
                                                         {3, 256, 0.8, -0.2},
                                                         {3, 256, 0.9, -0.1},
                                                         {3, 256, 0.9, -0.1, Rule::metropolis},
                                                         {15, 256, 0.8, -1.2},
                                                         {2, 256, 0.8, 0.09},
                                                         {2, 256, 0.95, 0.02}}) {
    print_kernels(model, Start::ordered);
  }
}

}  // namespace pottsnuc
