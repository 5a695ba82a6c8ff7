// The top bytes of v at which an update can change a site.
#pragma once

#include <array>
#include <cstdint>
#include <map>

#include "model/site_rule.hpp"

namespace pottsnuc {

/// A site's *class* is its number of unlike or missing neighbours, plus kInField if it is in the
/// field's state.
class ChangeBounds {
 public:
  static constexpr int kNeighbours = 6;
  static constexpr std::uint8_t kInField = 8;
  /// A table for a 16-byte vector lookup.
  using Lookup = std::array<std::uint8_t, 16>;

  explicit ChangeBounds(const Parameters& model);

  /// `rule` must have been set to the same 2K and h.
  void set(const SiteRule& rule, double bond, double field);

  /// A site cannot change if the top byte is above the entry of its class.
  [[nodiscard]] const Lookup& by_class() const { return by_class_; }

  /// For q = 2, by the site's state and by kNeighbours plus the sum of its neighbours' spins, which
  /// are +1 in the field's state and -1 in the other. The site flips if the top byte is below the
  /// entry, and stays if it is above.
  [[nodiscard]] const std::array<Lookup, 2>& by_spins() const { return by_spins_; }

 private:
  [[nodiscard]] Lookup bounds_between(double lowest_field, double highest_field);

  int q_;
  int neighbours_;
  Lookup by_class_{};
  std::array<Lookup, 2> by_spins_{};
  // With more states, finding the bounds takes longer than a small sweep. So each set of bounds
  // covers a narrow range of fields, and is kept.
  SiteRule trial_rule_;
  double bond_ = 0;
  std::map<double, Lookup> by_range_;
};

}  // namespace pottsnuc
