#include "parallel/master.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <exception>

#include "parallel/dispatcher.hpp"
#include "parallel/launcher.hpp"
#include "parallel/worker_pool.hpp"

namespace pottsnuc {
namespace {

/// Excluding a worker loses its work since the last checkpoint. While no other worker is free to
/// take over, waiting longer costs nothing, and the worker may still recover.
constexpr double kTimeoutFactorWhileAllAreBusy = 10;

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
        workers_(world, stop),
        dispatcher_(campaign, workers_.size(), settings.checkpoint_seconds,
                    [this](int worker, Instruction instruction) {
                      workers_.send(worker, std::move(instruction));
                    }) {}

  void run() {
    const double tick_seconds =
        std::min({0.2, settings_.checkpoint_seconds / 10, world_.heartbeat_interval() / 2});
    check_stop_conditions();
    if (settings_.free_master && workers_.size() > 1) dispatcher_.exclude(workers_.thread_worker());
    dispatcher_.assign_work();
    for (auto ticked = Clock::now(); !dispatcher_.all_idle();) {
      auto received = workers_.receive(tick_seconds);
      check_stop_conditions();
      if (received) handle_report(received->first, std::move(received->second));
      if (seconds_between(ticked, Clock::now()) >= tick_seconds) {
        if (mpirun_.has_died()) end(Ending::signal);
        check_heartbeats();
        observer_.tick();
        // A stopping job needs its remaining time for the checkpoints.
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
  void check_stop_conditions() {
    const double reserve = store_.seconds_to_publish() - unreserved_write_seconds_;
    const double left = settings_.seconds_left - reserve - seconds_between(began_, Clock::now());
    dispatcher_.set_seconds_left(left);
    if (stop_) end(Ending::signal);
    if (left <= 0) end(Ending::time_limit);
  }

  void check_heartbeats() {
    const std::vector<double>& silences = world_.update_silences();
    std::vector<int> lost;
    std::vector<int> recovered;
    bool any_left = false;
    // The timeout is chosen before the loop, so that all ranks of a lost host are excluded
    // together.
    const bool urgent = result_ || dispatcher_.has_idle();
    const double timeout =
        world_.heartbeat_timeout() * (urgent ? 1 : kTimeoutFactorWhileAllAreBusy);
    for (int worker = 0; worker < workers_.thread_worker(); ++worker) {
      const int rank = WorkerPool::rank_of(worker);
      const double silence = silences[static_cast<std::size_t>(rank)];
      if (dispatcher_.is_excluded(worker) && silence == 0) {
        dispatcher_.readmit(worker);
        recovered.push_back(rank);
      } else if (!dispatcher_.is_excluded(worker) && silence >= timeout) {
        dispatcher_.exclude(worker);
        lost.push_back(rank);
      }
      any_left =
          any_left || !(dispatcher_.is_excluded(worker) || dispatcher_.owes_stale_report(worker));
    }
    if (!any_left) dispatcher_.readmit(workers_.thread_worker());
    if (!lost.empty()) {
      observer_.warn(fmt::format("no answer from {} for {:.3g} s; other workers take over the runs",
                                 world_.name_of(lost), timeout));
    }
    if (!recovered.empty())
      observer_.warn(fmt::format("{}: answering again", world_.name_of(recovered)));
    if (!lost.empty() || !recovered.empty()) dispatcher_.assign_work();
  }

  void handle_report(int worker, Report report) {
    if (dispatcher_.owes_stale_report(worker)) {
      dispatcher_.receive(worker, std::move(report));
      return;
    }
    if (report.signalled) end(Ending::signal);
    if (!report.failure.empty()) {
      const Update& update = report.update;
      end(Ending::failure,
          fmt::format("replica {} of point {} ({}): {}", update.next_replica(), update.point,
                      describe(campaign_.at(update.point).point()), report.failure));
    }
    JournalEntry entry(report.update);
    entry.add(dispatcher_.receive(worker, std::move(report)));
    use_store([&] { store_.append(entry); });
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

  /// Stops the job. The first cause is the one that is reported, unless a failure follows it.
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
  /// A job stops early enough to write the HDF5 file. So that it makes progress, it reserves at
  /// most half of its time for the write as estimated at its start. This is the rest of that
  /// estimate.
  double unreserved_write_seconds_ =
      std::max(0.0, store_.seconds_to_publish() - std::max(0.0, settings_.seconds_left) / 2);
  MpirunWatch mpirun_;
  WorkerPool workers_;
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
    world.fail(error.what());
  }
  return master.result();
}

}  // namespace pottsnuc
