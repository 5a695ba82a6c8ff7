#pragma once

#include <set>

#include "campaign/campaign.hpp"
#include "parallel/messages.hpp"

namespace pottsnuc {

/// A bar on a terminal, or a line now and then in a batch log, and a warning about each point
/// whose runs are not ending.
class Progress {
 public:
  Progress(const Campaign& campaign, int workers);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void show();

 private:
  void warn_of_endless_points();

  const Campaign& campaign_;
  int workers_;
  bool on_terminal_;
  Clock::time_point began_ = Clock::now();
  double next_line_ = 10;  ///< seconds after began_
  std::set<std::size_t> warned_;
};

}  // namespace pottsnuc
