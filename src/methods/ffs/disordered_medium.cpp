#include <algorithm>

#include "methods/ffs/medium.hpp"
#include "methods/ffs/ordered_sites.hpp"
#include "observe/disorder.hpp"
#include "sampling/archive.hpp"

namespace pottsnuc::ffs {
namespace {

class DisorderedMedium final : public Medium {
 public:
  DisorderedMedium(const RunSettings& settings, const Problem& problem, Kernel& kernel)
      : kernel_(kernel),
        model_(settings.model),
        decayed_unlike_bonds_(nucleated_unlike_bonds(model_, settings.threshold)),
        sweeps_between_looks_(problem.spin_life),
        ordered_sites_(model_) {}

  void load_initial(StreamKey key, std::int64_t sweep) override {
    const auto restart = static_cast<std::uint64_t>(sweep);
    const StreamKey fresh = derive_key(key, Purpose::initial_lattice, 0, restart);
    load(key, sweep, {.states = disordered_lattice(fresh, model_)});
  }

  void load(StreamKey key, std::int64_t sweep, const StoredLattice& lattice) override {
    State highest = 0;
    for (const State state : lattice.states) highest = std::max(highest, state);
    if (std::ssize(lattice.states) != site_count(model_) || highest >= model_.q) {
      throw DecodeError("a stored forward-flux lattice is damaged");
    }
    kernel_.load(key, sweep, lattice.states);
    decayed_ = segments_known_ = false;
  }

  StoredLattice store() override {
    const std::span<const State> states = kernel_.lattice();
    return {.states = {states.begin(), states.end()}};
  }

  // A droplet takes longer to find than a sweep, and changes little in one. So only the decay is
  // tested after each. Any rule for when to look gives the same rate, if trials follow it too:
  // they start from lattices that were looked at.
  bool advance(std::int64_t last, const Basin& /*basin*/, Level /*target*/) override {
    segments_known_ = false;
    for (std::int64_t sweep = kernel_.sweep() + 1; sweep <= last; ++sweep) {
      kernel_.advance(sweep, {});
      decayed_ = unlike_bonds(kernel_.lattice(), model_) <= decayed_unlike_bonds_;
      if (decayed_ || sweep % sweeps_between_looks_ == 0) return true;
    }
    return false;
  }

  [[nodiscard]] bool decayed() const override { return decayed_; }

  const SparseLattice& segments() override {
    if (!segments_known_) ordered_sites_.find(kernel_.lattice(), segments_);
    segments_known_ = true;
    return segments_;
  }

  std::int64_t spins() override {
    std::int64_t sum = 0;
    for (const Segment& segment : segments()) sum += segment.length;
    return sum;
  }

 private:
  Kernel& kernel_;
  Parameters model_;
  std::int64_t decayed_unlike_bonds_;
  std::int64_t sweeps_between_looks_;
  OrderedSites ordered_sites_;
  bool decayed_ = false;
  SparseLattice segments_;
  bool segments_known_ = false;
};

}  // namespace

std::unique_ptr<Medium> make_disordered_medium(const RunSettings& settings, const Problem& problem,
                                               Kernel& kernel) {
  return std::make_unique<DisorderedMedium>(settings, problem, kernel);
}

}  // namespace pottsnuc::ffs
