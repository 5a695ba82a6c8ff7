#include "methods/free_energy/attachment.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace pottsnuc::free_energy {

std::int64_t trial_range(std::span<const double> energies) {
  const double width = peak_width(energies);  // It is √(2π) standard deviations.
  return std::max<std::int64_t>(2, std::llround(width / std::sqrt(8 * std::numbers::pi)));
}

AttachmentTrials::AttachmentTrials(const RunSettings& settings)
    : geometry_(settings.geometry()),
      kernel_(make_kernel(settings.model, settings.kernel, settings.generator, settings.layout)),
      finder_(geometry_) {}

bool AttachmentTrials::run(const TaggedLattice::Contents& start, std::int64_t range, StreamKey key,
                           AttachmentTally& tally) {
  // A trial cannot be interrupted for a checkpoint, so it must not take long.
  const std::int64_t most_sweeps =
      std::max<std::int64_t>(1 << 14, (1 << 26) / geometry_.site_count());
  followed_ = start.cluster;
  std::ranges::sort(followed_);
  const bool spanning = spans_lattice();
  kernel_->load(key, 0, start.states);

  std::int64_t change = 0;
  while (std::abs(change) < range && !followed_.empty() && kernel_->sweep() < most_sweeps) {
    // The intervals grow with the time, so a slow cluster is not searched for at every sweep.
    kernel_->advance(kernel_->sweep() + 1 + kernel_->sweep() / 8, {});
    follow(start.states[start.cluster.front()]);
    change = std::ssize(followed_) - std::ssize(start.cluster);
  }
  constexpr std::int64_t kUsualJump = 12;  // A small cluster can gain this much by itself.
  if (change > std::max(std::ssize(start.cluster), range + kUsualJump)) return false;
  ++tally.trials;
  tally.spanning += spanning ? 1 : 0;
  tally.sweeps += kernel_->sweep();
  tally.squared_change += change * change;
  tally.unfinished += kernel_->sweep() >= most_sweeps ? 1 : 0;
  return true;
}

void AttachmentTrials::follow(State state) {
  kernel_->find_segments(segments_);
  const Clusters& clusters = finder_.find(segments_);
  std::vector<std::int64_t> shared(clusters.list.size());
  for (std::size_t index = 0; index < clusters.segments.size(); ++index) {
    const Segment& segment = clusters.segments[index];
    if (segment.state != state) continue;
    shared[clusters.cluster_of[index]] += std::ranges::lower_bound(followed_, segment.end()) -
                                          std::ranges::lower_bound(followed_, segment.start);
  }
  followed_.clear();
  const auto best = std::ranges::max_element(shared);
  if (best == shared.end() || *best == 0) return;
  for (const Segment& segment :
       clusters.segments_of(static_cast<std::int32_t>(best - shared.begin()))) {
    for (std::uint32_t site = segment.start; site < segment.end(); ++site)
      followed_.push_back(site);
  }
}

/// Whether at most one layer, row or column separates the cluster from its periodic image.
bool AttachmentTrials::spans_lattice() const {
  if (geometry_.boundary() == Boundary::open) return false;
  for (int axis = 3 - geometry_.type().dimensions; axis < 3; ++axis) {
    std::vector<std::uint8_t> lines(geometry_.extent()[axis]);
    for (const std::uint32_t site : followed_) lines[geometry_.coordinates(site)[axis]] = 1;
    if (std::ranges::count(lines, 0) <= 1) return true;
  }
  return false;
}

}  // namespace pottsnuc::free_energy
