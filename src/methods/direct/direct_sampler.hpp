// Direct runs, the paper's measurement: sweep from the metastable start until it has decayed.
#pragma once

#include <memory>

#include "methods/direct/settings.hpp"
#include "points/update.hpp"
#include "sampling/sampler.hpp"

namespace pottsnuc {

/// Whether some sites differ from others, or the lattice is a periodic square.
bool records_nucleation_site(const RunSettings& settings);

/// If records_nucleation_site(), a run that nucleates leaves the site where its droplet
/// began (see NucleationSiteTracker) in Extras::result, encoded as a std::int64_t.
std::unique_ptr<Sampler> make_direct_sampler(const RunSettings& settings);

/// The checkpoint from which a run that began on another random stream continues.
///
/// The run is unfinished because it outlasted `run.sweeps`, and a new stream would give it another
/// chance to end sooner, which would shorten ⟨t⟩. So it is repeated from its saved lattice, or from
/// the start, until it again outlasts that sweep.
Bytes continued_direct_run(const Unfinished& run);

/// The share of the free sites that a stable state holds in its own phase. A run has relaxed when
/// a stable state reaches 99% of it.
///
/// No formula covers every q, temperature and field, so the share is measured on a lattice that
/// starts in that state. The stream is fixed, so all runs of a point get the same value.
double equilibrium_share(const Parameters& model, const Layout& layout = {});

}  // namespace pottsnuc
