#include "campaign/cautions.hpp"

#include <fmt/format.h>

#include <cmath>

namespace pottsnuc {
namespace {

/// Papers give kT/J, with a bond energy of J for Potts spins and of 2J for Ising spins.
std::string likely_temperature(const Parameters& model) {
  const double as_potts = model.temperature * std::log(1 + std::sqrt(model.q));
  const bool ising = model.q == 2;
  const double meant = ising ? as_potts / 2 : as_potts;
  if (meant >= 1) return "";
  return fmt::format(" If you meant kT/J = {}{}, use --temperature {:.6g}.", model.temperature,
                     ising ? " of the Ising model" : "", meant);
}

}  // namespace

std::vector<Caution> cautions_on(const RunSettings& settings) {
  const Parameters& model = settings.model;
  std::vector<Caution> cautions;
  if (settings.generator == Generator::lcg16807 && model.order == Order::random) {
    cautions.push_back(
        {"WRONG: lcg16807 in random order",
         "lcg16807 gives WRONG times in random order, since it ties each draw to the choice of the "
         "site before it. Use --rng counter, unless that fault is what you study."});
  }
  if (settings.start == Start::ordered && model.temperature >= 1) {
    cautions.push_back(
        {"not below Tc",
         fmt::format("the temperature is T/Tc, and at {} nothing is metastable against the field: "
                     "the ordered state melts by itself.{}",
                     model.temperature, likely_temperature(model))});
  }
  return cautions;
}

}  // namespace pottsnuc
