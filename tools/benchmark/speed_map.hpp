#pragma once

// The points at which the kernel is measured, in rows by what people study there.

#include <string_view>
#include <vector>

#include "timing.hpp"

namespace pottsnuc {

struct MapRow {
  std::string_view name;
  std::vector<Runs> points;
};

inline Runs at_random(Parameters model) {
  model.order = Order::random;
  return {model};
}

inline const std::vector<MapRow> kSpeedMap{
    {"nucleation",
     {{{2, 31, 0.5, 0.7}}, {{3, 31, 0.5, 1}}, {{5, 31, 0.5, -1.4}}, {{15, 31, 0.5, -2.5}}}},
    {"coalescence", {{{2, 1001, 0.5, 1}}, {{3, 1001, 0.5, -1.25}}, {{15, 1001, 0.5, -3}}}},
    {"strong field", {{{2, 1001, 0.5, 3}}, {{3, 1001, 0.5, -3}}}},
    {"large and quiet",
     {{{2, 1001, 0.5, 0.3}, 200}, {{3, 2001, 0.5, -0.5}, 50}, {{15, 1001, 0.5, -1}, 200}}},
    {"warm",
     {{{2, 64, 0.8, 0.09}},
      {{3, 64, 0.8, 0.2}},
      {{5, 64, 0.8, -0.35}},
      {{3, 1001, 0.8, -0.3}},
      {{15, 1001, 0.8, -1.2}}}},
    {"random, cold",
     {at_random({2, 31, 0.5, 0.7}), at_random({3, 31, 0.5, 1}), at_random({2, 1001, 0.5, 1}),
      at_random({3, 1001, 0.5, -1.25})}},
    {"random, busy",
     {at_random({2, 64, 0.8, 0.09}), at_random({3, 64, 0.8, 0.2}), at_random({2, 1001, 0.8, 0.2}),
      at_random({5, 1001, 0.8, -0.5}), at_random({3, 1001, 0.5, -3})}}};

}  // namespace pottsnuc
