#include "campaign/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <future>
#include <thread>

#include "campaign/results.hpp"
#include "methods/registry.hpp"

namespace pottsnuc {
namespace {

Forecast forecast_rest(const PointRecord& record, const Deadline& deadline) {
  const Point& point = record.point();
  if (record.runs_left() == 0) {
    return {.method = point.settings.method, .mean = estimate(record).mean};
  }
  Forecast forecast = method_of(point.settings).forecast(point, deadline);
  forecast.runs = std::max(std::round(forecast.runs) - static_cast<double>(record.finished()),
                           static_cast<double>(record.runs_left()));
  return forecast;
}

}  // namespace

std::vector<Forecast> forecast_points(const Campaign& campaign, double seconds,
                                      const std::atomic<bool>& stop) {
  constexpr unsigned kMostThreads = 4;  // this often runs on a login node, which others share
  constexpr double kShortestTrial = 0.02;
  const unsigned threads = std::clamp(std::thread::hardware_concurrency(), 1U, kMostThreads);
  std::vector<Forecast> forecasts(campaign.points.size());
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    const Deadline deadline(seconds);
    for (std::size_t point = next++; point < forecasts.size(); point = next++) {
      const double points_left = std::ceil(static_cast<double>(forecasts.size() - point) / threads);
      const double share = deadline.seconds_left() / points_left;
      forecasts[point] =
          forecast_rest(campaign.points[point], Deadline(std::max(share, kShortestTrial), &stop));
    }
  };
  std::vector<std::future<void>> running;
  while (running.size() < threads) running.push_back(std::async(std::launch::async, work));
  for (auto& thread : running) thread.get();
  return forecasts;
}

}  // namespace pottsnuc
