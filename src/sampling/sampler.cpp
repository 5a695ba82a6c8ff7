#include "sampling/sampler.hpp"

#include "methods/auto/probe_sampler.hpp"
#include "methods/direct/direct_sampler.hpp"
#include "methods/ffs/ffs_sampler.hpp"
#include "methods/growth/growth_sampler.hpp"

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
