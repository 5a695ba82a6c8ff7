#pragma once

#include <vector>

#include "pottsnuc/model/parameters.hpp"

namespace pottsnuc {

/// The mean and the dispersion of the nucleation time, at a threshold of 0.5.
struct KnownTime {
  Parameters model;
  double mean = 0;
  double dispersion = 0;
  int runs = 0;  ///< 0 if exact
};

/// From the absorbing Markov chain over all configurations, with no sampling.
inline const std::vector<KnownTime> kExactTimes{
    {{2, 3, 0.5, 1.5, Rule::heat_bath, Order::sequential}, 190.4935, 188.5336},
    {{2, 4, 0.5, 1.5, Rule::heat_bath, Order::sequential}, 241.4808, 238.5716},
    {{2, 4, 0.8, 0.5, Rule::heat_bath, Order::sequential}, 40.68019, 37.9004},
    {{2, 4, 0.5, -1.5, Rule::glauber, Order::sequential}, 241.4808, 238.5716},
    {{3, 3, 0.5, 2, Rule::heat_bath, Order::sequential}, 268.244, 266.2401},
    {{3, 3, 0.5, -2, Rule::heat_bath, Order::sequential}, 121.0615, 119.0893},
    {{3, 3, 0.5, 2, Rule::glauber, Order::sequential}, 694.8625, 690.3888},
    {{3, 3, 0.5, -2, Rule::glauber, Order::sequential}, 296.5152, 292.3805},
    {{3, 3, 0.5, 2, Rule::metropolis, Order::sequential}, 599.0515, 594.9539},
    {{4, 3, 0.7, -1, Rule::heat_bath, Order::sequential}, 46.13805, 44.24278},
    {{4, 3, 0.7, 1, Rule::glauber, Order::sequential}, 595.7784, 589.2162},
    {{2, 3, 0.5, 1.5, Rule::heat_bath, Order::random}, 330.9415, 327.8518},
    {{3, 3, 0.5, -2, Rule::glauber, Order::random}, 394.0298, 388.7172},
    {{2, 3, 0.8, 0.5, Rule::metropolis, Order::random}, 49.39267, 46.80815},
    {{2, 4, 0.5, 0.5, Rule::heat_bath, Order::sequential}, 32488.71, 32485.87},
    {{2, 4, 0.25, 1, Rule::heat_bath, Order::sequential}, 1.152113e+11, 1.152113e+11},
    {{3, 3, 0.25, -1, Rule::glauber, Order::sequential}, 5.948203e+10, 5.948203e+10},
};

/// Sampled by a separate program, and rounded to 0.1.
inline const std::vector<KnownTime> kSampledTimes{
    {{3, 31, 0.5, 1.4, Rule::heat_bath}, 194.8, 155.7, 4000},
    {{3, 31, 0.5, 1.4, Rule::glauber}, 539.5, 416.8, 4000},
    {{3, 31, 0.5, 1.25, Rule::heat_bath}, 556.5, 520.2, 4000},
    {{3, 31, 0.5, 1.25, Rule::glauber}, 1536.8, 1414.7, 4000},
    {{3, 31, 0.5, 1.1, Rule::heat_bath}, 2206.4, 2135.4, 4000},
    {{3, 31, 0.5, 1.1, Rule::glauber}, 6181.7, 6092.4, 4000},
    {{3, 31, 0.5, 1, Rule::heat_bath}, 6817.7, 6759.7, 4000},
    {{3, 31, 0.5, 1, Rule::glauber}, 19931.5, 19858.8, 4000},
    {{3, 31, 0.5, -1.25, Rule::heat_bath}, 252.4, 209.8, 4000},
    {{3, 31, 0.5, -1.25, Rule::glauber}, 667.7, 541.2, 4000},
    {{3, 31, 0.5, -1.1, Rule::heat_bath}, 940.7, 883.8, 4000},
    {{3, 31, 0.5, -1.1, Rule::glauber}, 2539.2, 2370.2, 4000},
    {{3, 31, 0.5, -1, Rule::heat_bath}, 3003.1, 2939.4, 4000},
    {{3, 31, 0.5, -1, Rule::glauber}, 7959.0, 7768.6, 4000},
    {{5, 31, 0.5, 2, Rule::heat_bath}, 226.2, 190.4, 4000},
    {{5, 31, 0.5, 2, Rule::glauber}, 1451.5, 1205.1, 4000},
    {{5, 31, 0.5, 1.8, Rule::heat_bath}, 654.5, 608.3, 4000},
    {{5, 31, 0.5, 1.8, Rule::glauber}, 4131.7, 3857.9, 4000},
    {{5, 31, 0.5, 1.6, Rule::heat_bath}, 2680.5, 2620.6, 4000},
    {{5, 31, 0.5, 1.6, Rule::glauber}, 16755.1, 16447.8, 4000},
    {{5, 31, 0.5, -1.8, Rule::heat_bath}, 147.5, 109.1, 4000},
    {{5, 31, 0.5, -1.8, Rule::glauber}, 848.0, 610.0, 4000},
    {{5, 31, 0.5, -1.6, Rule::heat_bath}, 501.5, 452.0, 4000},
    {{5, 31, 0.5, -1.6, Rule::glauber}, 2960.3, 2673.9, 4000},
    {{5, 31, 0.5, -1.4, Rule::heat_bath}, 2826.1, 2734.6, 4000},
    {{5, 31, 0.5, -1.4, Rule::glauber}, 16830.0, 16288.8, 4000},
    {{15, 31, 0.5, -3.2, Rule::heat_bath}, 129.8, 91.8, 4000},
    {{15, 31, 0.5, -3.2, Rule::glauber}, 2393.2, 1745.4, 500},
    {{15, 31, 0.5, -2.9, Rule::heat_bath}, 448.1, 398.3, 4000},
    {{15, 31, 0.5, -2.9, Rule::glauber}, 9228.8, 8283.4, 500},
    {{15, 31, 0.5, -2.6, Rule::heat_bath}, 2295.8, 2318.2, 4000},
    {{15, 31, 0.5, -2.6, Rule::glauber}, 49738.0, 47817.7, 500},
    {{15, 31, 0.5, -2.4, Rule::heat_bath}, 9054.9, 8891.9, 4000},
    {{15, 31, 0.5, -2.4, Rule::glauber}, 196708.0, 200317.1, 500},
    {{2, 31, 0.5, 2, Rule::heat_bath}, 10.5, 1.5, 4000},
    {{2, 31, 0.5, 1.25, Rule::heat_bath}, 53.5, 23.2, 4000},
    {{2, 31, 0.5, 1, Rule::heat_bath}, 199.2, 157.1, 4000},
    {{2, 31, 0.5, 0.87, Rule::heat_bath}, 640.4, 581.3, 4000},
    {{2, 31, 0.5, 0.8, Rule::heat_bath}, 1496.4, 1431.0, 4000},
    {{2, 31, 0.5, 0.7, Rule::heat_bath}, 6855.1, 6733.1, 4000},
    {{2, 31, 0.5, 0.6, Rule::heat_bath}, 48481.1, 48971.5, 500},
    {{2, 1001, 0.5, 2, Rule::heat_bath}, 10.0, 0.0, 16},
    {{2, 1001, 0.5, 1.5, Rule::heat_bath}, 25.1, 0.2, 16},
    {{2, 1001, 0.5, 1.25, Rule::heat_bath}, 45.9, 0.6, 16},
    {{2, 1001, 0.5, 1, Rule::heat_bath}, 99.9, 1.5, 16},
    {{2, 1001, 0.5, 0.8, Rule::heat_bath}, 241.7, 7.2, 16},
    {{2, 1001, 0.5, 0.7, Rule::heat_bath}, 428.3, 17.5, 16},
    {{3, 1001, 0.5, -1.25, Rule::heat_bath}, 110.0, 2.5, 16},
    {{3, 1001, 0.5, 1.5, Rule::heat_bath}, 70.8, 0.9, 16},
    {{3, 1001, 0.5, 1.5, Rule::glauber}, 202.9, 2.0, 16},
    {{5, 1001, 0.5, -1.8, Rule::glauber}, 490.9, 7.5, 16},
};

}  // namespace pottsnuc
