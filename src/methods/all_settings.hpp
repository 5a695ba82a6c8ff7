// The whole table of settings, and what follows from it for a point.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "points/setting.hpp"

namespace pottsnuc {

/// The common settings, `method`, and then each method's own settings.
std::span<const Setting> all_settings();

/// The row with this campaign key, or null.
const Setting* find_setting(std::string_view key);

/// Whether points of this method have a use for the setting, which is a row of all_settings().
bool applies_to(const Setting& setting, std::string_view method);

/// The point with another method, and with defaults for the settings that this method lacks.
Point with_method(Point point, std::string_view method);

/// The point as the user asked for it: without the method that was chosen for it, and without the
/// runs that its precision has added.
Point as_asked(Point point);

/// Applies Setting::combine to the settings that have it.
void combine_settings(Point& kept, const Point& other);
/// Makes `kept` also ask for everything that `other` asks for, apart from its replicas.
void merge_requests(Point& kept, const Point& other);

struct NamedValue {
  std::string_view name;
  std::string text;
};

/// The settings that tell this point from others.
std::vector<NamedValue> identity_settings(const Point& point);

/// Two points are the same point exactly if this is equal: they then make the same runs from the
/// same seed. A point that has chosen its method is the same as one that names this method.
std::string identity(const Point& point);

/// The seed to give to run_key(). It equals the campaign's seed unless a setting that changes the
/// streams differs from its default, so a new setting does not change the runs of other points.
Seed stream_seed(Seed seed, const RunSettings& settings);

/// A short text for messages, such as "q=3 L=31 T/Tc=0.5 h=1.25 glauber". The temperature and
/// the field have six digits, or `all_digits`.
std::string describe(const Point& point, bool all_digits = false);
inline std::string describe(const RunSettings& settings) { return describe(Point{settings}); }

/// Throws InputError, with the reason and the remedy, if the point cannot be run.
void check_point(const Point& point);

/// Whether the point would pass that check with this method instead of its own.
bool can_use(std::string_view method, const Point& point);

}  // namespace pottsnuc
