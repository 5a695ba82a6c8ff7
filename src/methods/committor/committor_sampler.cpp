#include "methods/committor/committor_sampler.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include "kernel/multispin/lattices.hpp"
#include "methods/committor/seed_tracker.hpp"

namespace pottsnuc {
namespace committor {
namespace {

using multispin::kLanes;
using multispin::LaneSet;

/// In random order all lanes update the same sites, which can decide the fate of a small seed. So
/// the trials start in this many groups, one sweep apart.
constexpr int kRandomOrderGroups = 64;

enum class Fate : std::uint8_t { undecided, decayed, fell_back, fell_back_and_decayed };

struct Trial {
  Fate fate = Fate::undecided;
  std::int64_t last_sweep = 0;  ///< what its lane does after this sweep does not count

  void serialize(auto& archive) { archive(fate, last_sweep); }
};

class CommittorSampler final : public Sampler {
 public:
  explicit CommittorSampler(const RunSettings& settings)
      : options_(settings.options.get<CommittorSettings>()),
        threshold_(settings.decayed_count()),
        groups_(settings.model.order == Order::random ? kRandomOrderGroups : 1),
        starts_in_basin_(settings.geometry().seed_count() <=
                         std::max<std::int64_t>(options_.basin, 0)),
        initial_(settings.geometry().initial_lattice()),
        lattices_(settings.model, settings.geometry()) {
    if (options_.basin == CommittorSettings::kAutomaticBasin) seeds_.emplace(settings, lattices_);
  }

  void start(const RunRequest& request) override {
    lattices_.start(derive_key(request.key, Purpose::committor));
    if (seeds_) seeds_->follow(lattices_, {});
    trials_.assign(kLanes, {});
    sweeps_ = 0;
    next_look_ = 0;
  }

  void restore(const RunRequest& /*request*/, ByteView state) override {
    std::vector<std::uint64_t> words;
    std::vector<std::uint64_t> seeds;
    decode(state, sweeps_, next_look_, trials_, words, seeds);
    if (sweeps_ < 0 || trials_.size() != kLanes || !lattices_.restore(words) ||
        (seeds_ && !seeds_->restore(seeds))) {
      throw DecodeError("a checkpoint of the committor does not fit its point");
    }
  }

  bool advance(std::int64_t sweeps) override {
    for (; sweeps > 0 && !has_ended(); --sweeps) {
      if (sweeps_ < groups_) start_group();
      lattices_.sweep();
      ++sweeps_;
      judge_lanes();
    }
    return has_ended();
  }

  Bytes save() override {
    return encode(sweeps_, next_look_, trials_, lattices_.save(),
                  seeds_ ? seeds_->save() : std::vector<std::uint64_t>());
  }

  [[nodiscard]] std::int64_t sweeps() const override { return sweeps_; }

  Outcome finish() override {
    const auto count = [&](Fate fate) { return std::ranges::count(trials_, fate, &Trial::fate); };
    Outcome outcome;
    outcome.summary.sweeps = sweeps_;
    outcome.extras.result =
        encode(CommittorTrials{.trials = kLanes,
                               .decayed = count(Fate::decayed),
                               .undecided = count(Fate::undecided),
                               .late_decays = count(Fate::fell_back_and_decayed),
                               .basin = options_.basin,
                               .starts_in_basin = starts_in_basin_,
                               .groups = groups_});
    return outcome;
  }

 private:
  [[nodiscard]] std::int64_t start_of(int lane) const { return lane * groups_ / kLanes; }

  [[nodiscard]] bool has_ended() const {
    return sweeps_ >= groups_ && std::ranges::all_of(trials_, [&](const Trial& trial) {
             return trial.last_sweep <= sweeps_;
           });
  }

  void start_group() {
    LaneSet lanes;
    for (std::int64_t lane = sweeps_ * kLanes / groups_; lane < (sweeps_ + 1) * kLanes / groups_;
         ++lane) {
      lanes.set(static_cast<int>(lane));
      trials_[lane].last_sweep = sweeps_ + options_.sweeps;
    }
    if (sweeps_ > 0) lattices_.load(lanes, initial_);
    if (seeds_) seeds_->add(lanes);
  }

  /// The lanes that are not known to have fallen back.
  LaneSet outside_basin() {
    if (!seeds_) return lattices_.changed_at_least(options_.basin + 1);
    if (sweeps_ < next_look_) return LaneSet::all();
    // A look costs as much as many sweeps. A droplet that has lasted for some time does not leave
    // all of its sites in a quarter of that time, unless it dissolves.
    constexpr std::int64_t kLongestInterval = 32;
    next_look_ = sweeps_ + std::clamp<std::int64_t>((sweeps_ - groups_) / 4, 1, kLongestInterval);
    LaneSet undecided;
    for (int lane = 0; lane < kLanes; ++lane) {
      if (trials_[lane].fate == Fate::undecided) undecided.set(lane);
    }
    return seeds_->follow(lattices_, undecided);
  }

  void judge_lanes() {
    const LaneSet decayed = lattices_.changed_at_least(threshold_);
    const LaneSet outside = outside_basin();
    for (int lane = 0; lane < kLanes; ++lane) {
      Trial& trial = trials_[lane];
      if (sweeps_ > trial.last_sweep) continue;
      if (decayed.test(lane)) {
        trial = {trial.fate == Fate::undecided ? Fate::decayed : Fate::fell_back_and_decayed};
      } else if (trial.fate == Fate::undecided && !outside.test(lane)) {
        // The lattice is watched for as long again, to see whether it would have decayed anyway.
        constexpr std::int64_t kShortestWatch = 8;
        const std::int64_t watch = seeds_ ? std::max(sweeps_ - start_of(lane), kShortestWatch) : 0;
        trial = {Fate::fell_back, sweeps_ + watch};
      }
    }
  }

  CommittorSettings options_;
  std::int64_t threshold_;
  std::int64_t groups_;
  bool starts_in_basin_;
  std::vector<State> initial_;
  multispin::Lattices lattices_;
  std::optional<SeedTracker> seeds_;  ///< unless the user gave a basin
  std::vector<Trial> trials_;
  std::int64_t sweeps_ = 0;
  std::int64_t next_look_ = 0;
};

}  // namespace
}  // namespace committor

std::unique_ptr<Sampler> make_committor_sampler(const RunSettings& settings) {
  return std::make_unique<committor::CommittorSampler>(settings);
}

}  // namespace pottsnuc
