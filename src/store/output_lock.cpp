#include "store/output_lock.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <condition_variable>
#include <fstream>
#include <map>
#include <mutex>
#include <sstream>

#include "points/input_error.hpp"

namespace pottsnuc {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr auto kHeartbeat = 1s;
constexpr auto kPollingInterval = 50ms;
constexpr auto kStaleLockTimeout = 20s;
// Clocks differ between nodes, so even a lock that looks old is watched for a few heartbeats.
constexpr auto kShortestTimeout = 3s;

std::string first_line(const Path& path) {
  std::string line;
  std::getline(std::ifstream(path), line);
  return line;
}

/// Identifies the machine and the PID namespace. Process ids are comparable only where it is equal.
std::string process_space() {
  std::error_code ignored;
  return first_line("/proc/sys/kernel/random/boot_id") + '/' +
         fs::read_symlink("/proc/self/ns/pid", ignored).string() + '/' +
         std::to_string(getuid());  // /proc may hide other users' processes
}

/// The start time of a process, which distinguishes it from a later one with the same id. It is
/// empty if the process is not running.
std::string start_time(const std::string& pid) {
  const std::string line = first_line("/proc/" + pid + "/stat");
  std::istringstream fields(line.substr(line.rfind(')') + 1));
  std::string state;
  std::string field;
  fields >> state;
  for (int index = 4; index <= 22; ++index) fields >> field;
  return state == "Z" || state == "X" ? "" : field;
}

struct Holder {
  std::string host;
  std::string pid;
  std::string space;
  std::string started;
  fs::file_time_type touched;

  bool operator==(const Holder&) const = default;
  [[nodiscard]] bool is_local() const { return !started.empty() && space == process_space(); }
  [[nodiscard]] bool is_running_here() const { return start_time(pid) == started; }
  [[nodiscard]] std::chrono::seconds timeout() const {
    const bool looks_old = fs::file_time_type::clock::now() - touched > kStaleLockTimeout;
    return looks_old ? kShortestTimeout : kStaleLockTimeout;
  }
  [[nodiscard]] std::string name() const {
    return pid.empty() ? "its lock does not say which" : fmt::format("process {} on {}", pid, host);
  }
};

std::optional<Holder> read_holder(const Path& lock) {
  Holder holder;
  // Opening the file first makes NFS fetch its present time stamp.
  std::ifstream(lock) >> holder.host >> holder.pid >> holder.space >> holder.started;
  std::error_code missing;
  holder.touched = fs::last_write_time(lock, missing);
  if (missing) return std::nullopt;
  return holder;
}

/// Watches a lock until its holder touches it or is certainly gone.
bool holder_is_alive(const Path& lock, const Holder& holder, std::chrono::seconds timeout) {
  const auto began = std::chrono::steady_clock::now();
  for (;; std::this_thread::sleep_for(kPollingInterval)) {
    const auto now = read_holder(lock);
    if (now != holder) return now.has_value();
    const auto watched = std::chrono::steady_clock::now() - began;
    if (holder.is_local()) {
      if (!holder.is_running_here()) return false;
      if (watched > kShortestTimeout) return true;  // the holder exists but is suspended
    } else if (watched > timeout) {
      return false;
    }
  }
}

}  // namespace

std::string host_name() {
  std::array<char, 256> name{};
  return gethostname(name.data(), name.size() - 1) == 0 && name[0] != 0 ? name.data() : "unknown";
}

OutputLock::OutputLock(const Path& campaign, const Notify& notify)
    : campaign_(campaign), path_(beside(campaign, ".lock")) {
  require_writable_folder(campaign_);
  for (int attempt = 0; !try_create(); ++attempt) {
    if (attempt == 3) {
      throw InputError(fmt::format("cannot take over {}. Delete it if no job is working on {}.",
                                   path_.string(), campaign_.string()));
    }
    remove_if_abandoned(notify);
  }
  heartbeat_ = std::jthread([descriptor = file_->descriptor()](const std::stop_token& stop) {
    std::mutex mutex;
    std::unique_lock held(mutex);
    std::condition_variable_any wakeup;
    while (!wakeup.wait_for(held, stop, kHeartbeat, [&] { return stop.stop_requested(); })) {
      futimens(descriptor, nullptr);
    }
  });
}

OutputLock::~OutputLock() {
  heartbeat_ = {};
  const bool ours = is_ours();
  file_.reset();  // NFS would keep an open file under a hidden name
  if (ours) unlink(path_.c_str());
}

void OutputLock::verify() const {
  if (is_ours()) return;
  throw std::runtime_error(
      fmt::format("{} was deleted or taken over by another job, so this job leaves {} alone",
                  path_.string(), campaign_.string()));
}

std::vector<bool> OutputLock::are_held(const std::vector<Path>& campaigns) {
  const auto holder_of = [&](std::size_t index) {
    return read_holder(beside(follow_links(campaigns[index]), ".lock"));
  };
  std::vector<bool> held(campaigns.size());
  std::map<std::size_t, Holder> watched;
  for (std::size_t index = 0; index < campaigns.size(); ++index) {
    const auto holder = holder_of(index);
    if (!holder) continue;
    if (holder->is_local()) {
      held[index] = holder->is_running_here();
    } else {
      watched.emplace(index, *holder);
    }
  }
  const auto deadline = std::chrono::steady_clock::now() + kShortestTimeout;
  for (bool last = false; !watched.empty() && !last;) {
    std::this_thread::sleep_for(kPollingInterval);
    last = std::chrono::steady_clock::now() > deadline;
    std::erase_if(watched, [&](const auto& entry) {
      const auto now = holder_of(entry.first);
      held[entry.first] = now && now != entry.second;
      return now != entry.second;
    });
  }
  return held;
}

bool OutputLock::try_create() {
  const std::string pid = std::to_string(getpid());
  const std::string text =
      fmt::format("{} {} {} {}\n", host_name(), pid, process_space(), start_time(pid));
  try {
    file_.emplace(create_like(path_, campaign_));
  } catch (const std::system_error& error) {
    if (error.code() == std::errc::file_exists) return false;
    throw;
  }
  try {
    file_->write(Bytes(text.begin(), text.end()));
    file_->sync();
  } catch (const std::system_error&) {
    unlink(path_.c_str());
    throw;
  }
  return true;
}

void OutputLock::remove_if_abandoned(const Notify& notify) const {
  const auto holder = read_holder(path_);
  if (!holder) return;
  const std::chrono::seconds timeout = holder->timeout();
  if (!holder->is_local()) {
    notify(fmt::format("a job has locked {} ({}); waiting up to {} s to see whether it is alive",
                       campaign_.string(), holder->name(), timeout.count()));
  }
  if (holder_is_alive(path_, *holder, timeout)) {
    throw InputError(fmt::format(
        "another job ({}) is working on {}. Wait for it, or choose another output file.",
        read_holder(path_).value_or(*holder).name(), campaign_.string()));
  }
  require_removable(path_);
  // Two jobs may get here at once. If the slower one removes the other's new lock, verify() stops
  // that one before it writes.
  if (read_holder(path_) == holder) unlink(path_.c_str());
}

bool OutputLock::is_ours() const {
  struct stat named {};
  struct stat opened {};
  return file_ && stat(path_.c_str(), &named) == 0 && fstat(file_->descriptor(), &opened) == 0 &&
         named.st_ino == opened.st_ino;
}

}  // namespace pottsnuc
