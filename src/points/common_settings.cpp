// The table of the settings that apply to every method. A method lists its own in
// Method::settings().

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "points/input_error.hpp"
#include "points/limits.hpp"
#include "points/setting.hpp"

namespace pottsnuc {
namespace {

std::function<void(Point&)> required(const char* message) {
  return [message](Point&) { throw InputError(message); };
}

/// Throws InputError if the geometry has another number of sides. `source` says what gave them.
void set_sides(Parameters& model, const Sides& sides, const std::string& source,
               const char* other_remedy) {
  const LatticeType& type = lattice_type(model);
  if (sides.size() > 1 && std::ssize(sides) != type.dimensions) {
    throw InputError(source + " is " + sides_text(sides) + ", but geometry " +
                     std::string(type.name) + " has " + std::to_string(type.dimensions) +
                     " dimensions; " +
                     (type.dimensions == 2 ? "add --geometry cubic" : "change the geometry") +
                     ", or " + other_remedy);
  }
  model = with_sides(model, sides);
}

void default_size(Point& point) {
  const Layout& layout = point.settings.layout;
  if (!layout.has_grids()) {
    throw InputError("size is missing; give the side L, like --size 31 or size = 31");
  }
  const Sides& sides = (layout.lattice.empty() ? layout.pinned : layout.lattice).sides();
  set_sides(point.settings.model, sides, "the lattice or pinned file",
            sides.size() > 2 ? "save one frame or channel of the array"
                             : "save a three-dimensional array with np.save");
}

Access typed_size() {
  return {[](const Point& point) -> Value {
            const Parameters& model = point.settings.model;
            return has_equal_sides(model) ? Value(std::int64_t{model.size}) : size_text(model);
          },
          [](Point& point, const Value& value) {
            set_sides(point.settings.model, sides_in_value(value), "size", "give one side");
          }};
}

Access stored_shape() {
  return {[](const Point& point) -> Value { return sides_text(sides_of(point.settings.model)); },
          [](Point& point, const Value& value) {
            const Sides sides = sides_in_value(value);
            if (std::ssize(sides) != lattice_type(point.settings.model).dimensions) {
              throw DecodeError("the shape of a point does not fit its geometry");
            }
            point.settings.model = with_sides(point.settings.model, sides);
          }};
}

Word geometry_names() {
  Word word;
  for (const LatticeType& type : lattice_types()) word.names.push_back(type.name);
  return word;
}

Access geometry_by_name() {
  return {[](const Point& point) -> Value {
            return std::string(lattice_type(point.settings.model).name);
          },
          [](Point& point, const Value& value) {
            const auto types = lattice_types();
            point.settings.model.geometry = static_cast<LatticeKind>(
                std::ranges::find(types, std::get<std::string>(value), &LatticeType::name) -
                types.begin());
          }};
}

void default_boundary(Point& point) {
  point.settings.layout.boundary =
      is_regular_square(point.settings.model) ? Boundary::helical : Boundary::periodic;
}

std::string why_no_temperature(const Point& point) {
  const Parameters& model = point.settings.model;
  if (has_known_transition(model)) return "";
  return "temperatures are in units of Tc, which is not known at q = " + std::to_string(model.q) +
         " on the " + std::string(lattice_type(model).name) +
         " lattice; give the coupling K instead, like --coupling 0.55";
}

void default_temperature(Point& point) {
  if (const std::string reason = why_no_temperature(point); !reason.empty()) {
    throw InputError(reason);
  }
}

/// The model holds T/Tc. With K rounded to 15 digits, each gives the other back exactly.
double to_15_digits(double value) {
  std::array<char, 32> text{};
  const auto written =
      std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::general, 15);
  std::from_chars(text.data(), written.ptr, value);
  return value;
}

Value coupling_of(const Point& point) {
  return to_15_digits(bond_energy(point.settings.model) / 2);
}

void set_coupling(Point& point, const Value& value) {
  Parameters& model = point.settings.model;
  model.temperature = critical_bond(model) / (2 * to_15_digits(std::get<double>(value)));
}

// A file has both T/Tc and K. The first is NaN where Tc is not known, and then the second counts.
Access stored_temperature() {
  return {[](const Point& point) -> Value {
            const Parameters& model = point.settings.model;
            return has_known_transition(model) ? model.temperature : double{NAN};
          },
          member(&Parameters::temperature).set};
}

Access stored_coupling() {
  return {coupling_of, [](Point& point, const Value& value) {
            if (std::isnan(point.settings.model.temperature)) set_coupling(point, value);
          }};
}

void default_field(Point& point) {
  if (point.settings.start == Start::disordered) return;  // the field stays 0
  throw InputError(
      "the field is missing; give fields or inverse_fields, like --fields 1.25 or fields = 1.25");
}

void default_kernel(Point& point) {
  RunSettings& settings = point.settings;
  const auto is_supported = [&](KernelKind kind) {
    return !why_unsupported(settings.model, kind, settings.generator, settings.layout);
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
                          model.temperature = temperature / IsingUnits::critical_temperature(model);
                        });
}

