#include "sampling/sampler.hpp"

#include "sampling/direct_sampler.hpp"
#include "sampling/ffs/ffs_sampler.hpp"
#include "sampling/growth/growth_sampler.hpp"
#include "sampling/probe_sampler.hpp"

namespace pottsnuc {

std::unique_ptr<Sampler> make_sampler(const RunSettings& settings) {
  switch (settings.method) {
    case Method::ffs:
      return make_ffs_sampler(settings);
    case Method::growth:
      return make_growth_sampler(settings);
    case Method::automatic:
      return make_probe_sampler(settings);
    default:
      return make_direct_sampler(settings);
  }
}

}  // namespace pottsnuc
