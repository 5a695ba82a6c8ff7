#pragma once

// What a caller tells the functions that read and write a campaign file.

#include <chrono>
#include <cstdint>
#include <functional>
#include <limits>
#include <stdexcept>
#include <string_view>

#include "store/posix_file.hpp"

namespace pottsnuc {

/// Warns the user of something that does not stop the work.
using Notify = std::function<void(std::string_view)>;

inline void notify_nobody(std::string_view /*message*/) {}

/// Whether to read the recordings, such as traces, which can take far longer than all the rest.
/// Those that are not read are listed in PointRecord::left_in_file.
enum class ReadRecordings : std::uint8_t {
  all,
  if_few,  ///< for a job, which finds damage by reading them, but can also copy them unread
  none,
};

struct DeadlinePassed : std::runtime_error {
  DeadlinePassed() : std::runtime_error("the time limit has passed") {}
};

/// Lets a job abandon the writing of a file with very many datasets when its time is up.
class WriteDeadline {
 public:
  WriteDeadline() = default;
  explicit WriteDeadline(double seconds) : seconds_(seconds) {}

  /// Call it for each dataset. Throws DeadlinePassed, but never during a short write, so that even
  /// the shortest time limit gives a file.
  void check() {
    constexpr int kDatasetsPerCheck = 1000;
    constexpr double kShortWriteSeconds = 1;
    if (++datasets_ % kDatasetsPerCheck != 0) return;
    const double used = std::chrono::duration<double>(Clock::now() - began_).count();
    if (used > seconds_ && used > kShortWriteSeconds) throw DeadlinePassed();
  }

 private:
  using Clock = std::chrono::steady_clock;

  Clock::time_point began_ = Clock::now();
  double seconds_ = std::numeric_limits<double>::infinity();
  std::int64_t datasets_ = 0;
};

struct WriteContext {
  Path predecessor;  ///< the file that the new one will replace, which need not exist
  Notify notify = notify_nobody;
  WriteDeadline deadline;
};

}  // namespace pottsnuc
