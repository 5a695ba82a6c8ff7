#include "methods/registry.hpp"

#include <vector>

namespace pottsnuc {

// Each is defined in the file method.cpp of its folder.
const Method& direct_method();
const Method& ffs_method();
const Method& growth_method();
const Method& ensemble_method();
const Method& fastest_method();
const Method& auto_method();
const Method& committor_method();
const Method& free_energy_method();
const Method& large_lattice_method();
const Method& hysteresis_method();
const Method& rejection_free_method();

namespace {

std::vector<const Method*>& registered_methods() {
  static std::vector<const Method*> list{
      &direct_method(),         &ffs_method(),
      &auto_method(),           &growth_method(),
      &ensemble_method(),       &fastest_method(),
      &committor_method(),      &free_energy_method(),
      &large_lattice_method(),  &hysteresis_method(),
      &rejection_free_method(),
  };
  return list;
}

}  // namespace

std::span<const Method* const> methods() { return registered_methods(); }

const Method& method_named(std::string_view name) {
  for (const Method* const method : methods()) {
    if (method->name() == name) return *method;
  }
  throw DecodeError("the method '" + std::string(name) + "' is unknown to this version");
}

void register_method(const Method& method) { registered_methods().push_back(&method); }

}  // namespace pottsnuc
