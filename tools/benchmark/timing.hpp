#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <limits>
#include <string>
#include <vector>

#include "kernel/kernel.hpp"

namespace pottsnuc {

/// The lattices on which the kernels are measured.
enum class Shape : std::uint8_t {
  plain,
  periodic,
  open,
  pinned,   ///< periodic, with two adjacent sites pinned in a stable state
  diluted,  ///< periodic, with vacancies at 2% of the sites
};
inline constexpr std::array<const char*, 5> kShapeNames{"helical", "periodic", "open", "pinned",
                                                        "diluted"};

/// Runs that end when half the free sites have decayed, or after `max_sweeps`.
struct Runs {
  Parameters model;
  std::int64_t max_sweeps = std::numeric_limits<std::int64_t>::max();
  Shape shape = Shape::plain;
};

Layout layout_of(const Runs& runs);

struct Slice {
  double updates = 0;  ///< those that it stands for, skipped or not
  bool ends_run = false;
};

/// Does the next slice of some runs, so that it can take turns with another program.
using Workload = std::function<Slice()>;

/// The fast kernel, with one of Highway's instruction sets; 0 is the best that the CPU has.
Workload fast_runs(const Runs& runs, std::int64_t target = 0);

/// The baseline: a plain table-driven program for the heat bath, in either order. It always uses a
/// helical lattice, which is its fastest case.
Workload baseline_runs(const Runs& runs);

/// Updates a nanosecond, over whole runs. The workloads take turns, so that all meet the same clock
/// speeds and the same load from outside.
std::vector<double> speeds(std::vector<Workload> workloads, double seconds_each);

/// The CPU time of this process, in seconds.
double processor_time();

/// Prints the first two lines of a Markdown table.
void print_header(const std::vector<std::string>& columns);

/// Prints the first two cells of a row: the model, and its rule and order.
void print_model(const Parameters& model);

/// The best instruction set of this CPU, and AVX2 if that is another one that it has.
std::vector<std::int64_t> main_targets();

/// The columns, followed by the names of the instruction sets.
std::vector<std::string> with_names(std::vector<std::string> columns,
                                    const std::vector<std::int64_t>& targets);

}  // namespace pottsnuc
