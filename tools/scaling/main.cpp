// mpirun -np 2 pottsnuc_scaling: measures what a message costs, and simulates large jobs with it.

#include <fmt/format.h>
#include <unistd.h>

#include "parallel/messages.hpp"
#include "parallel/world.hpp"
#include "simulated_job.hpp"

namespace pottsnuc {
namespace {

/// A whole round trip, which is more than the master's share of it.
double round_trip_seconds(World& world) {
  constexpr int kTrips = 100'000;
  const Bytes letter(200);
  const auto began = Clock::now();
  for (int trip = 0; trip < kTrips; ++trip) {
    if (world.rank() == 0) world.send(1, letter);
    while (!world.poll()) {
    }
    if (world.rank() == 1) world.send(0, letter);
  }
  return seconds_between(began, Clock::now()) / kTrips;
}

void print_simulations(double transport_seconds) {
  const Path scratch = fmt::format("scaling-{}.h5", getpid());
  fmt::print("MPI round trip: {:.1f} us\n\nSimulated jobs\n", transport_seconds * 1e6);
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
          simulate_job(points, static_cast<int>(ranks), transport_seconds, scratch);
      fmt::print("{:<10}{:>7}{:>10}{:>9.1f}{:>11.1f}%{:>12.1f}%{:>12.1f}{:>11.2f}\n", name, ranks,
                 runs, job.seconds, 100 * job.efficiency, 100 * job.master_seconds / job.seconds,
                 1e6 * job.master_seconds / static_cast<double>(job.messages), job.publish_seconds);
    }
  }
}

}  // namespace
}  // namespace pottsnuc

int main() {
  pottsnuc::World world;
  if (world.size() != 2) {
    fmt::print(stderr, "error: this needs two ranks. Start it with mpirun -np 2.\n");
    return 2;
  }
  const double transport_seconds = pottsnuc::round_trip_seconds(world);
  if (world.rank() == 0) pottsnuc::print_simulations(transport_seconds);
}
