#include "input/hints.hpp"

#include <algorithm>
#include <array>

#include "input/text.hpp"
#include "methods/registry.hpp"

namespace pottsnuc::input {
namespace {

struct Synonyms {
  std::string_view words;
  Hint hint;
};

/// Symbols from papers and option names of other programs, with the key that each corresponds to.
constexpr auto kSynonymsOfKeys = std::to_array<Synonyms>({
    {"l side length width lattice_size linear_size nx ny lx ly", {"size", ""}},
    {"t temp kt", {"temperature", "it is T/Tc, not kT/J; for kT/J at q = 2 use ising_temperature"}},
    {"beta k j inverse_temperature",
     {"coupling", "it is K, which is J/kT at q = 2; a like bond of Potts spins gains 2K"}},
    {"h b magnetic_field external_field",
     {"fields", "it is in units of kT; for the Ising model h = 2H/kT, or use ising_fields"}},
    {"inverse_h inv_h invh", {"inverse_fields", ""}},
    {"n r runs nruns n_runs samples nsamples repeats realizations realisations trajectories",
     {"replicas", ""}},
    {"states nstates colors colours", {"q", ""}},
    {"sweeps nsweeps n_sweeps steps nsteps max_steps mcs iterations tmax", {"max_sweeps", ""}},
    {"generator prng", {"rng", ""}},
    {"s random_seed rng_seed", {"seed", ""}},
    {"algorithm dynamics update", {"rule", ""}},
    {"heat_bath glauber metropolis", {"rule", "that is one of its values"}},
    {"sequential random", {"order", "that is one of its values"}},
    {"forward_flux", {"method", "forward flux sampling is its value ffs"}},
    {"init initial quench disordered", {"start", "it is ordered or disordered"}},
    {"initial_lattice initial_state configuration spins", {"lattice", ""}},
    {"dilution disorder holes", {"vacancies", ""}},
    {"frequency omega ramp_time", {"period", "it is in sweeps"}},
    {"ramp sine wave protocol", {"waveform", ""}},
    {"shape", {"size", "give all sides like 6x20x20"}},
    {"mask fixed frozen impurities", {"pinned", ""}},
    {"error tolerance tol accuracy", {"precision", ""}},
    {"time walltime wall_time timeout max_time", {"time_limit", ""}},
    {"out outfile file", {"output", ""}},
    {"estimate cost", {"forecast", ""}},
    {"threads nthreads num_threads np nproc procs processes cores cpus jobs ntasks workers "
     "parallel "
     "mpi",
     {"", "for N cores, start it with mpirun -np N"}},
    {"config input toml", {"", "name a TOML file with no option before it"}},
    {"resume continue restart append", {"", "the same command continues a campaign by itself"}},
    {"force overwrite", {"", "results are never overwritten, so remove the file or name another"}},
    {"boundaries bc pbc periodic helical open", {"boundary", "it is helical, periodic or open"}},
    {"d dim dimension dimensions cubic triangular honeycomb",
     {"geometry", "it is square, cubic, triangular or honeycomb"}},
});

bool is_method_name(std::string_view word) {
  return std::ranges::any_of(methods(), [word](const Method* method) {
    return spelled_with('_', method->name()) == word;
  });
}

}  // namespace

Hint hint_for(std::string_view typed, std::span<const std::string_view> known) {
  const std::string word = spelled_with('_', typed);
  const auto first_that = [known](const auto& fits) {
    const auto found =
        std::ranges::find_if(known, [&](auto name) { return fits(spelled_with('_', name)); });
    return found == known.end() ? std::string_view() : *found;
  };
  if (is_method_name(word) && std::ranges::count(known, "method") > 0) {
    return {"method", "that is one of its values"};
  }
  for (const Synonyms& synonyms : kSynonymsOfKeys) {
    if (std::ranges::count(split(synonyms.words, ' '), word) == 0) continue;
    const auto name = first_that([&](const std::string& one) { return one == synonyms.hint.name; });
    if (!name.empty() || synonyms.hint.name.empty()) return {name, synonyms.hint.note};
  }
  if (word.size() < 3 || known.empty()) return {};
  const auto shortened = first_that([&](const std::string& one) { return one.starts_with(word); });
  if (!shortened.empty()) return {shortened, ""};
  const std::string_view near = nearest(word, known);
  if (is_typo_for(word, spelled_with('_', near))) return {near, ""};
  return {first_that([&](const std::string& one) { return one.ends_with('_' + word); }), ""};
}

}  // namespace pottsnuc::input
