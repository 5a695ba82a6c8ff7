#include "parallel/master.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <exception>

#include "parallel/crew.hpp"
#include "parallel/dispatcher.hpp"

namespace pottsnuc {
namespace {

class Master {
 public:
  Master(World& world, Campaign& campaign, Store& store, const JobSettings& settings,
         const std::atomic<bool>& stop)
      : campaign_(campaign),
        store_(store),
        settings_(settings),
        stop_(stop),
        crew_(world, !settings.free_master || world.size() == 1, stop),
        dispatcher_(campaign, crew_.size(), settings.checkpoint_seconds,
                    [this](int worker, Instruction instruction) {
                      crew_.send(worker, std::move(instruction));
                    }) {}

  void run(const std::function<void()>& tick) {
    const double tick_seconds = std::min(0.2, settings_.checkpoint_seconds / 10);
    watch_for_the_end();
    dispatcher_.hand_out();
    for (auto ticked = Clock::now(); !dispatcher_.all_idle();) {
      auto letter = crew_.receive(tick_seconds);
      watch_for_the_end();
      if (letter) take(letter->first, std::move(letter->second));
      if (seconds_between(ticked, Clock::now()) >= tick_seconds) {
        tick();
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

  void take(int worker, Report report) {
    if (report.signalled) end(Ending::signal);
    if (!report.failure.empty()) {
      const Update& update = report.update;
      end(Ending::failure,
          fmt::format("replica {} of point {} ({}): {}", update.next_replica(), update.point,
                      describe(campaign_.at(update.point).settings()), report.failure));
    }
    use_store([&] { store_.append(report.update); });
    dispatcher_.receive(worker, std::move(report));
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

  Campaign& campaign_;
  Store& store_;
  JobSettings settings_;
  const std::atomic<bool>& stop_;
  Clock::time_point began_ = Clock::now();
  Crew crew_;
  Dispatcher dispatcher_;
  std::optional<JobResult> result_;
  std::exception_ptr store_failure_;
};

}  // namespace

JobResult run_master(World& world, Campaign& campaign, Store& store, const JobSettings& settings,
                     const std::atomic<bool>& stop, const std::function<void()>& tick) {
  Master master(world, campaign, store, settings, stop);
  try {
    master.run(tick);
  } catch (const std::exception& error) {
    world.abort(error.what());
  }
  return master.result();
}

}  // namespace pottsnuc