Access ising_beta() {
  return in_ising_units([](const IsingUnits& ising) { return 1 / ising.temperature; },
                        [](Parameters& model, double beta) {
                          model.temperature = 1 / beta / IsingUnits::critical_temperature(model);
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
      {.key = "geometry",
       .help = "The lattice, or a list (default square)",
       .domain = geometry_names(),
       .access = geometry_by_name(),
       .scans = true},
      {.key = "size",
       .column = "",
       .help = "Side L of the lattice, or all its sides, such as 6x20x20 (required, unless "
               "--lattice or --pinned gives it)",
       .domain = SideLengths{},
       .access = typed_size(),
       .scans = true,
       .resumable = true,
       .if_missing = default_size},
      {.column = "size",
       .domain = Count{kMinOpenSize, kMaxSize},
       .access = member(&Parameters::size)},
      {.column = "shape", .domain = SideLengths{}, .access = stored_shape()},
      {.key = "temperature",
       .column = "",
       .help = "T/Tc, the temperature divided by the critical one (default 0.5)",
       .domain = Real{kMinTemperature, kMaxTemperature},
       .access = member(&Parameters::temperature),
       .scans = true,
       .if_missing = default_temperature,
       .why_refused = why_no_temperature},
      {.key = "coupling",
       .column = "",
       .help = "The coupling K, instead of --temperature. For the Ising model K = J/kT",
       .domain = Real{1e-5, 1e2},
       .access = {coupling_of, set_coupling},
       .scans = true,
       .instead_of = "temperature"},
      {.column = "temperature",
       .domain = Real{kMinTemperature, kMaxTemperature, true},
       .access = stored_temperature()},
      {.column = "coupling", .domain = Real{1e-9, 1e9}, .access = stored_coupling()},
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
      {.key = "waveform",
       .help = "How the field varies, or a list (default constant). --fields gives its amplitude",
       .domain = words_of<Waveform>(),
       .access = member(&Parameters::waveform),
       .scans = true},
      {.key = "period",
       .help = "The period of the waveform in sweeps, or the length of the ramp",
       .domain = Count{1, kMaxSweeps, 0},
       .access = member(&Parameters::period),
       .scans = true},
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
       .help = "Boundary conditions, or a list (default helical on an L x L square lattice, "
               "and otherwise periodic)",
       .domain = words_of<Boundary>(),
       .access = member(&Layout::boundary),
       .scans = true,
       .changes_streams = true,
       .if_missing = default_boundary},
      {.key = "lattice",
       .help =
           "The initial lattice, or a list: an array of states from 1, with 0 for a vacancy, as "
           "text, CSV or .npy. At q = 2, Ising spins -1 and +1 are states 1 and 2",
       .domain = SiteValues{.offset = 1},
       .access = member(&Layout::lattice),
       .scans = true,
       .changes_streams = true},
      {.key = "pinned",
       .help = "A file with 0 or 1 for each site, or a list of files. A site marked 1 keeps its "
               "initial state",
       .domain = SiteValues{},
       .access = member(&Layout::pinned),
       .scans = true,
       .changes_streams = true},
      {.key = "vacancies",
       .help = "The share of the sites that are vacant, such as 2%, or a list. Each replica draws "
               "its own, and results are averages over them",
       .domain = Percentage{},
       .access = member(&Layout::vacancies),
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
