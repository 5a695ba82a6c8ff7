#pragma once

#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "store/access.hpp"
#include "store/context.hpp"

namespace pottsnuc {

/// Lets one job at a time write a campaign, even on file systems without flock.
///
/// The holder creates FILE.lock and touches it every second. Another job takes it over if it can
/// see that the holder's process is gone or, from another node, that the touching has stopped.
class OutputLock {
 public:
  /// Throws InputError if a live job has the campaign, or if its folder cannot be written.
  OutputLock(const Path& campaign, const Notify& notify);
  OutputLock(const OutputLock&) = delete;
  OutputLock& operator=(const OutputLock&) = delete;
  ~OutputLock();

  /// Throws if another job has taken over, as it may while this one is suspended.
  void verify() const;

  /// Whether a job is working on each campaign. Clocks differ between nodes, so the locks of other
  /// nodes are watched, all at once and for a few seconds at most, to see if they are touched.
  static std::vector<bool> are_held(const std::vector<Path>& campaigns);
  static bool is_held(const Path& campaign) { return are_held({campaign}).front(); }

 private:
  bool try_create();
  void remove_if_abandoned(const Notify& notify) const;
  [[nodiscard]] bool is_ours() const;

  Path campaign_;
  Path path_;
  std::optional<PosixFile> file_;
  std::jthread heartbeat_;
};

/// The name of this machine.
std::string host_name();

}  // namespace pottsnuc
