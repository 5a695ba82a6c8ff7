#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "campaign/campaign.hpp"
#include "parallel/messages.hpp"

namespace pottsnuc {

/// A bar on a terminal, or a line now and then in a batch log, and warnings about each point
/// whose runs are not ending.
class Progress {
 public:
  Progress(const Campaign& campaign, const std::filesystem::path& file, int workers);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void show();

 private:
  void warn_of_endless_points();

  const Campaign& campaign_;
  std::string resume_;
  int workers_;
  bool on_terminal_;
  Clock::time_point began_ = Clock::now();
  double next_line_ = 10;                    ///< seconds after began_
  std::map<std::size_t, double> warned_at_;  ///< a point's core-seconds at its last warning
};

}  // namespace pottsnuc
