#include "methods/ffs/medium.hpp"
#include "sampling/archive.hpp"

namespace pottsnuc::ffs {
namespace {

class OrderedMedium final : public Medium {
 public:
  OrderedMedium(const Problem& problem, Kernel& kernel)
      : kernel_(kernel),
        model_(problem.model),
        sites_(site_count(model_)),
        decayed_(problem.decayed) {}

  void load_initial(StreamKey key, std::int64_t sweep) override { load(key, sweep, {}); }

  void load(StreamKey key, std::int64_t sweep, const StoredLattice& lattice) override {
    check(lattice.segments);
    kernel_.load_sparse(key, sweep, lattice.segments);
    spins_ = sites_ - kernel_.remaining();
    segments_known_ = false;
  }

  StoredLattice store() override { return {.segments = segments()}; }

  bool advance(std::int64_t last, const Basin& basin, Level target) override {
    // No droplet has more sites than there are spins, so nothing can happen inside this window.
    const Window window{sites_ - target + 1, sites_ - basin.spins - 1};
    kernel_.advance(last, window);
    spins_ = sites_ - kernel_.remaining();
    segments_known_ = false;
    return !window.contains(sites_ - spins_);
  }

  [[nodiscard]] bool decayed() const override { return spins_ >= decayed_; }

  const SparseLattice& segments() override {
    if (!segments_known_) kernel_.find_segments(segments_);
    segments_known_ = true;
    return segments_;
  }

  std::int64_t spins() override { return spins_; }

 private:
  void check(const SparseLattice& segments) const {
    const State initial = initial_state(model_);
    std::int64_t end = 0;
    bool fits = true;
    for (const Segment& segment : segments) {
      fits = fits && segment.start >= end && segment.length > 0 && segment.state < model_.q &&
             segment.state != initial;
      end = segment.end();
    }
    if (!fits || end > sites_) throw DecodeError("a stored forward-flux lattice is damaged");
  }

  Kernel& kernel_;
  Parameters model_;
  std::int64_t sites_;
  Level decayed_;
  std::int64_t spins_ = 0;
  SparseLattice segments_;
  bool segments_known_ = false;
};

}  // namespace

std::unique_ptr<Medium> make_ordered_medium(const Problem& problem, Kernel& kernel) {
  return std::make_unique<OrderedMedium>(problem, kernel);
}

}  // namespace pottsnuc::ffs
