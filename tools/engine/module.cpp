// The Python module pottsnuc_engine. It is private: users call pottsnuc.Simulation, which wraps it.
#include <fmt/format.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <mutex>

#include "input/lattice_file.hpp"
#include "input/plan.hpp"
#include "methods/all_settings.hpp"
#include "methods/registry.hpp"
#include "observe/clusters.hpp"
#include "points/input_error.hpp"
#include "points/limits.hpp"
#include "sampling/decay.hpp"
#include "sampling/packed_lattice.hpp"

namespace pottsnuc {
namespace {

namespace py = pybind11;

/// Campaign keys with their words, as they would be typed on the command line.
using Options = std::map<std::string, std::vector<std::string>>;

/// Lets other Python threads run during its lifetime.
class WithoutInterpreterLock {
 public:
  WithoutInterpreterLock() = default;
  WithoutInterpreterLock(const WithoutInterpreterLock&) = delete;
  WithoutInterpreterLock& operator=(const WithoutInterpreterLock&) = delete;

  ~WithoutInterpreterLock() {
    try {
      PyEval_RestoreThread(thread_);
    } catch (...) {
      // While Python exits, it ends a daemon thread here by unwinding its stack, which in a
      // destructor would abort the process. The thread waits for the end instead.
      while (true) pause();
    }
  }

 private:
  PyThreadState* thread_ = PyEval_SaveThread();
};

/// Reads the options with the program's own input code, and requires that they give one point.
Plan read_single_point(Options options) {
  // The program requires a limit where a run might never end, such as at h = 0. Here the caller
  // says how far to run.
  options.try_emplace("max_sweeps", std::vector{fmt::to_string(kMaxSweeps)});
  std::vector<Override> overrides;
  for (const auto& [key, words] : options) {
    overrides.push_back({.key = key, .text = words.at(0), .items = words});
  }
  Plan plan = read_plan(std::nullopt, overrides);
  if (plan.points.size() != 1) {
    throw InputError(fmt::format(
        "these settings describe {} points, but a Simulation is one lattice; give one value for "
        "each setting, or scan with pottsnuc.run",
        plan.points.size()));
  }
  return plan;
}

/// One replica of a point. Several Python threads may use it, since each call holds the mutex.
class Replica {
 public:
  Replica(const Plan& plan, std::uint64_t replica)
      : given_(plan.points.front()),
        warnings_(plan.warnings),
        seed_(plan.seed.value()),
        key_(run_key(stream_seed(seed_, given_.settings), given_.settings.model, replica)),
        settings_(given_.settings.sample(key_)),
        conditions_(settings_.model),
        decay_(settings_) {
    if (const auto remark = input::remark_on_zeros(given_.settings)) warnings_.push_back(*remark);
    decay_.start(key_);
  }

  /// Advances toward sweep `last`, and returns after a few hundredths of a second at the latest so
  /// that Python can handle signals. The result says whether it stopped because of nucleation.
  bool advance(std::int64_t last, bool until_nucleation) {
    constexpr std::int64_t kUpdatesBetweenClockReadings = std::int64_t{1} << 21U;
    constexpr std::chrono::milliseconds kLongestCall{50};
    const auto deadline = std::chrono::steady_clock::now() + kLongestCall;

    const std::scoped_lock lock(mutex_);
    const Window window{.low = until_nucleation ? decay_.nucleated_count() + 1 : 0};
    const std::int64_t step = 1 + kUpdatesBetweenClockReadings / decay_.geometry().site_count();
    while (decay_.sweep() < last) {
      decay_.advance(std::min(last, decay_.sweep() + step), window);
      if (!window.contains(decay_.remaining())) return true;
      if (std::chrono::steady_clock::now() >= deadline) break;
    }
    return false;
  }

  /// Gives `fields`, `temperature` or `coupling` another value for all later sweeps. A field that
  /// is set ends the waveform.
  void change(const std::string& key, double value) {
    const Setting& setting = *find_setting(key);
    if (!setting.accepts(value)) {
      throw InputError(fmt::format("{}: {} is not {}", key, value, describe(setting.domain)));
    }
    const std::scoped_lock lock(mutex_);
    Point point{{conditions_}};
    if (const std::string reason = setting.why_refused ? setting.why_refused(point) : "";
        !reason.empty()) {
      throw InputError(reason);
    }
    setting.access.set(point, value);
    if (key == "fields") point.settings.model.waveform = Waveform::constant;
    if (point.settings.model != conditions_) set_conditions(point.settings.model);
  }

  /// What a copy needs in order to repeat the changes, or nothing if there were none.
  using Changes = std::optional<std::tuple<double, double, bool>>;
  Changes changes() {
    const std::scoped_lock lock(mutex_);
    if (!is_changed_) return std::nullopt;
    return std::tuple{conditions_.field, conditions_.temperature, field_varies(conditions_)};
  }

  void repeat(const Changes& changes) {
    if (!changes) return;
    const std::scoped_lock lock(mutex_);
    Parameters changed = conditions_;
    bool varies = false;
    std::tie(changed.field, changed.temperature, varies) = *changes;
    if (!varies) changed.waveform = Waveform::constant;
    set_conditions(changed);
  }

  /// The field of the last sweep, or of the first if there has been none.
  double field() {
    const std::scoped_lock lock(mutex_);
    return field_at(conditions_, std::max<std::int64_t>(decay_.sweep(), 1));
  }

  Parameters conditions() {
    const std::scoped_lock lock(mutex_);
    return conditions_;
  }

  /// The sweep number and one byte for each site, which is all that load() needs to continue.
  std::pair<std::int64_t, py::bytes> save() {
    const std::scoped_lock lock(mutex_);
    const std::span<const State> sites = decay_.lattice();
    return {decay_.sweep(), py::bytes(reinterpret_cast<const char*>(sites.data()), sites.size())};
  }

