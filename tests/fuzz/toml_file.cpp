#include <sys/mman.h>
#include <unistd.h>

#include <string>

#include "input/plan.hpp"
#include "points/input_error.hpp"
#include "support.hpp"

namespace {

pottsnuc::Plan plan_of(std::string_view text) {
  static const int file = memfd_create("campaign", 0);
  require(ftruncate(file, 0) == 0 && pwrite(file, text.data(), text.size(), 0) == std::ssize(text));
  return pottsnuc::read_plan("/proc/self/fd/" + std::to_string(file), {});
}

}  // namespace

/// A file is refused, or gives a plan that survives to_toml(). Start from copies of jobs/*.toml.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  pottsnuc::Plan plan;
  try {
    plan = plan_of(as_text(data, size));
  } catch (const pottsnuc::InputError&) {
    return 0;
  }
  const pottsnuc::Plan again = plan_of(to_toml(plan));
  require(again.points == plan.points && again.seed == plan.seed && again.comment == plan.comment);
  return 0;
}
