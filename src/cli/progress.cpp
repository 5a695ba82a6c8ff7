#include "cli/progress.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/advice_text.hpp"
#include "cli/log.hpp"
#include "cli/summary.hpp"
#include "cli/text.hpp"
#include "methods/all_settings.hpp"

namespace pottsnuc {

Progress::Progress(const Campaign& campaign, const std::filesystem::path& file, int workers,
                   std::optional<double> interval)
    : campaign_(campaign),
      resume_(resume_text(file)),
      workers_(workers),
      interval_(interval),
      on_terminal_(log_is_terminal()) {}

Progress::~Progress() { show_live_line(""); }

void Progress::show() {
  constexpr double kLongestSilence = 1800;
  constexpr int kBarWidth = 20;
  const double elapsed = seconds_between(began_, Clock::now());
  const bool line_due = elapsed >= next_line_;
  if (line_due) {
    next_line_ = elapsed + std::min(elapsed, kLongestSilence);
    warn_of_endless_points();
  }
  if (interval_) {
    if (elapsed < next_interval_) return;
    next_interval_ = elapsed + *interval_;
    log_info(line());
  } else if (on_terminal_) {
    const auto filled =
        static_cast<std::size_t>(kBarWidth * campaign_.finished() / campaign_.replicas());
    show_live_line(fmt::format("[{:.<{}}] {}", std::string(filled, '#'), kBarWidth, line()));
  } else if (line_due) {
    log_info(line());
  }
}

void Progress::show_end() const {
  if (interval_) log_info(line());
}

std::string Progress::line() const {
  const WorkLeft left = work_left(campaign_);
  const std::int64_t runs_left = campaign_.replicas() - campaign_.finished();
  const auto busy = static_cast<double>(std::clamp<std::int64_t>(runs_left, 1, workers_));
  const std::string outlook =
      left.unknown_points > 0 && left.core_seconds == 0
          ? "time left unknown"
          : fmt::format("{} {} left", left.unknown_points > 0 ? "over" : "about",
                        duration_text(left.core_seconds / busy));
  return fmt::format("{}/{} runs, {}, {}", campaign_.finished(), campaign_.replicas(),
                     duration_text(seconds_between(began_, Clock::now())), outlook);
}

void Progress::warn_of_endless_points() {
  constexpr double kQuietSeconds = 3;
  double seconds = 0;
  for (const PointRecord& record : campaign_.points) seconds += record.seconds();
  for (std::size_t point = 0; point < campaign_.points.size(); ++point) {
    const PointRecord& record = campaign_.points[point];
    if (record.seconds() < std::max(kQuietSeconds, 3 * warned_at_[point])) continue;
    const auto advice = advice_if_endless(record);
    if (!advice) continue;
    warned_at_[point] = record.seconds();
    log_warning(fmt::format(
        "point {} ({}), after {:.3g} sweeps and {:.0f}% of the computing time: {}\n"
        "Stop this job first, which loses nothing.",
        point, describe(record.point()), static_cast<double>(record.longest_run()),
        100 * record.seconds() / seconds, advice_text(*advice, std::span(&point, 1), resume_)));
  }
}

}  // namespace pottsnuc
