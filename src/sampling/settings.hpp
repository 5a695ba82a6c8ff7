#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "kernel/kernel.hpp"
#include "model/field.hpp"
#include "model/geometry.hpp"
#include "sampling/archive.hpp"

namespace pottsnuc {

enum class Start : std::uint8_t { ordered, disordered };

/// The settings that belong to single methods. A method keeps its settings in a struct that has a
/// `kName`, a `serialize` and an `operator==`, and only that method needs to know the type.
class MethodOptions {
 public:
  template <class Options>
  [[nodiscard]] Options get() const {
    Options options;
    if (const auto found = encoded_.find(Options::kName); found != encoded_.end()) {
      decode(found->second, options);
    }
    return options;
  }

  /// Defaults are not stored, so that equal settings compare equal.
  template <class Options>
  void set(const Options& options) {
    encoded_.erase(std::string(Options::kName));
    if (options != Options{}) encoded_.emplace(Options::kName, encode(options));
  }

  /// Changes one member, as in `set(&FfsSettings::trials, 100)`.
  template <class Options, class T>
  void set(T Options::*member, std::type_identity_t<T> value) {
    auto options = get<Options>();
    options.*member = std::move(value);
    set(options);
  }

  bool operator==(const MethodOptions&) const = default;

  void serialize(Encoder& archive) {
    archive(std::uint64_t{encoded_.size()});
    for (const auto& [name, bytes] : encoded_) archive(name, bytes);
  }
  void serialize(Decoder& archive) {
    std::uint64_t count = 0;
    archive(count);
    encoded_.clear();
    for (std::string name; count > 0; --count) {
      archive(name);
      archive(encoded_[name]);
    }
  }

 private:
  std::map<std::string, Bytes, std::less<>> encoded_;
};

/// Everything that decides a run's result, apart from its random stream.
struct RunSettings {
  Parameters model;
  std::string method = "direct";  ///< a name in methods/registry.cpp
  double threshold = 0.5;
  KernelKind kernel = KernelKind::fast;
  Generator generator = Generator::counter;
  Start start = Start::ordered;
  Layout layout{};
  MethodOptions options{};

  bool operator==(const RunSettings&) const = default;

  /// This encoding is used only in messages to workers, so it may change between releases.
  void serialize(auto& archive) {
    archive(model.q, model.size, model.temperature, model.field, model.rule, model.order,
            model.geometry, model.sides[0], model.sides[1], model.sides[2], model.waveform,
            model.period, method, threshold, kernel, generator, start, layout.boundary,
            layout.vacancies, options);
    for (Grid* const grid : {&layout.lattice, &layout.pinned}) {
      Bytes cells(grid->cells().begin(), grid->cells().end());
      archive(cells);
      if (!std::ranges::equal(cells, grid->cells()))
        *grid = Grid(std::move(cells), sides_of(model));
    }
  }

  [[nodiscard]] Geometry geometry() const { return Geometry(model, layout); }

  /// A run has nucleated once at most this many free sites are in the initial state.
  [[nodiscard]] std::int64_t nucleated_count() const {
    // The margin keeps 0.29 * 100 at 29 despite rounding.
    return static_cast<std::int64_t>(threshold * static_cast<double>(geometry().free_count()) *
                                     (1 + 1e-15));
  }

  /// The same threshold, as the number of free sites that have left the initial state.
  [[nodiscard]] std::int64_t decayed_count() const {
    return geometry().free_count() - nucleated_count();
  }

  [[nodiscard]] bool has_seed_droplet() const {
    return !layout.lattice.empty() && geometry().seed_count() > 0;
  }

  /// The settings of the one replica with this key, on the lattice that it draws.
  [[nodiscard]] RunSettings sample(StreamKey key) const {
    RunSettings drawn = *this;
    drawn.layout = sample_of(model, layout, key);
    return drawn;
  }

  /// In three dimensions, thermal clusters are common and branched well below Tc. Above about 0.6
  /// Tc the size of the largest one no longer tells how near a droplet is to growing.
  [[nodiscard]] bool clusters_mislead() const {
    return lattice_type(model).dimensions == 3 && model.temperature > 0.65;
  }

  /// Whether the run starts in a metastable phase, which must cross a barrier to decay.
  [[nodiscard]] bool has_metastable_phase() const {
    const bool driven = start == Start::ordered ? model.field != 0 : model.q > kLastContinuousQ;
    return driven && model.temperature < 1;
  }

  /// Up to this q the transition is continuous, so the disordered phase is never metastable.
  static constexpr int kLastContinuousQ = 4;
};

/// The words for an enumeration's values, in order, as users type them and files store them.
template <class Enum>
inline constexpr std::array<std::string_view, 0> kNames{};
template <>
inline constexpr std::array<std::string_view, 3> kNames<Rule>{"heat-bath", "glauber", "metropolis"};
template <>
inline constexpr std::array<std::string_view, 2> kNames<Order>{"sequential", "random"};
template <>
inline constexpr std::array<std::string_view, 3> kNames<Boundary>{"helical", "periodic", "open"};
template <>
inline constexpr std::array<std::string_view, 4> kNames<KernelKind>{"fast", "reference", "dense",
                                                                    "general"};
template <>
inline constexpr std::array<std::string_view, 4> kNames<Waveform>{"constant", "ramp", "square",
                                                                  "sine"};
template <>
inline constexpr std::array<std::string_view, 2> kNames<Generator>{"counter", "lcg16807"};
template <>
inline constexpr std::array<std::string_view, 2> kNames<Start>{"ordered", "disordered"};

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
