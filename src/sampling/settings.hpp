#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "kernel/kernel.hpp"
#include "model/geometry.hpp"

namespace pottsnuc {

/// `automatic` stands for direct runs or forward flux, until a probe has chosen.
enum class Method : std::uint8_t { direct, ffs, automatic, growth };
enum class Start : std::uint8_t { ordered, disordered };
enum class Until : std::uint8_t { nucleation, relaxation, max_sweeps };
enum class OrderParameter : std::uint8_t { automatic, spins, droplet };

/// Overrides for forward flux sampling. Zero or empty leaves the choice to the program.
struct FfsSettings {
  OrderParameter order_parameter = OrderParameter::automatic;
  std::int64_t basin = 0;
  std::vector<std::int64_t> interfaces;
  std::int64_t trials = 0;
  std::int64_t droplets = 4;  ///< critical droplets to look for in each estimate; 0 is none

  bool operator==(const FfsSettings&) const = default;
  void serialize(auto& archive) { archive(order_parameter, basin, interfaces, trials, droplets); }
};

/// All that decides a run's result, apart from its stream.
struct RunSettings {
  Parameters model;
  Method method = Method::direct;
  double threshold = 0.5;
  Until until = Until::nucleation;
  KernelKind kernel = KernelKind::fast;
  Generator generator = Generator::counter;
  std::int64_t max_sweeps = 0;   ///< 0 is no limit
  std::int64_t trace_every = 0;  ///< 0 is automatic
  FfsSettings ffs;
  Start start = Start::ordered;
  Layout layout{};

  bool operator==(const RunSettings&) const = default;
  void serialize(auto& archive) {
    archive(model.q, model.size, model.temperature, model.field, model.rule, model.order, method,
            threshold, until, kernel, generator, max_sweeps, trace_every, ffs, start);
  }

  [[nodiscard]] Geometry geometry() const { return Geometry(model, layout); }

  /// A run has nucleated once at most this many free sites are in the initial state.
  [[nodiscard]] std::int64_t nucleated_count() const {
    // The margin keeps 0.29 * 100 at 29 despite rounding.
    return static_cast<std::int64_t>(threshold * static_cast<double>(geometry().free_count()) *
                                     (1 + 1e-15));
  }
};

/// The words for an enumeration's values, in order, as users type them and files store them.
template <class Enum>
inline constexpr std::array<std::string_view, 0> kNames{};
template <>
inline constexpr std::array<std::string_view, 3> kNames<Rule>{"heat-bath", "glauber", "metropolis"};
template <>
inline constexpr std::array<std::string_view, 2> kNames<Order>{"sequential", "random"};
template <>
inline constexpr std::array<std::string_view, 3> kNames<KernelKind>{"fast", "reference", "dense"};
template <>
inline constexpr std::array<std::string_view, 2> kNames<Generator>{"counter", "lcg16807"};
template <>
inline constexpr std::array<std::string_view, 4> kNames<Method>{"direct", "ffs", "auto", "growth"};
template <>
inline constexpr std::array<std::string_view, 2> kNames<Start>{"ordered", "disordered"};
template <>
inline constexpr std::array<std::string_view, 3> kNames<Until>{"nucleation", "relaxation",
                                                               "max-sweeps"};
template <>
inline constexpr std::array<std::string_view, 3> kNames<OrderParameter>{"auto", "spins", "droplet"};

template <class T>
concept Named = !kNames<T>.empty();

template <class Enum>
std::string_view name_of(Enum value) {
  return kNames<Enum>.at(static_cast<std::size_t>(value));
}

template <class Enum>
std::optional<Enum> from_name(std::string_view name) {
  for (std::size_t index = 0; index < kNames<Enum>.size(); ++index) {
    if (kNames<Enum>[index] == name) return static_cast<Enum>(index);
  }
  return std::nullopt;
}

}  // namespace pottsnuc
