#include "methods/ffs/ffs_sampler.hpp"

#include <algorithm>
#include <utility>

#include "methods/ffs/climb.hpp"
#include "methods/ffs/droplet_search.hpp"
#include "methods/ffs/pilot.hpp"

namespace pottsnuc::ffs {
namespace {

/// The pilot, the climb and the search for droplets, in turn. Only the current one holds data.
struct Progress {
  enum class Phase : std::uint8_t { pilot, climb, search };

  StreamKey key;
  Pilot pilot;
  Phase phase = Phase::pilot;
  Climb climb{};
  DropletSearch search{};
  FfsEstimate estimate{};

  void serialize(auto& archive) { archive(key, pilot, phase, climb, search, estimate); }
};

class FfsSampler final : public Sampler {
 public:
  explicit FfsSampler(const RunSettings& settings) : settings_(settings), walker_(settings) {}

  void start(const RunRequest& request) override {
    walker_.reset();
    progress_ = {request.key, Pilot(derive_key(request.key, Purpose::ffs_pilot))};
  }

  void restore(const RunRequest& request, ByteView state) override {
    // A checkpoint names its own format, since it may be carried over into a newer file.
    const std::uint64_t format = state.empty() ? 0 : state.front();
    if (format < 1 || format > kFormatVersion) {
      throw DecodeError("unknown kind of forward-flux checkpoint");
    }
    Decoder decoder(state.subspan(1), format);
    decoder(progress_);
    if (progress_.key != request.key) throw DecodeError("the checkpoint is that of another run");
    walker_.restore(decoder);
    if (!decoder.empty()) throw DecodeError("the forward-flux checkpoint is too long");
  }

  bool advance(std::int64_t sweeps) override {
    walker_.allow(sweeps);
    if (progress_.phase == Progress::Phase::pilot) {
      if (!progress_.pilot.run(walker_)) return false;
      progress_.climb = Climb(progress_.key, std::exchange(progress_.pilot, {}).plan());
      progress_.phase = Progress::Phase::climb;
    }
    if (progress_.phase == Progress::Phase::climb) {
      if (!progress_.climb.run(walker_)) return false;
      start_search(std::exchange(progress_.climb, {}));
    }
    return progress_.search.run(walker_);
  }

  Bytes save() override {
    Bytes state;
    Encoder encoder(state);
    encoder(static_cast<std::uint8_t>(kFormatVersion), progress_);
    walker_.save(encoder);
    return state;
  }

  [[nodiscard]] std::int64_t sweeps() const override { return walker_.total_sweeps(); }
  [[nodiscard]] double work() const override { return nominal_time(settings_, walker_.tally()); }

  Outcome finish() override {
    Outcome outcome;
    outcome.summary.sweeps = sweeps();
    outcome.extras.ffs = progress_.estimate;
    outcome.extras.ffs->droplets = progress_.search.found();
    return outcome;
  }

 private:
  void start_search(const Climb& climb) {
    progress_.phase = Progress::Phase::search;
    progress_.estimate = climb.estimate(walker_.problem());
    const FfsEstimate& estimate = progress_.estimate;
    if (estimate.rate == 0 || estimate.no_barrier) return;
    // Far enough past the top that hardly a trial returns, and short of the long growth.
    const Level grown = std::max(estimate.stages.back().interface,
                                 2 * static_cast<Level>(estimate.critical_size) + 8);
    progress_.search = {progress_.key, climb.basin(), std::min(grown, walker_.problem().decayed),
                        climb.near_top()};
  }

  RunSettings settings_;
  Walker walker_;
  Progress progress_;
};

}  // namespace
}  // namespace pottsnuc::ffs

std::unique_ptr<pottsnuc::Sampler> pottsnuc::make_ffs_sampler(const RunSettings& settings) {
  return std::make_unique<ffs::FfsSampler>(settings);
}
