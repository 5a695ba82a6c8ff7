#include "methods/free_energy/free_energy_sampler.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "methods/free_energy/attachment.hpp"
#include "methods/free_energy/later_barrier.hpp"
#include "methods/free_energy/size_walk.hpp"
#include "sampling/work_model.hpp"

namespace pottsnuc::free_energy {
namespace {

/// The bias is adapted, and a checkpoint is possible, only between blocks of this many events.
constexpr std::int64_t kBlockEvents = 2048;
constexpr std::int64_t kWarmUpSweeps = 64;
constexpr std::int64_t kTrials = 48;  ///< about how many attachment trials a replica makes
constexpr std::size_t kFirstLimit = 4;

enum class Stage : std::uint8_t {
  survey,   ///< raises the limit on the size until the curve has passed its peak
  confirm,  ///< repeats the last limit on a new lattice, in case the peak was noise
  tune,     ///< adapts the bias, and finds the critical size
  measure,  ///< tallies under a fixed bias, and makes the attachment trials
  done,
};

/// A stage, or one limit of the survey, ends when it has done both of these.
struct StageLength {
  std::int64_t round_trips = 0;
  std::int64_t events = 0;
};

/// The state of a run, apart from the walk.
struct Progress {
  StreamKey key;
  Stage stage = Stage::survey;
  std::int64_t warm_up_left = 0;  ///< sweeps
  std::int64_t all_warm_up = 0;   ///< sweeps
  std::int64_t all_events = 0;
  std::int64_t events = 0;       ///< in this stage
  std::size_t surveyed_end = 0;  ///< where the survey would end the curve, until that is confirmed
  std::size_t least_end = 0;     ///< the curve must reach this size, where a later barrier begins
  std::int64_t trial_range = 0;
  std::int64_t trial_spacing = 1;    ///< in rounds of the background at the critical size
  std::int64_t critical_rounds = 0;  ///< such rounds so far
  Measurement result{};

  void serialize(auto& archive) {
    archive(key, stage, warm_up_left, all_warm_up, all_events, events, surveyed_end, least_end,
            trial_range, trial_spacing, critical_rounds, result);
  }
};

/// The number of sites in the largest connected set of free sites.
std::int64_t largest_region(const Geometry& geometry) {
  SparseLattice sites;
  for (const std::uint32_t site : geometry.free_sites()) append_sites(sites, site, 1, 0);
  return ClusterFinder(geometry).largest_size(sites);
}

/// The size at which the default curve ends, if `energies` reaches it. That is normally 2 kT below
/// the peak. It is sooner if the barrier is low, so that supercritical clusters do not crowd the
/// lattice. It is also sooner if several stable states compete, so that half of it is subcritical.
std::optional<std::size_t> default_end(std::span<const double> energies, std::size_t least,
                                       const Geometry& geometry, bool states_compete) {
  for (std::size_t end = std::max<std::size_t>({peak_size(energies), least, 2});
       end < energies.size(); ++end) {
    const std::span<const double> curve = energies.first(end + 1);
    // The margin allows for the survey's noise, which can hide a second peak of the same height.
    if (!passes_peak(curve, 0.3, geometry.type().dimensions) ||
        curve[end] > curve[peak_size(curve)] - 1)
      continue;
    if (states_compete || passes_peak(curve, 2, geometry.type().dimensions) ||
        crowding(curve, geometry) > kNoticeableShare / 10)
      return end;
  }
  return std::nullopt;
}

/// The size that the limit never exceeds.
std::int64_t highest_limit(const Parameters& model, const Geometry& geometry,
                           std::int64_t largest_cluster) {
  if (largest_cluster > 0) return std::min(largest_cluster, largest_region(geometry));
  // Without a metastable state there is no peak to look for, and a short curve is enough.
  const std::int64_t longest = is_metastable(model) ? kLargestAutomaticCluster : 64;
  return std::min({longest, largest_droplet(geometry), largest_region(geometry)});
}

class FreeEnergySampler final : public Sampler {
 public:
  FreeEnergySampler(const RunSettings& settings, std::int64_t largest_cluster)
      : geometry_(settings.geometry()),
        automatic_(largest_cluster == 0),
        states_compete_(states_compete(settings.model)),
        highest_limit_(highest_limit(settings.model, geometry_, largest_cluster)),
        last_size_(last_size_before_decay(settings)),
        sweep_work_(WorkModel(settings).metastable_sweep()),
        // Clusters of two stable states lower each other's surface energy. Supercritical ones would
        // attach to the tagged cluster, and could together cover the lattice.
        walk_(settings.model, geometry_, automatic_ && states_compete_),
        trials_(settings) {}

