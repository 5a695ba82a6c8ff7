#include "sampling/sampler.hpp"

#include "sampling/direct_sampler.hpp"
#include "sampling/ffs/ffs_sampler.hpp"
#include "sampling/growth/growth_sampler.hpp"

namespace pottsnuc {

std::unique_ptr<Sampler> make_sampler(const RunSettings& settings) {
  if (settings.method == Method::growth) return make_growth_sampler(settings);
  return settings.method == Method::ffs ? make_ffs_sampler(settings)
                                        : make_direct_sampler(settings);
}

}  // namespace pottsnuc
