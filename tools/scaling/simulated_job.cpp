#include "simulated_job.hpp"

#include <algorithm>
#include <map>
#include <random>
#include <utility>

#include "campaign/requests.hpp"
#include "parallel/communication_thread.hpp"
#include "parallel/dispatcher.hpp"
#include "store/store.hpp"

namespace pottsnuc {
namespace {

constexpr double kCheckpointSeconds = 300;

/// Answers as a Worker does, with drawn durations in place of a lattice.
class SimulatedWorker {
 public:
  Report execute(const Instruction& instruction, const std::vector<SimulatedPoint>& points,
                 std::mt19937_64& random) {
    if (instruction.assignment) {
      batch_ = instruction.assignment->batch;
      run_seconds_ = instruction.assignment->resumed.seconds;
    }
    Report report;
    report.update.point = batch_.point;
    report.update.first_replica = batch_.first;
    report.holds_run = instruction.kind != Instruction::Kind::return_run;
    const double slice = report.holds_run ? instruction.slice_seconds : 0;
    // The distribution is memoryless, so what is left of a run can be drawn afresh.
    std::exponential_distribution duration(
        1 / points[static_cast<std::size_t>(batch_.point)].mean_seconds);
    for (; batch_.count > 0; ++batch_.first, --batch_.count) {
      const double left = duration(random);
      if (report.seconds + left > slice) {
        run_seconds_ += slice - std::exchange(report.seconds, slice);
        report.update.current.emplace().seconds = run_seconds_;
        batch_.count = 1;
        return report;
      }
      report.seconds += left;
      const auto seconds = static_cast<float>(std::exchange(run_seconds_, 0) + left);
      const auto sweeps = 1 + static_cast<std::int64_t>(seconds * 1e7);
      report.update.finished.push_back({.time = sweeps, .sweeps = sweeps, .seconds = seconds});
    }
    report.holds_run = false;
    return report;
  }

  double idle_since = 0;

 private:
  Batch batch_;
  double run_seconds_ = 0;
};

Campaign campaign_of(const std::vector<SimulatedPoint>& points) {
  Plan plan;
  for (const SimulatedPoint& simulated : points) {
    Point& point = plan.points.emplace_back();
    point.settings.model.field = static_cast<double>(plan.points.size());
    point.replicas = simulated.replicas;
  }
  Campaign campaign;
  extend(campaign, plan);
  return campaign;
}

double time_of(auto&& action) {
  const auto began = Clock::now();
  action();
  return seconds_between(began, Clock::now());
}

}  // namespace

SimulatedJob simulate_job(const std::vector<SimulatedPoint>& points, int ranks,
                          const SimulatedNetwork& network, const Path& scratch_file) {
  Campaign campaign = campaign_of(points);
  Store store(scratch_file);
  std::vector<SimulatedWorker> workers(static_cast<std::size_t>(ranks - 1));
  std::vector<std::pair<int, Bytes>> outbox;
  std::multimap<double, std::pair<int, Bytes>> inbox;  // by time of arrival
  std::mt19937_64 random(1);
  Dispatcher dispatcher(campaign, ranks - 1, kCheckpointSeconds,
                        [&](int worker, const Instruction& instruction) {
                          outbox.emplace_back(worker, encode(instruction));
                        });

  SimulatedJob job;
  double computing = 0;
  const auto serve = [&](auto&& action) {
    double seconds = time_of(action);
    seconds += network.exchange_seconds * static_cast<double>(outbox.size());
    job.seconds += seconds;
    job.master_seconds += seconds;
    for (const auto& [index, bytes] : std::exchange(outbox, {})) {
      SimulatedWorker& worker = workers[static_cast<std::size_t>(index)];
      Instruction instruction;
      decode(bytes, instruction);
      const Report report = worker.execute(instruction, points, random);
      const double arrival = job.seconds + network.delay_seconds;
      const double polling_interval =
          polling_seconds(arrival - worker.idle_since, kMaxWorkerPollingSeconds);
      worker.idle_since = arrival + polling_interval + report.seconds;
      computing += report.seconds;
      inbox.emplace(worker.idle_since + network.delay_seconds, std::pair{index, encode(report)});
    }
  };

  job.seconds = time_of([&] { store.publish(campaign); });
  serve([&] { dispatcher.assign_work(); });
  for (double synced = 0; !inbox.empty(); ++job.messages) {
    const auto message = inbox.extract(inbox.begin());
    if (message.key() > job.seconds) {
      job.seconds =
          message.key() + polling_seconds(message.key() - job.seconds, kMaxMasterPollingSeconds);
    }
    serve([&] {
      Report report;
      decode(message.mapped().second, report);
      JournalEntry entry(report.update);
      entry.add(dispatcher.receive(message.mapped().first, std::move(report)));
      store.append(entry);
      if (job.seconds > synced + kCheckpointSeconds / 10) {
        store.sync();
        synced = job.seconds;
      }
    });
  }
  if (!campaign.complete()) throw std::logic_error("the simulated campaign did not complete");
  job.publish_seconds = time_of([&] { store.publish(campaign); });
  job.seconds += job.publish_seconds;
  job.efficiency = computing / (ranks * job.seconds);
  std::filesystem::remove(scratch_file);
  return job;
}

}  // namespace pottsnuc
