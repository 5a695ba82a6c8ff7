// The table of the settings that apply to every method. A method lists its own in
// Method::settings().

#include <algorithm>
#include <cmath>

#include "points/input_error.hpp"
#include "points/limits.hpp"
#include "points/setting.hpp"

namespace pottsnuc {
namespace {

std::function<void(Point&)> required(const char* message) {
  return [message](Point&) { throw InputError(message); };
}

void default_size(Point& point) {
  const Layout& layout = point.settings.layout;
  const std::size_t sites = std::max(layout.lattice.cells().size(), layout.pinned.cells().size());
  if (sites == 0) throw InputError("size is missing; give the side L, like --size 31 or size = 31");
  point.settings.model.size = static_cast<int>(std::lround(std::sqrt(sites)));
}

void default_field(Point& point) {
  if (point.settings.start == Start::disordered) return;  // the field stays 0
  throw InputError(
      "the field is missing; give fields or inverse_fields, like --fields 1.25 or fields = 1.25");
}

void default_kernel(Point& point) {
  RunSettings& settings = point.settings;
  const auto is_supported = [&](KernelKind kind) {
    return !why_unsupported(settings.model.order, kind, settings.generator, settings.layout);
  };
  // Most sites of a disordered lattice change in every sweep, so there is nothing to skip.
  if (settings.start == Start::disordered && is_supported(KernelKind::dense)) {
    settings.kernel = KernelKind::dense;
  } else {
    settings.kernel = is_supported(KernelKind::fast) ? KernelKind::fast : KernelKind::reference;
  }
}

/// Users give one number for replicas. With a precision it is the limit, and without one the goal.
Access typed_replicas() {
  return {[](const Point& point) -> Value {
            return point.precision > 0 ? point.max_replicas : point.replicas;
          },
          [](Point& point, const Value& value) {
            point.replicas = point.max_replicas = std::get<std::int64_t>(value);
          }};
}

Access inverse_field() {
  return {[](const Point& point) -> Value { return 1 / point.settings.model.field; },
          [](Point& point, const Value& value) {
            point.settings.model.field = 1 / std::get<double>(value);
          }};
}

Access in_ising_units(double (*get)(const IsingUnits&), void (*set)(Parameters&, double)) {
  return {[get](const Point& point) -> Value { return get(IsingUnits(point.settings.model)); },
          [set](Point& point, const Value& value) {
            set(point.settings.model, std::get<double>(value));
            point.ising_units = true;
          }};
}

Access ising_temperature() {
  return in_ising_units([](const IsingUnits& ising) { return ising.temperature; },
                        [](Parameters& model, double temperature) {
                          model.temperature = temperature / IsingUnits::kCriticalTemperature;
                        });
}

Access ising_beta() {
  return in_ising_units([](const IsingUnits& ising) { return 1 / ising.temperature; },
                        [](Parameters& model, double beta) {
                          model.temperature = 1 / beta / IsingUnits::kCriticalTemperature;
                        });
}

/// This uses the temperature, which a scan always sets before the field.
Access ising_field() {
  return in_ising_units([](const IsingUnits& ising) { return ising.field; },
                        [](Parameters& model, double field) {
                          model.field = 2 * field / IsingUnits(model).temperature;
                        });
}

}  // namespace

std::vector<Setting> common_settings() {
  return {
      {.key = "q",
       .help = "Number of states, 2 to 255 (required)",
       .domain = Count{2, kMaxStates},
       .access = member(&Parameters::q),
       .scans = true,
       .if_missing = required("q is missing; give the number of states, like --q 3 or q = 3")},
      {.key = "size",
       .help =
           "Side L of the lattice, 3 to 32768 (required, unless --lattice or --pinned gives it)",
       .domain = Count{kMinSize, kMaxSize},
       .access = member(&Parameters::size),
       .scans = true,
       .resumable = true,
       .if_missing = default_size},
      {.key = "temperature",
       .help = "T/Tc, the temperature divided by the critical one (default 0.5)",
       .domain = Real{kMinTemperature, kMaxTemperature},
       .access = member(&Parameters::temperature),
       .scans = true},
      // Rows are applied in order, and the other Ising rows must be able to override this one.
      {.key = "ising_units",
       .help = "Also show kT/J and H/J in tables; the other --ising options turn this on",
       .domain = Flag{},
       .access = member(&Point::ising_units),
       .identifies = false},
      {.key = "ising_temperature",
       .column = "",
       .help = "kT/J of the Ising model, instead of --temperature; needs q = 2",
       .domain = Real{1e-2, kMaxTemperature},
       .access = ising_temperature(),
       .scans = true,
       .instead_of = "temperature"},
      {.key = "ising_beta",
       .column = "",
       .help = "J/kT of the Ising model, instead of --temperature; needs q = 2",
       .domain = Real{1 / kMaxTemperature, 1e2},
       .access = ising_beta(),
       .scans = true,
       .instead_of = "temperature"},
      {.key = "fields",
       .column = "field",
       .help = "Field h on state 2, in units of kT. For the Ising model h = 2H/kT",
       .domain = Real{-kMaxField, kMaxField},
       .access = member(&Parameters::field),
       .scans = true,
       .resumable = true,
       .if_missing = default_field},
      {.key = "inverse_fields",
       .column = "",
       .help = "1/h, instead of --fields",
       .domain = Reciprocal{kMaxField},
       .access = inverse_field(),
       .scans = true,
       .instead_of = "fields"},
      {.key = "ising_fields",
       .column = "",
       .help = "H/J of the Ising model, instead of --fields; needs q = 2",
       .domain = Real{-1e3, 1e3},
       .access = ising_field(),
       .scans = true,
       .instead_of = "fields"},
      {.key = "precision",
       .help = "Add runs until the relative standard error is at most this, such as 3% or 0.03",
       .domain = Precision{},
       .access = member(&Point::precision),
       .identifies = false,
       .resumable = true},
      {.key = "replicas",
       .column = "",
       .help = "Independent runs of each point (default 100). With --precision, the upper limit",
       .domain = Count{1, kMaxRuns},
       .access = typed_replicas(),
       .identifies = false,
       .resumable = true},
      {.key = "rule",
       .help = "Update rule, or a list (default heat-bath). Rutkevich's times fit glauber",
       .domain = words_of<Rule>(),
       .access = member(&Parameters::rule),
       .scans = true},
      {.key = "order",
       .help = "Order in which sites are updated, or a list (default sequential)",
       .domain = words_of<Order>(),
       .access = member(&Parameters::order),
       .scans = true},
      {.key = "boundary",
       .help = "Boundary conditions, or a list (default helical)",
       .domain = words_of<Boundary>(),
       .access = member(&Layout::boundary),
       .scans = true,
       .changes_streams = true},
      {.key = "lattice",
       .help = "The initial lattice, or a list: L x L states from 1, with 0 for a vacancy, as "
               "text, CSV or .npy. At q = 2, Ising spins -1 and +1 are states 1 and 2",
       .domain = SiteValues{.offset = 1},
       .access = member(&Layout::lattice),
       .scans = true,
       .changes_streams = true},
      {.key = "pinned",
       .help = "A file of L x L values, 0 or 1, or a list of files. A site marked 1 keeps its "
               "initial state",
       .domain = SiteValues{},
       .access = member(&Layout::pinned),
       .scans = true,
       .changes_streams = true},
      {.key = "label",
       .help = "The name of the lattice in tables and figures (default: the names of its files)",
       .domain = Text{},
       .access = member(&Point::label),
       .identifies = false},
      {.key = "start",
       .help =
           "The initial phase (default ordered); with a disordered start the field defaults to 0",
       .domain = words_of<Start>(),
       .access = member(&RunSettings::start)},
      {.key = "threshold",
       .help = "Fraction of the sites left in the initial state at nucleation (default 0.5). With "
               "--start disordered, nucleation is when the fraction of unlike bonds falls to "
               "threshold * (1 - 1/sqrt(q))",
       .domain = Share{},
       .access = member(&RunSettings::threshold),
       .resumable = true},
      {.key = "kernel",
       .help = "Default fast, or dense for a disordered start in sequential order",
       .domain = words_of<KernelKind>(),
       .access = member(&RunSettings::kernel),
       .resumable = true,
       .if_missing = default_kernel},
      {.key = "rng",
       .help = "Random number generator (default counter); lcg16807 needs the reference kernel",
       .domain = words_of<Generator>(),
       .access = member(&RunSettings::generator),
       .resumable = true},

      // The program sets these, and the file stores them.
      {.column = "replicas",
       .domain = Count{1, kMaxRuns},
       .access = member(&Point::replicas),
       .identifies = false},
      {.column = "max_replicas",
       .domain = Count{0, kMaxRuns},
       .access = member(&Point::max_replicas),
       .identifies = false},
      {.column = "dropped",
       .domain = Flag{},
       .access = member(&Point::dropped),
       .identifies = false},
  };
}

}  // namespace pottsnuc
