// The Becker–Döring rate and its factors.
#pragma once

#include <span>
#include <string>

#include "methods/free_energy/curve.hpp"
#include "points/estimate.hpp"

namespace pottsnuc::free_energy {

inline constexpr Quantity kZeldovich{"zeldovich"};
inline constexpr Quantity kAttachmentRate{"attachment_rate"};       ///< per sweep
inline constexpr Quantity kBeckerDoringRate{"becker_doring_rate"};  ///< per free site and sweep

/// √(−ΔG″/2π) at the peak, or NaN if the curve does not bend down there.
double zeldovich_factor(std::span<const double> energies, int dimensions);

/// Sets or withholds the three quantities above, for replicas whose curve passes its peak.
/// `more_replicas` is the option that adds some.
void add_kinetics(const Parameters& model, std::span<const Measurement> replicas,
                  const std::string& more_replicas, Estimate& found);

}  // namespace pottsnuc::free_energy
