// The skipping path at the sites where a lattice differs from a helical one.

#include "kernel/skipping/skip_state.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// Whether a defect at `time` needs add_irregular().
HWY_INLINE bool is_irregular(const SequentialRun& run, const SkipState& skip, std::int64_t time) {
  const std::uint8_t* const starts = run.masks.row_starts(time).bytes;
  return (starts[0] | starts[1]) != 0 ||
         (!skip.exposed.empty() && skip.exposed.is_near(run.masks.site_of(time)));
}

/// ExposedSites::surroundings() for the update at `time`.
HWY_INLINE Neighbourhood surroundings_at(const SequentialRun& run, const SkipState& skip,
                                         std::int64_t time) {
  return skip.exposed.empty() ? Neighbourhood{}
                              : skip.exposed.surroundings(run.masks.site_of(time));
}

/// The set of the dependents of the update at `time`.
HWY_INLINE unsigned links_of(const SequentialRun& run, std::int64_t time) {
  const std::uint8_t* const starts = run.masks.row_starts(time).bytes;
  unsigned links = PendingUpdates::kHelical;
  links ^= starts[0] & (1U << Neighbourhood::kRight | 1U << SkipState::kFromFirst);
  links ^= starts[1] & (1U << Neighbourhood::kLeft | 1U << SkipState::kFromLast);
  if (!run.masks.open) return links;
  const std::int64_t site = run.masks.site_of(time);
  if (site < run.size) links ^= 1U << Neighbourhood::kDown;
  if (site >= run.sites - run.size) links ^= 1U << Neighbourhood::kUp;
  return links & PendingUpdates::kHelical;
}

/// PendingUpdates::add() for a defect at any site, and those of its dependents that are in
/// `wanted`.
HWY_NOINLINE inline unsigned add_irregular(const SequentialRun& run, SkipState& skip,
                                           std::int64_t time, State state, unsigned wanted) {
  PendingUpdates pending(run, skip);
  unsigned candidates = 0;
  for (unsigned links = links_of(run, time) & wanted; links != 0; links &= links - 1) {
    const int link = std::countr_zero(links);
    const std::int64_t dependent = time + skip.delays[link];
    const int fixed_unequal = 4 - surroundings_at(run, skip, dependent).count(0);
    candidates |=
        pending.add_one(run.uniforms, dependent, state, SkipState::kSlotOfLink[link], fixed_unequal)
        << link;
  }
  return candidates;
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
