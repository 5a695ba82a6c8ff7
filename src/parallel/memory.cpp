#include "parallel/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>

#include "methods/all_settings.hpp"
#include "methods/registry.hpp"
#include "points/input_error.hpp"
#include "store/output_lock.hpp"

namespace pottsnuc {
namespace {

constexpr std::int64_t kUnlimited = std::numeric_limits<std::int64_t>::max();

std::int64_t available_bytes() {
  std::ifstream info("/proc/meminfo");
  std::int64_t kibibytes = 0;
  for (std::string word; info >> word;) {
    if (word == "MemAvailable:" && info >> kibibytes) return kibibytes * 1024;
  }
  return kUnlimited;
}

/// SLURM enforces --mem through control groups, of version 1 or 2, at any level above the process.
std::int64_t control_group_bytes() {
  std::int64_t least = kUnlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool version2 = line.starts_with("0::");
    if (!version2 && line.find(":memory:") == std::string::npos) continue;
    const std::string mount = version2 ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    const std::string file = version2 ? "/memory.max" : "/memory.limit_in_bytes";
    for (std::filesystem::path group = line.substr(line.rfind(':') + 1);;
         group = group.parent_path()) {
      std::int64_t limit = 0;
      if (std::ifstream(fmt::format("{}{}{}", mount, group.string(), file)) >> limit) {
        least = std::min(least, limit);
      }
      if (!group.has_relative_path()) break;
    }
  }
  return least;
}

std::string gibibytes(auto bytes) {
  return fmt::format("{:.2f} GiB", static_cast<double>(bytes) / (1 << 30));
}

/// The runs that are left, by the bytes that one needs and the size of its lattice, largest first.
using RunsBySize = std::map<std::pair<double, int>, std::int64_t, std::greater<>>;

/// The worst case is that the node's ranks all have the largest lattices at once.
void require_lattices_fit(const RunsBySize& runs_by_size, const Memory& node) {
  const std::int64_t one_rank = std::min(node.node_bytes, node.process_bytes);
  std::int64_t ranks = 0;
  double needed = 0;
  for (const auto& [need, runs] : runs_by_size) {
    const auto [each, size] = need;
    if (each > static_cast<double>(one_rank)) {
      throw InputError(fmt::format(
          "size {} needs {} of memory, and a rank has {} on {}. Lower the size, or ask for more "
          "memory.",
          size, gibibytes(each), gibibytes(one_rank), node.host));
    }
    const std::int64_t busy = std::min(runs, node.ranks_on_node - ranks);
    ranks += busy;
    needed += each * static_cast<double>(busy);
  }
  if (needed > static_cast<double>(node.node_bytes)) {
    throw InputError(fmt::format(
        "size {} on {} ranks of one node needs {} of memory, and {} has {}. Use fewer ranks on "
        "each node, or ask for more memory.",
        runs_by_size.begin()->first.second, ranks, gibibytes(needed), node.host,
        gibibytes(node.node_bytes)));
  }
}

}  // namespace

void Memory::add_rank(const Memory& other) {
  node_bytes = std::min(node_bytes, other.node_bytes);
  process_bytes = std::min(process_bytes, other.process_bytes);
  ++ranks_on_node;
}

Memory local_memory() {
  rlimit limit{};
  const bool limited = getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur < kUnlimited;
  return {.host = host_name(),
          .node_bytes = std::min(available_bytes(), control_group_bytes()),
          .process_bytes = limited ? static_cast<std::int64_t>(limit.rlim_cur) : kUnlimited};
}

void require_memory(const Campaign& campaign, const std::vector<Memory>& nodes) {
  const std::int64_t master = std::min(nodes.front().node_bytes, nodes.front().process_bytes);
  // The runs that a precision has added do not count. They did not keep the campaign from starting,
  // so they must not keep it from continuing.
  std::int64_t runs_left = 0;
  std::int64_t result_bytes = 0;
  for (const PointRecord& record : campaign.points) {
    // On a lattice other than the default, even a direct run keeps more than its summary.
    constexpr std::int64_t kExtrasBytes = 250;
    const bool has_extras = record.settings().layout != Layout{};
    const std::int64_t runs = std::min(record.runs_left(), as_asked(record.point()).replicas);
    runs_left += runs;
    result_bytes += runs * (std::int64_t{sizeof(Summary)} + (has_extras ? kExtrasBytes : 0));
  }
  if (result_bytes > master) {
    throw InputError(fmt::format(
        "the results of {} runs need {} of memory, and there is {}. Lower replicas, or split the "
        "campaign.",
        runs_left, gibibytes(result_bytes), gibibytes(master)));
  }

  RunsBySize runs_by_size;
  for (const PointRecord& record : campaign.points) {
    if (record.runs_left() == 0) continue;
    const RunSettings& settings = record.settings();
    const double bytes = method_of(settings).bytes_per_run(settings);
    runs_by_size[{bytes, settings.model.size}] += record.runs_left();
  }
  for (const Memory& node : nodes) require_lattices_fit(runs_by_size, node);
}

}  // namespace pottsnuc
