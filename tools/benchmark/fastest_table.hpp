#pragma once

namespace pottsnuc {

/// For random points, prints what method fastest costs relative to the best choice by hand.
void print_fastest_table();

}  // namespace pottsnuc
