#pragma once

namespace pottsnuc {

/// Times the free-energy method beside plain umbrella sampling, for an Ising barrier of 24 kT.
void print_free_energy_table();

}  // namespace pottsnuc
