#include "cli/advice_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "cli/log.hpp"
#include "cli/text.hpp"

namespace pottsnuc {
namespace {

/// Such as "0,2,5:9:1".
std::string point_list(std::span<const std::size_t> points) {
  std::vector<std::string> items;
  while (!points.empty()) {
    std::size_t length = 1;
    while (length < points.size() && points[length] == points[0] + length) ++length;
    if (length < 4) length = 1;
    items.push_back(length == 1 ? fmt::to_string(points[0])
                                : fmt::format("{}:{}:1", points[0], points[length - 1]));
    points = points.subspan(length);
  }
  return fmt::format("{}", fmt::join(items, ","));
}

void log_by_point(const Campaign& campaign, auto advise, std::string_view resume) {
  std::map<Advice, std::vector<std::size_t>> points_by_advice;
  for (std::size_t point = 0; point < campaign.points.size(); ++point) {
    for (const Advice& advice : advise(campaign.points[point])) {
      points_by_advice[advice].push_back(point);
    }
  }
  for (const auto& [advice, points] : points_by_advice) {
    (advice.is_minor ? log_info : log_warning)(
        fmt::format("{}: {}", points_text(points), advice_text(advice, points, resume)));
  }
}

}  // namespace

std::string resume_text(const std::filesystem::path& file) {
  const std::string name = file.string();
  return "pottsnuc resume " + shell_word(name.starts_with('-') ? "./" + name : name);
}

std::string advice_text(const Advice& advice, std::span<const std::size_t> points,
                        std::string_view resume) {
  const std::string list = point_list(points);
  std::string text(advice.text);
  for (const std::string& change : advice.changes) {
    text += change == kDrop ? fmt::format("\n  {} {} {}", resume, change, list)
                            : fmt::format("\n  {} --points {} {}", resume, list, change);
  }
  return text;
}

void log_advice(const Campaign& campaign, std::string_view resume) {
  const auto advise = [](const PointRecord& record) { return advice_on(record, estimate(record)); };
  log_by_point(campaign, advise, resume);
}

void log_cautions(const Campaign& campaign) {
  log_by_point(campaign, advice_on_settings, "");
  for (const std::vector<std::size_t>& points : lookalike_points(campaign.points)) {
    log_warning(fmt::format(
        "{} differ only beyond the sixth digit of the temperature or the field. They count as "
        "different points, so their runs are not pooled. To pool runs, type the same value for "
        "all.",
        points_text(points)));
  }
}

}  // namespace pottsnuc
