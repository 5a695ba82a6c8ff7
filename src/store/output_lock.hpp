#pragma once

#include <optional>
#include <string>
#include <thread>

#include "store/posix_file.hpp"

namespace pottsnuc {

/// Lets one job at a time write a campaign, also where there is no flock.
///
/// The holder creates FILE.lock and touches it every second. Another job takes it over if it can
/// see that the holder's process is gone or, from another node, that the touching has stopped.
class OutputLock {
 public:
  /// Throws InputError if a live job has the campaign, or if its folder cannot be written.
  explicit OutputLock(const Path& campaign);
  OutputLock(const OutputLock&) = delete;
  OutputLock& operator=(const OutputLock&) = delete;
  ~OutputLock();

  /// Throws if another job has taken over, as it may while this one is suspended.
  void verify() const;

  /// Whether a job seems to be working on the campaign now. Does not wait.
  static bool is_held(const Path& campaign);

 private:
  bool try_create();
  void remove_if_abandoned() const;
  [[nodiscard]] bool is_ours() const;

  Path campaign_;
  Path path_;
  std::optional<PosixFile> file_;
  std::jthread heartbeat_;
};

/// Throws InputError unless files can be made beside the campaign. Writes nothing.
void require_writable_folder(const Path& campaign);

/// The name of this machine.
std::string host_name();

}  // namespace pottsnuc
