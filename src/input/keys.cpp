#include "input/keys.hpp"

#include <array>
#include <vector>

#include "campaign/limits.hpp"
#include "input/hints.hpp"
#include "input/refuse.hpp"
#include "input/toml_text.hpp"
#include "input/values.hpp"

namespace pottsnuc {
namespace input {
namespace {

using Text = std::string_view;

std::vector<int> read_ints(Text text, int low, int high) {
  const auto values = read_counts(text, low, high);
  return {values.begin(), values.end()};
}

auto& run(auto& scan) { return scan.common.settings; }
auto& ffs(auto& scan) { return scan.common.settings.ffs; }

constexpr std::int64_t kMaxSites = std::int64_t{kMaxSize} * kMaxSize;

constexpr auto kKeys = std::to_array<Key>({
    {{"q", "LIST", "Number of states, 2 to 255 (required)"},
     Scope::any_scan,
     [](Scan& s, Text t) { s.q = read_ints(t, 2, kMaxStates); },
     [](const Scan& s) { return toml_value(s.q); }},
    {{"size", "LIST", "Side L of the lattice, 3 to 32768 (required)"},
     Scope::any_scan,
     [](Scan& s, Text t) { s.size = read_ints(t, kMinSize, kMaxSize); },
     [](const Scan& s) { return toml_value(s.size); }},
    {{"temperature", "LIST", "T/Tc (default 0.5)"},
     Scope::any_scan,
     [](Scan& s, Text t) { s.temperature = read_reals(t, kMinTemperature, kMaxTemperature); },
     [](const Scan& s) { return toml_value(s.temperature); }},
    {{"fields", "LIST", "Signed h = H/kT, such as 1,-1.25 or start:stop:step"},
     Scope::any_scan,
     [](Scan& s, Text t) { s.field = read_reals(t, -kMaxField, kMaxField); },
     [](const Scan& s) { return toml_fields(s.field, false); }},
    {{"inverse_fields", "LIST", "Signed 1/h, instead of --fields"},
     Scope::any_scan,
     [](Scan& s, Text t) { s.field = read_inverse_fields(t); },
     [](const Scan& s) { return toml_fields(s.field, true); }},
    {{"precision", "X", "Run each point until stderr / mean is at most this, such as 3% or 0.03"},
     Scope::any_scan,
     [](Scan& s, Text t) { s.common.precision = read_precision(t); },
     [](const Scan& s) { return s.common.precision == 0 ? "" : toml_value(s.common.precision); }},
    {{"replicas", "N", "Runs for each point (default 100); with --precision, the most to run"},
     Scope::any_scan,
     [](Scan& s, Text t) { s.replicas = read_count(t, 1, kMaxRuns); },
     [](const Scan& s) { return s.replicas ? toml_value(*s.replicas) : ""; }},
    {{"seed", "N", "Any 64-bit number (default: drawn, logged and stored)"},
     Scope::campaign,
     [](Scan& s, Text t) { s.seed = read_seed(t); },
     [](const Scan& s) { return s.seed ? toml_seed(*s.seed) : ""; }},
    {{"rule", "heat-bath|glauber|metropolis",
      "Update rule, or a list (default heat-bath; glauber gives the paper's times)"},
     Scope::any_scan,
     [](Scan& s, Text t) { s.rule = read_words<Rule>(t); },
     [](const Scan& s) { return toml_value(s.rule); }},
    {{"order", "sequential|random", "Order of the sites, or a list (default sequential)"},
     Scope::any_scan,
     [](Scan& s, Text t) { s.order = read_words<Order>(t); },
     [](const Scan& s) { return toml_value(s.order); }},
    {{"start", "ordered|disordered", "The initial lattice; from disorder the field defaults to 0"},
     Scope::any_scan,
     [](Scan& s, Text t) { run(s).start = read_word<Start>(t); },
     [](const Scan& s) { return run(s).start == Start::ordered ? "" : toml_value(run(s).start); }},
    {{"threshold", "X",
      "Share left in the initial state at nucleation (default 0.5); from disorder, the share of "
      "unlike bonds is then X(1 - 1/sqrt(q))"},
     Scope::any_scan,
     [](Scan& s, Text t) { run(s).threshold = read_threshold(t); },
     [](const Scan& s) { return toml_value(run(s).threshold); }},
    {{"max_sweeps", "N", "Censor a run that has not decayed by then (default none)"},
     Scope::direct,
     [](Scan& s, Text t) { run(s).max_sweeps = read_count_or_auto(t, kMaxSweeps); },
     [](const Scan& s) { return toml_unless_zero(run(s).max_sweeps); }},
    {{"until", "nucleation|relaxation|max-sweeps", "When a run ends (default nucleation)"},
     Scope::direct,
     [](Scan& s, Text t) { run(s).until = read_word<Until>(t); },
     [](const Scan& s) { return toml_value(run(s).until); }},
    {{"traces", "N", "Record M(s), and like bonds from disorder, for the first N replicas"},
     Scope::direct,
     [](Scan& s, Text t) { s.common.traces = read_count(t, 0, kMaxRuns); },
     [](const Scan& s) { return toml_unless_zero(s.common.traces); }},
    {{"trace_every", "N", "Sweeps between the samples of a trace (default auto)"},
     Scope::direct,
     [](Scan& s, Text t) { run(s).trace_every = read_count_or_auto(t, kMaxSweeps); },
     [](const Scan& s) { return toml_unless_zero(run(s).trace_every); }},
    {{"snapshots", "N", "Store the lattice at nucleation for the first N replicas"},
     Scope::direct,
     [](Scan& s, Text t) { s.common.snapshots = read_count(t, 0, kMaxRuns); },
     [](const Scan& s) { return toml_unless_zero(s.common.snapshots); }},
    {{"kernel", "fast|dense|reference",
      "Default fast, and dense from disorder in sequential order"},
     Scope::any_scan,
     [](Scan& s, Text t) { s.kernel = read_word<KernelKind>(t); },
     [](const Scan& s) { return s.kernel ? toml_value(*s.kernel) : ""; }},
    {{"rng", "counter|lcg16807",
      "The paper's lcg16807 needs the reference kernel (default counter)"},
     Scope::any_scan,
     [](Scan& s, Text t) { run(s).generator = read_word<Generator>(t); },
     [](const Scan& s) { return toml_value(run(s).generator); }},
    {{"method", "direct|ffs|auto|growth",
      "Direct runs (default), forward flux, the cheaper of the two, or a droplet's growth"},
     Scope::any_scan,
     [](Scan& s, Text t) { run(s).method = read_word<Method>(t); },
     [](const Scan& s) { return toml_value(run(s).method); }},
    {{"ffs_order_parameter", "auto|spins|droplet",
      "Count all changed spins, or the largest droplet's (default auto)"},
     Scope::ffs,
     [](Scan& s, Text t) { ffs(s).order_parameter = read_word<OrderParameter>(t); },
     [](const Scan& s) { return toml_value(ffs(s).order_parameter); }},
    {{"ffs_basin", "N", "Edge of the metastable basin, in sites (default auto)"},
     Scope::ffs,
     [](Scan& s, Text t) { ffs(s).basin = read_count_or_auto(t, kMaxSites); },
     [](const Scan& s) { return toml_unless_zero(ffs(s).basin); }},
    {{"ffs_interfaces", "LIST", "Rising interfaces above the basin, in sites (default auto)"},
     Scope::ffs,
     [](Scan& s, Text t) { ffs(s).interfaces = read_interfaces(t); },
     [](const Scan& s) { return toml_value(ffs(s).interfaces); }},
    {{"ffs_trials", "N", "Trials from each interface (default auto)"},
     Scope::ffs,
     [](Scan& s, Text t) { ffs(s).trials = read_count_or_auto(t, kMaxTrials); },
     [](const Scan& s) { return toml_unless_zero(ffs(s).trials); }},
    {{"ffs_droplets", "N", "Critical droplets to look for in each estimate (default 4)"},
     Scope::ffs,
     [](Scan& s, Text t) { ffs(s).droplets = read_count(t, 0, kMaxDroplets); },
     [](const Scan& s) { return toml_value(ffs(s).droplets); }},
    {{"comment", "TEXT", "Free text, stored with the campaign"},
     Scope::campaign,
     [](Scan& s, Text t) { s.comment = read_comment(t); },
     [](const Scan& s) { return s.comment.empty() ? "" : toml_string(s.comment); }},
});

std::string advice_on_key(Text name) {
  std::vector<Text> names{"scan"};
  for (const Key& key : kKeys) names.push_back(key.about.name);
  const Hint hint = hint_for(name, names);
  if (hint.name.empty()) {
    return fmt::format("{}", hint.note.empty() ? "'pottsnuc run --help' lists them" : hint.note);
  }
  return fmt::format("the nearest is '{}'{}{}", hint.name, hint.note.empty() ? "" : "; ",
                     hint.note);
}

}  // namespace

std::span<const Key> keys() { return kKeys; }

const Key& find_key(const Entry& entry) {
  const std::string name = spelled_with('_', entry.key);
  for (const Key& key : kKeys) {
    if (key.about.name == name) return key;
  }
  const std::string_view place = entry.place.empty() ? Text("options") : entry.place;
  if (name == "time_limit" || name == "checkpoint_every" || name == "output" || name == "dry_run") {
    refuse("{}: {} belongs to a job, not to the campaign; give it on the command line as --{}",
           place, in_quotes(entry.key), spelled_with('-', name));
  }
  refuse("{}: unknown key {}; {}", place, in_quotes(entry.key), advice_on_key(name));
}

}  // namespace input

std::span<const KeyHelp> campaign_keys() {
  static constexpr auto kHelp = [] {
    std::array<KeyHelp, input::kKeys.size()> help;
    for (std::size_t index = 0; index < help.size(); ++index)
      help[index] = input::kKeys[index].about;
    return help;
  }();
  return kHelp;
}

}  // namespace pottsnuc