  void start(const RunRequest& request) override {
    progress_ = {.key = request.key};
    if (automatic_) {
      // The largest cluster is part of the definition of ΔG(n), so all replicas must agree on it.
      // They do because the survey has a stream of its own, which is the same for all.
      start_walk(Stage::survey, StreamKey{}, std::min(kFirstLimit, highest_limit_));
    } else {
      start_walk(Stage::tune, request.key, highest_limit_);
    }
  }

  void restore(const RunRequest& request, ByteView state) override {
    Bytes walk;
    decode(state, progress_, walk);
    if (progress_.key != request.key || progress_.stage > Stage::done ||
        progress_.trial_spacing < 1) {
      throw DecodeError("the checkpoint is not that of this free-energy run");
    }
    walk_.restore(walk);
  }

  bool advance(std::int64_t budget) override {
    const std::int64_t first = sweeps();
    while (progress_.stage != Stage::done && sweeps() - first < budget) {
      if (progress_.warm_up_left > 0) {
        walk_.sweep_background();
        --progress_.warm_up_left;
        ++progress_.all_warm_up;
      } else {
        run_block();
      }
    }
    return progress_.stage == Stage::done;
  }

  Bytes save() override { return encode(progress_, walk_.save()); }

  /// As many events as there are free sites count as one sweep.
  [[nodiscard]] std::int64_t sweeps() const override {
    return progress_.all_warm_up + progress_.all_events / geometry_.free_count();
  }

  [[nodiscard]] double work() const override {
    constexpr double kUpdateWork = 8;
    return kEventWork * static_cast<double>(progress_.all_events) +
           kUpdateWork * static_cast<double>(progress_.all_warm_up * geometry_.free_count()) +
           sweep_work_ * static_cast<double>(progress_.result.attachment.sweeps);
  }

  Outcome finish() override {
    Outcome outcome;
    outcome.summary.sweeps = sweeps();
    outcome.extras.result = encode(progress_.result);
    return outcome;
  }

 private:
  void start_walk(Stage stage, StreamKey key, std::size_t limit) {
    walk_.start(derive_key(key, Purpose::free_energy).low, limit);
    progress_.warm_up_left = kWarmUpSweeps;
    start_stage(stage);
  }

  void start_stage(Stage stage) {
    progress_.stage = stage;
    progress_.events = 0;
    progress_.result.round_trips = 0;
  }

  /// Each event updates about one distant site, so the events also set how often the whole
  /// background is renewed, and how often each impurity is tried.
  [[nodiscard]] StageLength length_of(Stage stage) const {
    const std::int64_t sites = std::max<std::int64_t>(geometry_.free_count(), 4096);
    // Where the sites differ, each round trip tries only one of the places for a cluster.
    const std::int64_t trips = walk_.is_uniform() ? 1 : 4;
    if (stage == Stage::survey) return {trips, sites};
    if (stage == Stage::measure) return {16 * trips, 16 * sites};
    return {3 * trips, 4 * sites};
  }

  /// A round trip usually takes about 4 · limit² events. A stage gives up at 25 times that.
  [[nodiscard]] bool out_of_work(StageLength length) const {
    const auto limit = static_cast<double>(walk_.lattice().limit());
    return static_cast<double>(progress_.events) >=
           100 * limit * limit * static_cast<double>(length.round_trips) +
               16 * static_cast<double>(length.events);
  }

  /// Small clusters cover about a tenth of the metastable state at 0.95 Tc. A tiny lattice
  /// reaches any share by chance and soon returns, so it never counts as decayed.
  [[nodiscard]] bool has_decayed() const {
    return walk_.lattice().stable_sites() >
           std::max<std::int64_t>(32, 3 * geometry_.free_count() / 10);
  }

  void run_block() {
    const StageLength length = length_of(progress_.stage);
    walk_.lattice().sort_moves();
    // A stage ends with a round trip. Sums over whole round trips have the right ratios of means
    // however few the trips are (the renewal-reward theorem), so short replicas can be pooled.
    bool complete = false;
    for (std::int64_t count = 0; count < kBlockEvents && !complete; ++count) {
      const SizeWalk::Event event = walk_.step();
      ++progress_.events;
      ++progress_.all_events;
      if (event == SizeWalk::Event::background) consider_trial();
      if (event == SizeWalk::Event::round_trip) {
        complete = ++progress_.result.round_trips >= length.round_trips &&
                   progress_.events >= length.events;
      }
    }
    if (progress_.stage != Stage::measure) walk_.adapt_bias();
    // Counting the lattice costs less than this many events.
    const std::int64_t spacing = kBlockEvents * (1 + geometry_.free_count() / (16 * kBlockEvents));
    const bool ended = complete || out_of_work(length);
    const bool decayed = (ended || progress_.events % spacing == 0) && has_decayed();
    if (!ended && !decayed) return;

    if (progress_.stage < Stage::tune) {
      continue_survey(decayed);
    } else if (progress_.stage == Stage::tune && !decayed) {
      if (!automatic_) look_beyond(walk_.lattice().limit());
      start_measuring();
    } else {
      progress_.result.sizes = walk_.tallies();
      progress_.result.complete = complete;
      progress_.result.decayed = decayed;
      progress_.result.background_limit =
          static_cast<std::int64_t>(walk_.lattice().background_limit());
      progress_.stage = Stage::done;
    }
  }

