#pragma once

namespace pottsnuc {

/// Prints the speeds of the dense and the fast kernel, side by side: the table of docs/quench.md.
void print_dense_table();

}  // namespace pottsnuc
