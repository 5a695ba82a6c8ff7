// mpirun -np 2 pottsnuc_scaling: measures what a message costs, and simulates large jobs with it.

#include <fmt/format.h>
#include <unistd.h>

#include "parallel/messages.hpp"
#include "parallel/world.hpp"
#include "simulated_job.hpp"

namespace pottsnuc {
namespace {

/// What a message and its answer cost when many are under way, as they are for a busy master.
double exchange_seconds(World& world) {
  constexpr int kExchanges = 100'000;
  constexpr int kUnderWay = 100;
  const Bytes message(200);
  const auto began = Clock::now();
  for (int sent = 0, answered = 0; answered < kExchanges;) {
    for (; sent < std::min(kExchanges, answered + kUnderWay); ++sent) world.send(1, message);
    if (world.receive(1)) ++answered;
  }
  return seconds_between(began, Clock::now()) / kExchanges;
}

Path scratch_file() { return fmt::format("scaling-{}.h5", getpid()); }

/// The first column is the job that measure.py runs on real hosts.
void print_delays(double transport_seconds) {
  fmt::print("\nSimulated share of the workers' time in runs, with a delay each way\n");
  fmt::print("{:>8}{:>24}{:>28}\n", "delay/ms", "2 workers, runs of 1 ms",
             "1000 workers, runs of 1 s");
  for (const double milliseconds : {0, 1, 10, 50}) {
    const auto percent = [&](int workers, SimulatedPoint point) {
      const SimulatedNetwork network{transport_seconds, milliseconds / 1000};
      const SimulatedJob job = simulate_job({point}, workers + 1, network, scratch_file());
      return 100 * job.efficiency * (workers + 1) / workers;
    };
    fmt::print("{:>8}{:>23.1f}%{:>27.1f}%\n", milliseconds, percent(2, {1e-3, 24'000}),
               percent(1000, {1, 300'000}));
  }
}

void print_simulations(double transport_seconds) {
  fmt::print("A message and its answer: {:.1f} us\n\nSimulated jobs\n", transport_seconds * 1e6);
  fmt::print("{:<10}{:>7}{:>10}{:>9}{:>12}{:>13}{:>12}{:>11}\n", "runs of", "ranks", "runs",
             "job/s", "efficiency", "master busy", "us/message", "publish/s");
  for (const std::int64_t ranks : {100, 1000, 10'000}) {
    const std::vector<std::pair<std::string_view, std::vector<SimulatedPoint>>> workloads{
        {"1 s", {{1, 300 * ranks}}},
        {"1 ms-10 s",
         {{1e-3, 50 * ranks},
          {1e-2, 50 * ranks},
          {0.1, 50 * ranks},
          {1, 50 * ranks},
          {10, 50 * ranks}}},
        {"1 ms", {{1e-3, 10'000'000}}}};
    for (const auto& [name, points] : workloads) {
      std::int64_t runs = 0;
      for (const SimulatedPoint& point : points) runs += point.replicas;
      const SimulatedJob job =
          simulate_job(points, static_cast<int>(ranks), {transport_seconds}, scratch_file());
      fmt::print("{:<10}{:>7}{:>10}{:>9.1f}{:>11.1f}%{:>12.1f}%{:>12.1f}{:>11.2f}\n", name, ranks,
                 runs, job.seconds, 100 * job.efficiency, 100 * job.master_seconds / job.seconds,
                 1e6 * job.master_seconds / static_cast<double>(job.messages), job.publish_seconds);
    }
  }
}

}  // namespace
}  // namespace pottsnuc

int main() {
  pottsnuc::World world({.start_mpi = true});
  if (world.size() != 2) world.fail("this needs two ranks. Start it with mpirun -np 2.");
  if (world.rank() == 1) {
    while (auto message = world.receive_from_master()) world.send(0, std::move(*message));
    world.finalize(0);
    return 0;
  }
  const double transport_seconds = pottsnuc::exchange_seconds(world);
  if (!world.shut_down_workers().empty()) world.fail("the other rank does not answer");
  world.finalize(0);
  pottsnuc::print_simulations(transport_seconds);
  pottsnuc::print_delays(transport_seconds);
}