  /// Where a barrier beyond the size `end` begins. A uniform lattice has only one barrier.
  std::optional<std::size_t> look_beyond(std::size_t end) {
    if (walk_.is_uniform() || free_energies(walk_.tallies()).size() <= end) return std::nullopt;
    const LaterBarrier later = find_later_barrier(walk_, end, last_size_, geometry_.free_count());
    progress_.all_events += later.events;
    progress_.result.no_later_barrier = !later.size;
    return later.size;
  }

  void continue_survey(bool decayed) {
    const std::size_t limit = walk_.lattice().limit();
    const std::vector<double> energies = free_energies(walk_.tallies());
    const std::optional<std::size_t> end =
        default_end(energies, progress_.least_end, geometry_, states_compete_);
    if (end && progress_.stage == Stage::survey) {
      progress_.surveyed_end = *end;
      start_walk(Stage::confirm, StreamKey{limit, 1}, limit);
      return;
    }
    // A filled pore holds many sites, and yet the lattice is metastable if a barrier follows.
    const bool has_no_barrier =
        progress_.least_end == 0 && supercritical_share(energies) > kNoBarrierShare;
    const bool is_last =
        limit == highest_limit_ || energies.size() <= limit || decayed || has_no_barrier;
    if (end || is_last) {
      std::size_t chosen = std::max(end.value_or(limit), progress_.surveyed_end);
      const std::optional<std::size_t> later =
          decayed || has_no_barrier ? std::nullopt : look_beyond(chosen);
      if (later) {
        progress_.least_end = *later;
        chosen = limit;
      }
      if (!later || is_last) return start_walk(Stage::tune, progress_.key, chosen);
    }
    walk_.raise_limit(std::min(limit + limit / 4 + 1, highest_limit_));
    start_stage(Stage::survey);
  }

  void start_measuring() {
    const std::vector<SizeTally> tallies = walk_.tallies();
    const std::vector<double> energies = free_energies(tallies);
    if (const std::size_t critical = peak_size(energies); critical > 0) {
      // The next stage will be about five times as long as the one that has ended.
      const double rounds = 5 * SizeWalk::kBackgroundRate * tallies[critical].time;
      progress_.result.attachment.size = static_cast<std::int64_t>(critical);
      progress_.trial_range = trial_range(energies);
      progress_.trial_spacing = std::max<std::int64_t>(1, std::llround(rounds / kTrials));
    }
    walk_.clear_tallies();
    start_stage(Stage::measure);
  }

  void consider_trial() {
    AttachmentTally& tally = progress_.result.attachment;
    const std::int64_t made = tally.trials + progress_.result.merged;
    if (tally.size == 0 || static_cast<std::int64_t>(walk_.lattice().size()) != tally.size ||
        ++progress_.critical_rounds % progress_.trial_spacing != 0 || made >= 4 * kTrials) {
      return;
    }
    if (!trials_.run(walk_.lattice().contents(), progress_.trial_range,
                     derive_key(progress_.key, Purpose::attachment, 0, made), tally)) {
      ++progress_.result.merged;
    }
  }

  Geometry geometry_;
  bool automatic_;
  bool states_compete_;
  std::size_t highest_limit_;
  std::size_t last_size_;
  double sweep_work_;
  SizeWalk walk_;
  AttachmentTrials trials_;
  Progress progress_;
};

}  // namespace

std::int64_t largest_droplet(const Geometry& geometry) {
  const bool is_flat = geometry.type().dimensions == 2;
  const std::int64_t side = geometry.size();
  const std::int64_t room =
      geometry.boundary() == Boundary::open
          ? geometry.free_count()
          : std::min(geometry.free_count(), side * side * (is_flat ? 1 : side));
  return std::max<std::int64_t>(1, room / (is_flat ? 4 : 8));
}

// The last sites of a region fill slowly, which is no barrier.
std::int64_t last_size_before_decay(const RunSettings& settings) {
  return std::min({settings.decayed_count(), largest_region(settings.geometry()) * 9 / 10,
                   kLargestAutomaticCluster});
}

std::unique_ptr<Sampler> make_free_energy_sampler(const RunSettings& settings,
                                                  std::int64_t largest_cluster) {
  return std::make_unique<FreeEnergySampler>(settings, largest_cluster);
}

}  // namespace pottsnuc::free_energy
