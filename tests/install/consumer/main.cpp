// Prints the nucleation times of 20 runs, one a line.

#include <iostream>
#include <pottsnuc/sampling/simulate.hpp>

int main() {
  const pottsnuc::Parameters model{.q = 3, .size = 15, .field = 2};
  for (std::uint64_t replica = 0; replica < 20; ++replica) {
    std::cout << pottsnuc::simulate(model, {.seed = 7, .replica = replica}).time << '\n';
  }
}
