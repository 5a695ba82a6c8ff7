#pragma once

#include <stdexcept>

namespace pottsnuc {

/// Something that the user must correct before any work can start. The message names the value and
/// the remedy; the program exits with status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace pottsnuc
