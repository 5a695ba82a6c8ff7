#include "parallel/master.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <exception>

#include "parallel/crew.hpp"
#include "parallel/dispatcher.hpp"
#include "parallel/launcher.hpp"

namespace pottsnuc {
namespace {

/// Writing a worker off repeats its work since the last checkpoint. While all others have work of
/// their own, a silence this many times longer costs nothing more, and may yet end.
constexpr double kPatienceWhileAllAreBusy = 10;

class Master {
 public:
  Master(World& world, Campaign& campaign, Store& store, const JobSettings& settings,
         const std::atomic<bool>& stop, const JobObserver& observer)
      : world_(world),
        observer_(observer),
        campaign_(campaign),
        store_(store),
        settings_(settings),
        stop_(stop),
        crew_(world, stop),
        dispatcher_(campaign, crew_.size(), settings.checkpoint_seconds,
                    [this](int worker, Instruction instruction) {
                      crew_.send(worker, std::move(instruction));
                    }) {}

  void run() {
    const double tick_seconds =
        std::min({0.2, settings_.checkpoint_seconds / 10, world_.listening_interval() / 2});
    watch_for_the_end();
    if (settings_.free_master && crew_.size() > 1) dispatcher_.write_off(crew_.thread_worker());
    dispatcher_.hand_out();
    for (auto ticked = Clock::now(); !dispatcher_.all_idle();) {
      auto letter = crew_.receive(tick_seconds);
      watch_for_the_end();
      if (letter) take(letter->first, std::move(letter->second));
      if (seconds_between(ticked, Clock::now()) >= tick_seconds) {
        if (mpirun_.has_died()) end(Ending::signal);
        watch_for_silence();
        observer_.tick();
        // Once stopping, the time that is left is for the checkpoints.
        if (!result_) use_store([&] { store_.maintain(campaign_, settings_.checkpoint_seconds); });
        ticked = Clock::now();
      }
    }
    use_store([&] { store_.sync(); });
  }

  [[nodiscard]] JobResult result() const {
    if (store_failure_) std::rethrow_exception(store_failure_);
    return campaign_.complete() || !result_ ? JobResult{} : *result_;
  }

 private:
  void watch_for_the_end() {
    const double reserve = std::min(store_.seconds_to_publish(), settings_.seconds_left / 2);
    const double left = settings_.seconds_left - reserve - seconds_between(began_, Clock::now());
    dispatcher_.set_seconds_left(left);
    if (stop_) end(Ending::signal);
    if (left <= 0) end(Ending::time_limit);
  }

  void watch_for_silence() {
    const std::vector<double>& silences = world_.listen();
    std::vector<int> lost;
    std::vector<int> found;
    bool any_left = false;
    // Judged once for all, so that the ranks of one lost host go together.
    const bool pressing = result_ || dispatcher_.has_idle();
    const double patience = world_.patience() * (pressing ? 1 : kPatienceWhileAllAreBusy);
    for (int worker = 0; worker < crew_.thread_worker(); ++worker) {
      const int rank = Crew::rank_of(worker);
      const double silence = silences[static_cast<std::size_t>(rank)];
      if (dispatcher_.is_written_off(worker) && silence == 0) {
        dispatcher_.readmit(worker);
        found.push_back(rank);
      } else if (!dispatcher_.is_written_off(worker) && silence >= patience) {
        dispatcher_.write_off(worker);
        lost.push_back(rank);
      }
      any_left = any_left || !(dispatcher_.is_written_off(worker) || dispatcher_.is_late(worker));
    }
    if (!any_left) dispatcher_.readmit(crew_.thread_worker());
    if (!lost.empty()) {
      observer_.warn(fmt::format("no answer from {} for {:.3g} s; the others take over the work",
                                 world_.name_of(lost), patience));
    }
    if (!found.empty()) observer_.warn(fmt::format("{}: answering again", world_.name_of(found)));
    if (!lost.empty() || !found.empty()) dispatcher_.hand_out();
  }

  void take(int worker, Report report) {
    if (!dispatcher_.is_late(worker)) record(report);
    dispatcher_.receive(worker, std::move(report));
  }

  void record(const Report& report) {
    if (report.signalled) end(Ending::signal);
    if (!report.failure.empty()) {
      const Update& update = report.update;
      end(Ending::failure,
          fmt::format("replica {} of point {} ({}): {}", update.next_replica(), update.point,
                      describe(campaign_.at(update.point).settings()), report.failure));
    }
    use_store([&] { store_.append(report.update); });
  }

  /// After a failed write the journal may end in half a record, so nothing more is written.
  void use_store(const std::function<void()>& action) {
    if (store_failure_) return;
    try {
      action();
    } catch (const std::exception&) {
      store_failure_ = std::current_exception();
      end(Ending::failure);
    }
  }

  /// The first cause stands, unless a failure follows.
  void end(Ending ending, std::string failure = {}) {
    if (!result_ || (ending == Ending::failure && result_->ending != Ending::failure)) {
      result_ = {ending, std::move(failure)};
    }
    dispatcher_.stop();
  }

  World& world_;
  const JobObserver& observer_;
  Campaign& campaign_;
  Store& store_;
  JobSettings settings_;
  const std::atomic<bool>& stop_;
  Clock::time_point began_ = Clock::now();
  MpirunWatch mpirun_;
  Crew crew_;
  Dispatcher dispatcher_;
  std::optional<JobResult> result_;
  std::exception_ptr store_failure_;
};

}  // namespace

JobResult run_master(World& world, Campaign& campaign, Store& store, const JobSettings& settings,
                     const std::atomic<bool>& stop, const JobObserver& observer) {
  Master master(world, campaign, store, settings, stop, observer);
  try {
    master.run();
  } catch (const std::exception& error) {
    world.abort(error.what());
  }
  return master.result();
}

}  // namespace pottsnuc