  void load(std::int64_t sweep, const std::string& bytes) {
    const std::vector<State> sites(bytes.begin(), bytes.end());
    const std::scoped_lock lock(mutex_);
    if (sweep < 0 || !lattice_fits(sites, settings_.model, settings_.layout)) {
      throw InputError("the saved lattice does not fit the settings");
    }
    decay_.load(key_, sweep, sites);
  }

  /// The given lattice and mask, as options that need no file.
  [[nodiscard]] Options grids() const {
    Options options;
    for (const Setting& setting : all_settings()) {
      const auto* const kind = std::get_if<SiteValues>(&setting.domain);
      if (kind == nullptr) continue;
      const Grid grid = std::get<Grid>(setting.access.get(given_));
      options[std::string(setting.column)] = {input::grid_text(grid, *kind)};
    }
    return options;
  }

  std::int64_t sweep() {
    const std::scoped_lock lock(mutex_);
    return decay_.sweep();
  }

  std::vector<std::int64_t> counts() {
    const std::scoped_lock lock(mutex_);
    const auto counts = decay_.counts().first(settings_.model.q);
    return {counts.begin(), counts.end()};
  }

  double remaining() {
    const std::scoped_lock lock(mutex_);
    return static_cast<double>(decay_.remaining()) / static_cast<double>(decay_.total());
  }

  std::vector<std::int64_t> cluster_sizes() {
    const std::scoped_lock lock(mutex_);
    ClusterFinder finder(decay_.geometry());
    std::vector<std::int64_t> sizes;
    for (const Cluster& cluster : finder.find(decay_.droplet_sites()).list)
      sizes.push_back(cluster.size);
    std::ranges::sort(sizes, std::greater());
    return sizes;
  }

  /// One byte for each site, which is 1 if the site is updated.
  [[nodiscard]] py::bytes free_sites() const {
    const Geometry geometry = given_.settings.sample(key_).geometry();
    std::string mask(geometry.site_count(), '\0');
    for (std::int64_t site = 0; site < geometry.site_count(); ++site) {
      mask[site] = static_cast<char>(geometry.is_free(site));
    }
    return mask;
  }

  [[nodiscard]] std::optional<State> metastable_state() const {
    if (given_.settings.start == Start::disordered) return std::nullopt;
    return initial_state(given_.settings.model);
  }

  RunSettings settings() {
    const std::scoped_lock lock(mutex_);
    return settings_;
  }
  std::string description() {
    RunSettings shown = given_.settings;
    shown.model = conditions();
    if (!field_varies(shown.model)) shown.model.period = 0;
    return describe(shown);
  }

  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  [[nodiscard]] std::uint64_t seed() const { return static_cast<std::uint64_t>(seed_); }

 private:
  void set_conditions(const Parameters& changed) {
    if (!decay_.change_conditions(changed)) {
      // The square lattice's own kernels build their tables for one field, which takes far longer
      // than a sweep.
      settings_.kernel = KernelKind::general;
      settings_.generator = Generator::counter;
      Decay continued(settings_);
      continued.load(key_, decay_.sweep(), decay_.lattice());
      decay_ = std::move(continued);
      decay_.change_conditions(changed);
    }
    conditions_ = changed;
    is_changed_ = true;
  }

  const Point given_;
  std::vector<std::string> warnings_;
  const Seed seed_;
  const StreamKey key_;
  RunSettings settings_;  ///< of the kernel, with the vacancies that this replica has drawn
  Parameters conditions_;
  bool is_changed_ = false;
  Decay decay_;
  std::mutex mutex_;
};

std::unique_ptr<Replica> make_replica(const Options& options, std::uint64_t replica) {
  // The lock is kept, so that the process cannot exit and destroy the table of settings meanwhile.
  return std::make_unique<Replica>(read_single_point(options), replica);
}

void define_module(py::module_& module) {
  module.doc() = "The compiled part of pottsnuc.Simulation. This interface is private.";
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(std::move(thrown));
    } catch (const InputError& error) {
      PyErr_SetString(PyExc_ValueError, error.what());
    }
  });

  py::class_<Replica>(module, "Replica")
      .def(py::init(&make_replica))
      .def("advance", &Replica::advance, py::call_guard<WithoutInterpreterLock>())
      .def("change", &Replica::change)
      .def("grids", &Replica::grids)
      .def("cluster_sizes", &Replica::cluster_sizes)
      .def("changes", &Replica::changes)
      .def("repeat", &Replica::repeat)
      .def("field", &Replica::field)
      .def("temperature",
           [](Replica& self) {
             const Parameters model = self.conditions();
             return has_known_transition(model) ? model.temperature : double{NAN};
           })
      .def("coupling", [](Replica& self) { return bond_energy(self.conditions()) / 2; })
      .def("save", &Replica::save)
      .def("load", &Replica::load)
      .def("sweep", &Replica::sweep)
      .def("counts", &Replica::counts)
      .def("remaining", &Replica::remaining)
      .def("free_sites", &Replica::free_sites)
      .def("metastable_state", &Replica::metastable_state)
      .def("warnings", &Replica::warnings)
      .def("seed", &Replica::seed)
      .def("shape", [](Replica& self) { return sides_of(self.conditions()); })
      .def("geometry", [](Replica& self) { return lattice_type(self.conditions()).name; })
      .def("stream",
           [](Replica& self) { return method_of(self.settings()).stream(self.settings()); })
      .def("describe", &Replica::description)
      .attr("MAX_SWEEPS") = kMaxSweeps;
}

}  // namespace
}  // namespace pottsnuc

PYBIND11_MODULE(pottsnuc_engine, module) { pottsnuc::define_module(module); }
