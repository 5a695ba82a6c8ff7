// A complete geometry in one file: the square lattice with both diagonals. Linked with the
// program's own main(), it shows that a new geometry needs no edit anywhere else.

#include "model/lattice_type.hpp"

namespace pottsnuc {
namespace {

[[maybe_unused]] const LatticeKind kKing = register_lattice_type({.name = "king",
                                                                  .steps = {{0, 0, 1},
                                                                            {0, 0, -1},
                                                                            {0, -1, 0},
                                                                            {0, 1, 0},
                                                                            {0, -1, -1},
                                                                            {0, 1, 1},
                                                                            {0, -1, 1},
                                                                            {0, 1, -1}}});

}  // namespace
}  // namespace pottsnuc
