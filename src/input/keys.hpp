#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "input/campaign_file.hpp"
#include "input/plan.hpp"
#include "input/scan.hpp"

namespace pottsnuc::input {

/// What a key applies to.
enum class Scope : std::uint8_t { campaign, any_scan, direct, ffs };

struct Key {
  KeyHelp about;
  Scope scope;
  void (*read)(Scan& scan, std::string_view text);
  /// The value as TOML; empty if there is none to write.
  std::string (*write)(const Scan& scan);

  [[nodiscard]] bool applies_to(Method method) const {
    if (scope == Scope::any_scan || scope == Scope::campaign) return scope == Scope::any_scan;
    return may_run(method, scope == Scope::ffs ? Method::ffs : Method::direct);
  }
};

/// The one table behind campaign files, options, --help and to_toml().
std::span<const Key> keys();

/// Throws an InputError that names the nearest key, if there is no such key.
const Key& find_key(const Entry& entry);

}  // namespace pottsnuc::input
