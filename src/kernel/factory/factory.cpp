// The one place that knows every kernel.

#include <stdexcept>

#include "kernel/dense/dense_kernel.hpp"
#include "kernel/kernel.hpp"
#include "kernel/random_order/fast_random.hpp"
#include "kernel/reference.hpp"
#include "kernel/sequential/fast_sequential.hpp"

namespace pottsnuc {

std::unique_ptr<Kernel> make_kernel(const Parameters& model, KernelKind kind, Generator generator) {
  if (generator == Generator::lcg16807) {
    if (kind != KernelKind::reference)
      throw std::invalid_argument("lcg16807 needs the reference kernel");
    return std::make_unique<ReferenceKernel<LcgSource>>(model);
  }
  if (kind == KernelKind::dense) return std::make_unique<DenseKernel>(model);
  if (model.order == Order::random) {
    if (kind == KernelKind::fast) return std::make_unique<FastRandomKernel>(model);
    return std::make_unique<ReferenceKernel<RandomOrderSource>>(model);
  }
  if (kind == KernelKind::fast) return std::make_unique<FastSequentialKernel>(model);
  return std::make_unique<ReferenceKernel<SequentialSource>>(model);
}

std::string_view stream_name(Order order, KernelKind kind, Generator generator) {
  if (generator == Generator::lcg16807) return "lcg16807-1";
  if (kind == KernelKind::dense) return "dense-1";
  if (order == Order::sequential) return "sequential-1";
  return kind == KernelKind::fast ? "random-skip-1" : "random-plain-1";
}

}  // namespace pottsnuc
