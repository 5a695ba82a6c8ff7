#include "input/quench_checks.hpp"

#include "input/refuse.hpp"

namespace pottsnuc::input {
namespace {

constexpr int kLastContinuousQ = 4;

void check_forward_flux_from_disorder(const RunSettings& settings) {
  const Parameters& model = settings.model;
  if (model.q <= kLastContinuousQ) {
    refuse(
        "at q = {} the transition is continuous, so disorder is never metastable and method ffs "
        "has no barrier to climb; choose method direct, or q above 4",
        model.q);
  }
  if (model.temperature >= 1) {
    refuse(
        "method ffs from disorder needs a temperature below 1: at T/Tc = {} it is not cold enough "
        "for a droplet of order to grow; with method direct and max_sweeps any temperature runs",
        model.temperature);
  }
  if (settings.ffs.order_parameter == OrderParameter::spins) {
    refuse(
        "ffs_order_parameter spins counts the sites that have left the initial state, and a "
        "disordered start has no such state; choose droplet or auto");
  }
}

void check_runs_from_disorder(const RunSettings& settings) {
  const Parameters& model = settings.model;
  if (settings.until == Until::relaxation && model.temperature > 1 && model.field == 0) {
    refuse(
        "until relaxation waits for the ordered phase, and at T/Tc = {} and h = 0 there is none; "
        "choose until nucleation or max-sweeps, or a temperature below 1",
        model.temperature);
  }
  if (model.temperature >= 1 && settings.max_sweeps == 0) {
    refuse(
        "at T/Tc = {} cooling does not make the ordered phase the more stable one, so a run from "
        "disorder may never end; set max_sweeps (--max-sweeps), or a temperature below 1",
        model.temperature);
  }
}

}  // namespace

void check_quench(const RunSettings& settings) {
  if (settings.method == Method::growth) {
    refuse(
        "method growth plants a droplet in an ordered lattice, so it cannot start from disorder; "
        "choose method direct, ffs or auto, or start ordered");
  }
  if (settings.method == Method::ffs) {
    check_forward_flux_from_disorder(settings);
  } else {
    check_runs_from_disorder(settings);
  }
}

}  // namespace pottsnuc::input
