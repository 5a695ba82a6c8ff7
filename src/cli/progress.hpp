#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

#include "campaign/campaign.hpp"
#include "parallel/messages.hpp"

namespace pottsnuc {

/// A bar on a terminal, or a line now and then in a batch log, and warnings about each point
/// whose runs are not ending.
class Progress {
 public:
  /// With `interval`, a line is logged every so many seconds and at the end, and there is no bar.
  /// The Python function pottsnuc.run reads those lines.
  Progress(const Campaign& campaign, const std::filesystem::path& file, int workers,
           std::optional<double> interval);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void show();
  void show_end() const;

 private:
  [[nodiscard]] std::string line() const;
  void warn_of_endless_points();

  const Campaign& campaign_;
  std::string resume_;
  int workers_;
  std::optional<double> interval_;
  bool on_terminal_;
  Clock::time_point began_ = Clock::now();
  double next_line_ = 10;                    ///< seconds after began_
  double next_interval_ = 0;                 ///< likewise
  std::map<std::size_t, double> warned_at_;  ///< a point's core-seconds at its last warning
};

}  // namespace pottsnuc
