#pragma once

namespace pottsnuc {

/// Prints the speeds of the dense and the fast kernel, side by side.
void print_dense_table();

}  // namespace pottsnuc
