#pragma once

#include <span>
#include <string_view>

#include "methods/method.hpp"

namespace pottsnuc {

/// All methods, in the order of --help.
std::span<const Method* const> methods();

/// Throws DecodeError if there is no such method.
const Method& method_named(std::string_view name);

inline const Method& method_of(const RunSettings& settings) {
  return method_named(settings.method);
}

/// Null unless the method is a chooser.
inline const Chooser* chooser_named(std::string_view name) {
  return dynamic_cast<const Chooser*>(&method_named(name));
}

/// The sampler of the settings' method. Where each replica draws its vacancies, it makes each run
/// on that replica's lattice.
std::unique_ptr<Sampler> make_sampler(const RunSettings& settings);

/// Adds a method that is defined outside the library. Call it before anything reads a setting.
void register_method(const Method& method);

}  // namespace pottsnuc
