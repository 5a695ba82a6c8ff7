// The Python module pottsnuc_engine. It is private: users call pottsnuc.Simulation, which wraps it.
#include <fmt/format.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <mutex>

#include "input/plan.hpp"
#include "methods/all_settings.hpp"
#include "methods/registry.hpp"
#include "points/input_error.hpp"
#include "points/limits.hpp"
#include "sampling/decay.hpp"

namespace pottsnuc {
namespace {

namespace py = pybind11;

/// Campaign keys with their values, as they would be typed on the command line.
using Options = std::map<std::string, std::string>;

/// Reads the options with the program's own input code, and requires that they give one point.
Plan read_single_point(Options options) {
  // The program requires a limit where a run might never end, such as at h = 0. Here the caller
  // says how far to run.
  options.try_emplace("max_sweeps", fmt::to_string(kMaxSweeps));
  std::vector<Override> overrides;
  for (const auto& [key, text] : options) overrides.push_back({.key = key, .text = text});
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
      : settings_(plan.points.front().settings),
        warnings_(plan.warnings),
        seed_(plan.seed.value()),
        key_(run_key(stream_seed(seed_, settings_), settings_.model, replica)),
        decay_(settings_) {
    decay_.start(key_);
  }

  /// Advances toward sweep `last`, and returns after a few hundredths of a second at the latest so
  /// that Python can handle signals. The result says whether it stopped because of nucleation.
  bool advance(std::int64_t last, bool until_nucleation) {
    constexpr std::int64_t kUpdatesBetweenClockReadings = std::int64_t{1} << 21U;
    constexpr std::chrono::milliseconds kLongestCall{50};
    const std::int64_t step =
        std::max<std::int64_t>(1, kUpdatesBetweenClockReadings / site_count(settings_.model));
    const auto deadline = std::chrono::steady_clock::now() + kLongestCall;

    const std::scoped_lock lock(mutex_);
    const Window window{.low = until_nucleation ? decay_.nucleated_count() + 1 : 0};
    while (decay_.sweep() < last) {
      decay_.advance(std::min(last, decay_.sweep() + step), window);
      if (!window.contains(decay_.remaining())) return true;
      if (std::chrono::steady_clock::now() >= deadline) break;
    }
    return false;
  }

  /// The sweep number and one byte for each site, which is all that load() needs to continue.
  std::pair<std::int64_t, py::bytes> save() {
    const std::scoped_lock lock(mutex_);
    const std::span<const State> sites = decay_.lattice();
    return {decay_.sweep(), py::bytes(reinterpret_cast<const char*>(sites.data()), sites.size())};
  }

  void load(std::int64_t sweep, const std::string& bytes) {
    const std::vector<State> sites(bytes.begin(), bytes.end());
    const Geometry& geometry = decay_.geometry();
    bool valid = sweep >= 0 && std::ssize(sites) == geometry.site_count();
    for (std::int64_t site = 0; valid && site < geometry.site_count(); ++site) {
      valid = sites[site] < settings_.model.q || geometry.is_vacancy(site);
    }
    if (!valid) throw InputError("the saved lattice does not fit the settings");
    const std::scoped_lock lock(mutex_);
    decay_.load(key_, sweep, sites);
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

  /// One byte for each site, which is 1 if the site is updated.
  [[nodiscard]] py::bytes free_sites() const {
    const Geometry& geometry = decay_.geometry();
    std::string mask(geometry.site_count(), '\0');
    for (std::int64_t site = 0; site < geometry.site_count(); ++site) {
      mask[site] = static_cast<char>(geometry.is_free(site));
    }
    return mask;
  }

  [[nodiscard]] std::optional<int> metastable_state() const {
    if (decay_.from_disorder()) return std::nullopt;
    return initial_state(settings_.model);
  }

  [[nodiscard]] const RunSettings& settings() const { return settings_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  [[nodiscard]] std::uint64_t seed() const { return static_cast<std::uint64_t>(seed_); }

 private:
  RunSettings settings_;
  std::vector<std::string> warnings_;
  Seed seed_;
  StreamKey key_;
  Decay decay_;
  std::mutex mutex_;
};

std::unique_ptr<Replica> make_replica(const Options& options, std::uint64_t replica) {
  const py::gil_scoped_release released;
  return std::make_unique<Replica>(read_single_point(options), replica);
}

void define_module(py::module_& module) {
  module.doc() = "The compiled part of pottsnuc.Simulation. This interface is private.";
  module.attr("MAX_SWEEPS") = kMaxSweeps;
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(std::move(thrown));
    } catch (const InputError& error) {
      PyErr_SetString(PyExc_ValueError, error.what());
    }
  });

  py::class_<Replica>(module, "Replica")
      .def(py::init(&make_replica))
      .def("advance", &Replica::advance, py::call_guard<py::gil_scoped_release>())
      .def("save", &Replica::save)
      .def("load", &Replica::load)
      .def("sweep", &Replica::sweep)
      .def("counts", &Replica::counts)
      .def("remaining", &Replica::remaining)
      .def("free_sites", &Replica::free_sites)
      .def("metastable_state", &Replica::metastable_state)
      .def("warnings", &Replica::warnings)
      .def("seed", &Replica::seed)
      .def("size", [](const Replica& self) { return self.settings().model.size; })
      .def("stream",
           [](const Replica& self) { return method_of(self.settings()).stream(self.settings()); })
      .def("describe", [](const Replica& self) { return describe(self.settings()); });
}

}  // namespace
}  // namespace pottsnuc

PYBIND11_MODULE(pottsnuc_engine, module) { pottsnuc::define_module(module); }
