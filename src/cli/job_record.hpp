#pragma once

#include <span>
#include <string>

#include "campaign/campaign.hpp"
#include "parallel/messages.hpp"

namespace pottsnuc {

/// How this process was started.
struct Invocation {
  std::span<char* const> words;  ///< the program's name first
  int ranks = 1;
  Clock::time_point began;
};

/// This job's entry in the campaign's list of jobs.
class JobRecord {
 public:
  JobRecord(Campaign& campaign, const Invocation& invocation);

  /// The default value is stored in the file while the job runs, and stays there if it is killed.
  void update(std::string_view outcome = "running or killed");

 private:
  Campaign& campaign_;
  Invocation invocation_;
  std::string started_;
  std::int64_t finished_before_;
};

}  // namespace pottsnuc
