#include "methods/committor/committor_sampler.hpp"

#include <algorithm>
#include <vector>

#include "kernel/multispin/lattices.hpp"

namespace pottsnuc {
namespace committor {
namespace {

using multispin::kLanes;

/// In random order all lanes update the same sites, so equal lattices would evolve alike.
void separate_lanes(multispin::Lattices& lattices) {
  for (int round = 0; round < multispin::kLogLanes; ++round) lattices.translate_at_random();
}

std::int64_t median(std::vector<std::int64_t> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

struct Basin {
  std::int64_t size = 0;
  bool drifts = false;
};

/// Measures the median number of changed sites in the metastable state. The random stream depends
/// on the model alone, so that all replicas, of any seed, estimate the same committor.
/// Stored results depend on every detail here, so a change needs a new stream name.
Basin measure_basin(const RunSettings& settings, multispin::Lattices& lattices) {
  constexpr std::size_t kSweeps = 256;
  // After more lanes than this have decayed, growing droplets would raise the median.
  constexpr std::size_t kMostDecayed = kLanes / 10;
  const std::int64_t threshold = settings.decayed_count();
  lattices.start(derive_key(run_key(Seed{}, settings.model, 0), Purpose::committor, 1));
  lattices.load(multispin::LaneSet::all(), settings.geometry().lattice_without_seed());

  std::vector<std::int64_t> medians;  // over the surviving lanes, one for each sweep
  multispin::LaneSet decayed;
  multispin::LaneCounts counts;
  while (medians.size() < kSweeps) {
    lattices.sweep();
    lattices.translate_at_random();
    lattices.count_changed(counts);
    std::vector<std::int64_t> survivors;
    for (int lane = 0; lane < kLanes; ++lane) {
      if (counts[lane] >= threshold) decayed.set(lane);
      if (!decayed.test(lane)) survivors.push_back(counts[lane]);
    }
    if (kLanes - survivors.size() > kMostDecayed) break;
    medians.push_back(median(survivors));
  }
  if (medians.size() < 4) return {.size = medians.empty() ? 0 : medians.back(), .drifts = true};

  const auto quarter = std::ssize(medians) / 4;
  const std::int64_t early = median({medians.begin() + quarter, medians.begin() + 2 * quarter});
  const std::int64_t late = median({medians.begin() + 2 * quarter, medians.end()});
  // A change of one site, or of up to 5%, is within the noise of these medians.
  return {.size = late, .drifts = late - early > 1 + late / 20};
}

enum class Fate : std::uint8_t { undecided, decayed, fell_back, fell_back_and_decayed };

class CommittorSampler final : public Sampler {
 public:
  explicit CommittorSampler(const RunSettings& settings)
      : options_(settings.options.get<CommittorSettings>()),
        threshold_(settings.decayed_count()),
        lattices_(settings.model, settings.geometry()),
        basin_(options_.basin == CommittorSettings::kAutomaticBasin
                   ? measure_basin(settings, lattices_)
                   : Basin{.size = options_.basin}) {
    multispin::LaneCounts counts;
    lattices_.start({});
    lattices_.count_changed(counts);
    starts_in_basin_ = counts[0] <= basin_.size;
  }

  void start(const RunRequest& request) override {
    lattices_.start(derive_key(request.key, Purpose::committor));
    separate_lanes(lattices_);
    fates_.assign(kLanes, Fate::undecided);
    sweeps_ = 0;
  }

  void restore(const RunRequest& /*request*/, ByteView state) override {
    std::vector<std::uint64_t> words;
    decode(state, sweeps_, fates_, words);
    if (sweeps_ < 0 || fates_.size() != kLanes || !lattices_.restore(words)) {
      throw DecodeError("a checkpoint of the committor does not fit its point");
    }
  }

  bool advance(std::int64_t sweeps) override {
    for (; sweeps > 0 && !has_ended(); --sweeps) {
      lattices_.sweep();
      ++sweeps_;
      judge_lanes();
    }
    return has_ended();
  }

  Bytes save() override { return encode(sweeps_, fates_, lattices_.save()); }

  [[nodiscard]] std::int64_t sweeps() const override { return sweeps_; }

  Outcome finish() override {
    Outcome outcome;
    outcome.summary.sweeps = sweeps_;
    outcome.extras.result = encode(
        CommittorTrials{.trials = kLanes,
                        .decayed = std::ranges::count(fates_, Fate::decayed),
                        .undecided = std::ranges::count(fates_, Fate::undecided),
                        .late_decays = std::ranges::count(fates_, Fate::fell_back_and_decayed),
                        .basin = basin_.size,
                        .basin_drifts = basin_.drifts,
                        .starts_in_basin = starts_in_basin_});
    return outcome;
  }

 private:
  [[nodiscard]] bool has_ended() const {
    return sweeps_ >= options_.sweeps || std::ranges::find(fates_, Fate::undecided) == fates_.end();
  }

  void judge_lanes() {
    multispin::LaneCounts counts;
    lattices_.count_changed(counts);
    for (int lane = 0; lane < kLanes; ++lane) {
      Fate& fate = fates_[lane];
      if (counts[lane] >= threshold_) {
        if (fate == Fate::undecided) fate = Fate::decayed;
        if (fate == Fate::fell_back) fate = Fate::fell_back_and_decayed;
      } else if (counts[lane] <= basin_.size && fate == Fate::undecided) {
        fate = Fate::fell_back;
      }
    }
  }

  CommittorSettings options_;
  std::int64_t threshold_;
  multispin::Lattices lattices_;
  Basin basin_;
  bool starts_in_basin_ = false;
  std::vector<Fate> fates_;
  std::int64_t sweeps_ = 0;
};

}  // namespace
}  // namespace committor

std::unique_ptr<Sampler> make_committor_sampler(const RunSettings& settings) {
  return std::make_unique<committor::CommittorSampler>(settings);
}

}  // namespace pottsnuc
