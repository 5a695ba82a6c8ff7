#include "input/point_list.hpp"

#include <algorithm>

#include "campaign/limits.hpp"
#include "campaign/precision.hpp"
#include "input/quench_checks.hpp"
#include "input/refuse.hpp"
#include "methods/auto/probe_sampler.hpp"
#include "methods/direct/trace_recorder.hpp"
#include "methods/growth/growth_sampler.hpp"

namespace pottsnuc::input {
namespace {

constexpr std::int64_t kUsualTraceSamples = 2048;

void check_ffs(const RunSettings& settings) {
  const FfsSettings& ffs = settings.ffs;
  if (settings.model.field == 0 && settings.start == Start::ordered)
    refuse("method ffs needs a field other than 0, where no state is metastable");
  if (!ffs.interfaces.empty() && ffs.interfaces.front() <= ffs.basin) {
    refuse("ffs_interfaces start at {}, but must lie above ffs_basin = {}", ffs.interfaces.front(),
           ffs.basin);
  }
  const std::int64_t sites = site_count(settings.model);
  const std::int64_t decayed = sites - settings.nucleated_count();
  if (ffs.basin > 0 && ffs.basin >= decayed) {
    refuse("ffs_basin = {} must be less than {}, at which the lattice has decayed", ffs.basin,
           decayed);
  }
  if (!ffs.interfaces.empty() && ffs.interfaces.back() > sites) {
    refuse("ffs_interfaces reach {}, but the lattice has only {} sites", ffs.interfaces.back(),
           sites);
  }
}

void check_growth(const RunSettings& settings) {
  const Parameters& model = settings.model;
  if (settings.start == Start::disordered)
    refuse("method growth plants its droplet in an ordered lattice; leave out start = disordered");
  if (model.field == 0) refuse("method growth needs a field other than 0, where no droplet grows");
  if (model.temperature >= 1) {
    refuse("at T/Tc = {} there are no droplets; method growth needs a temperature below 1",
           model.temperature);
  }
  if (const int least = least_growth_size(model); least > kMaxSize) {
    refuse("at h = {:g} no lattice has room for a droplet to grow; use a stronger field",
           model.field);
  } else if (model.size < least) {
    refuse("{}: the droplet has no room to grow; use a size of {} or more, and {} for a sound G",
           describe(settings), least, std::min(3 * least, kMaxSize));
  }
}

void check_direct(const RunSettings& settings) {
  if (settings.max_sweeps > 0) return;
  if (settings.model.field == 0 && settings.start == Start::ordered) {
    refuse(
        "a run at h = 0 may never end; set max_sweeps (--max-sweeps), or leave that field out "
        "(decimals take a point, not a decimal comma)");
  }
  if (settings.until == Until::max_sweeps)
    refuse("until max-sweeps needs max_sweeps (--max-sweeps)");
}

void check_automatic(const RunSettings& settings) {
  if (settings.until != Until::nucleation) {
    refuse("until {} needs direct runs, which method auto may not choose; use method direct",
           name_of(settings.until));
  }
  if (forward_flux_applies(settings)) check_ffs(settings);
}

void join(Point& kept, const Point& repeat) {
  widen(kept, repeat);
  // A spacing that was asked for beats the automatic one, and the finer of two wins.
  std::int64_t& spacing = kept.settings.trace_every;
  const std::int64_t other_spacing = repeat.settings.trace_every;
  if (spacing == 0 || (other_spacing > 0 && other_spacing < spacing)) spacing = other_spacing;
  kept.replicas = std::max(kept.replicas, repeat.replicas);
  kept = as_asked(kept);
}

/// All of a scan's points but for the model and the kernel.
Point common_point(const Scan& scan) {
  Point point = scan.common;
  point.automatic = point.settings.method == Method::automatic;
  if (point.automatic && point.precision == 0 && !scan.replicas) point.precision = kUsualPrecision;
  point.replicas = scan.replicas.value_or(Point{}.replicas);
  point.max_replicas = point.precision > 0 ? scan.replicas.value_or(0) : 0;
  if (point.max_replicas == 1) refuse("one run has no error; for a precision allow more replicas");
  point.traces = std::min(point.traces, most_replicas(point));
  point.snapshots = std::min(point.snapshots, most_replicas(point));
  return as_asked(point);
}

/// The samples in one trace, as far as they are known beforehand.
std::int64_t trace_samples(const RunSettings& settings) {
  if (settings.trace_every == 0 || settings.until != Until::max_sweeps) return kUsualTraceSamples;
  const std::int64_t samples = settings.max_sweeps / settings.trace_every;
  const std::int64_t most = std::int64_t{kMaxTraceNumbers} / settings.model.q;
  if (samples > most) {
    refuse(
        "{}: a trace would have {} samples, and the limit at this q is {}; raise trace_every "
        "to {}, or leave it out",
        describe(settings), samples, most, (settings.max_sweeps + most - 1) / most);
  }
  return samples;
}

void check_total(std::int64_t total, std::int64_t limit, std::string_view what) {
  if (total > limit)
    refuse("the campaign has {} {}, and the limit is {}; ask for fewer", total, what, limit);
}

}  // namespace

void PointList::add(const Scan& scan) {
  double count = 1;
  for (const std::size_t length : {scan.q.size(), scan.size.size(), scan.temperature.size(),
                                   scan.rule.size(), scan.order.size(), scan.field.size()})
    count *= static_cast<double>(length);
  listed_ += count;
  if (listed_ > kMaxPoints)
    refuse("the lists make {} points, and the limit is {}; shorten them", listed_, kMaxPoints);
  interfaces_ += count * static_cast<double>(scan.common.settings.ffs.interfaces.size());
  if (interfaces_ > kMaxInterfaces) {
    refuse("the points have {} ffs_interfaces in all, and the limit is {}; leave them automatic",
           interfaces_, kMaxInterfaces);
  }

  Point point = common_point(scan);
  Parameters& model = point.settings.model;
  for (std::size_t index = 0; index < static_cast<std::size_t>(count); ++index) {
    std::size_t rest = index;
    const auto pick = [&rest](const auto& list) {
      const auto value = list[rest % list.size()];
      rest /= list.size();
      return value;
    };
    model.field = pick(scan.field);
    model.order = pick(scan.order);
    model.rule = pick(scan.rule);
    model.temperature = pick(scan.temperature);
    model.size = pick(scan.size);
    model.q = pick(scan.q);
    point.settings.kernel = scan.kernel.value_or(usual_kernel(point.settings));
    add(point);
  }
}

void PointList::add(Point point) {
  if (point.settings.kernel == KernelKind::dense && point.settings.model.order == Order::random)
    refuse("the dense kernel sweeps in sequential order only; for random order choose kernel fast");
  if (point.settings.start == Start::disordered) check_quench(point.settings);
  if (point.settings.method == Method::ffs) {
    check_ffs(point.settings);
  } else if (point.settings.method == Method::growth) {
    check_growth(point.settings);
  } else {
    check_direct(point.settings);
  }
  if (point.automatic) check_automatic(point.settings);
  const auto [place, is_new] = places_.try_emplace(identity(point), points_.size());
  if (is_new) {
    points_.push_back(std::move(point));
  } else {
    join(points_[place->second], point);
  }
}

std::vector<Point> PointList::finish() && {
  std::int64_t runs = 0;
  std::int64_t traces = 0;
  std::int64_t snapshots = 0;
  for (const Point& point : points_) {
    runs += point.replicas;
    traces += point.traces;
    snapshots += point.snapshots;
  }
  check_total(runs, kMaxRuns, "runs (replicas over all points)");
  check_total(traces, kMaxRecordings, "traces");
  check_total(snapshots, kMaxRecordings, "snapshots");

  std::int64_t bytes = 0;
  for (const Point& point : points_) {
    const Parameters& model = point.settings.model;
    const int counts = model.q + (point.settings.start == Start::disordered ? 1 : 0);
    if (point.traces > 0) bytes += point.traces * trace_samples(point.settings) * (8 + 4 * counts);
    bytes += point.snapshots * site_count(model);
  }
  check_total(bytes, kMaxRecordedBytes, "bytes of traces and snapshots");
  return std::move(points_);
}

}  // namespace pottsnuc::input
