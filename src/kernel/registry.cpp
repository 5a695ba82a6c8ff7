// The table of kernels: which models each one supports, and the name of its random stream.

#include <algorithm>
#include <array>
#include <stdexcept>

#include "kernel/dense/dense_kernel.hpp"
#include "kernel/general/general_kernel.hpp"
#include "kernel/kernel.hpp"
#include "kernel/random_order/fast_random.hpp"
#include "kernel/reference.hpp"
#include "kernel/sequential/fast_sequential.hpp"
#include "model/field.hpp"

namespace pottsnuc {
namespace {

/// The models that a kernel supports. The first four have an L × L square lattice and a constant
/// field.
enum class Models : std::uint8_t {
  square,
  plain,     ///< helical, with only free sites
  periodic,  ///< periodic, with only free sites
  not_plain,
  few_neighbours,  ///< at most GeneralKernel::kNeighbours
  all,
};

bool includes(Models models, const Parameters& model, const Layout& layout) {
  if (models == Models::all) return true;
  if (models == Models::few_neighbours) {
    return lattice_type(model).neighbours() <= GeneralKernel::kNeighbours;
  }
  if (!is_regular_square(model) || field_varies(model)) return false;
  if (models == Models::square) return true;
  if (models != Models::periodic) return layout.is_plain() == (models == Models::plain);
  return layout.boundary == Boundary::periodic &&
         Layout{Boundary::helical, layout.lattice, layout.pinned, layout.vacancies}.is_plain();
}

struct KernelEntry {
  KernelKind kind;
  Generator generator;
  Order order;
  Models models;
  std::string_view stream;
  std::unique_ptr<Kernel> (*make)(const Parameters&, const Layout&);
  /// For a kernel that uses marks, its stream where they are rare.
  std::string_view cold_stream{};
};

using AnySequentialReference = ReferenceKernel<SequentialSource, AnyUpdate>;
using AnyRandomReference = ReferenceKernel<RandomSource, AnyUpdate>;

template <class Implementation>
std::unique_ptr<Kernel> construct(const Parameters& model, const Layout& layout) {
  return std::make_unique<Implementation>(model, layout);
}

// The first row that fits is used. Two kernels share a stream name only if they give the same
// trajectories, bit for bit.
constexpr auto kKernels = [] {
  using enum KernelKind;
  using enum Generator;
  using enum Order;
  using enum Models;
  return std::to_array<KernelEntry>({
      {fast, counter, sequential, square, "sequential-1", construct<FastSequentialKernel>,
       "sequential-cold-1"},
      {fast, counter, random, plain, "random-skip-1", construct<FastRandomKernel>, "random-cold-1"},
      {fast, counter, random, not_plain, "general-skip-1", construct<FastRandomKernel>,
       "random-cold-1"},
      {dense, counter, sequential, plain, "dense-1", construct<DenseKernel>},
      {dense, counter, sequential, periodic, "dense-periodic-1", construct<DenseKernel>},
      {reference, counter, sequential, square, "sequential-1", construct<SequentialReference>,
       "sequential-cold-1"},
      {reference, counter, random, plain, "random-plain-1", construct<RandomReference>},
      {reference, counter, random, not_plain, "general-plain-1", construct<RandomReference>},
      {reference, lcg16807, sequential, plain, "lcg16807-1", construct<LcgReference>},
      {reference, lcg16807, random, plain, "lcg16807-1", construct<LcgReference>},
      {reference, lcg16807, sequential, not_plain, "general-lcg-1", construct<LcgReference>},
      {reference, lcg16807, random, not_plain, "general-lcg-1", construct<LcgReference>},
      {fast, counter, sequential, few_neighbours, "any-sequential-1", construct<GeneralKernel>},
      {fast, counter, random, few_neighbours, "any-random-1", construct<GeneralKernel>},
      {fast, counter, sequential, all, "any-sequential-1", construct<AnySequentialReference>},
      {fast, counter, random, all, "any-random-1", construct<AnyRandomReference>},
      {general, counter, sequential, few_neighbours, "any-sequential-1", construct<GeneralKernel>},
      {general, counter, random, few_neighbours, "any-random-1", construct<GeneralKernel>},
      {reference, counter, sequential, all, "any-sequential-1", construct<AnySequentialReference>},
      {reference, counter, random, all, "any-random-1", construct<AnyRandomReference>},
      {reference, lcg16807, sequential, all, "any-lcg-1",
       construct<ReferenceKernel<LcgSource, AnyUpdate>>},
  });
}();

bool has_free_site(const Layout& layout) {
  const std::span<const std::uint8_t> states = layout.lattice.cells();
  const std::span<const std::uint8_t> pinned = layout.pinned.cells();
  for (std::size_t site = 0; site < std::max(states.size(), pinned.size()); ++site) {
    if ((states.empty() || states[site] != kVacancy) && (pinned.empty() || pinned[site] == 0))
      return true;
  }
  return states.empty() && pinned.empty();
}

const KernelEntry* find_kernel(const Parameters& model, KernelKind kind, Generator generator,
                               const Layout& layout) {
  const auto* const found = std::ranges::find_if(kKernels, [&](const KernelEntry& entry) {
    return entry.kind == kind && entry.generator == generator && entry.order == model.order &&
           includes(entry.models, model, layout);
  });
  return found == kKernels.end() ? nullptr : found;
}

/// Names the first of the generator, the order and the lattice that the kind does not support.
std::string reason_for_refusal(const Parameters& model, KernelKind kind, Generator generator) {
  constexpr std::array<std::string_view, 4> kKindNames{"fast", "reference", "dense", "general"};
  const std::string kernel =
      "the " + std::string(kKindNames.at(static_cast<std::size_t>(kind))) + " kernel ";
  bool has_generator = false;
  bool has_order = false;
  for (const KernelEntry& entry : kKernels) {
    if (entry.kind != kind || entry.generator != generator) continue;
    has_generator = true;
    has_order = has_order || entry.order == model.order;
  }
  if (!has_generator) return kernel + "cannot use rng lcg16807; choose the reference kernel";
  if (!has_order) {
    return kernel + "sweeps in sequential order only; for random order choose kernel fast";
  }
  if (kind == KernelKind::reference) return kernel + "has no rng lcg16807 here; choose rng counter";
  if (kind != KernelKind::dense) {
    return kernel + "allows at most six neighbours for a site; choose kernel fast";
  }
  if (!is_regular_square(model) || field_varies(model)) {
    return kernel + "needs an L x L square lattice and a constant field; choose kernel fast";
  }
  return kernel + "cannot have open boundaries, vacancies or pinned sites; choose kernel fast";
}

}  // namespace

std::optional<std::string> why_unsupported(const Parameters& model, KernelKind kind,
                                           Generator generator, const Layout& layout) {
  if (!has_free_site(layout)) return "every site is pinned or vacant; leave at least one site free";
  if (find_kernel(model, kind, generator, layout) != nullptr) return std::nullopt;
  return reason_for_refusal(model, kind, generator);
}

std::unique_ptr<Kernel> make_kernel(const Parameters& model, KernelKind kind, Generator generator,
                                    const Layout& layout) {
  if (const auto reason = why_unsupported(model, kind, generator, layout)) {
    throw std::invalid_argument(*reason);
  }
  return find_kernel(model, kind, generator, layout)->make(model, layout);
}

std::string_view stream_name(const Parameters& model, KernelKind kind, Generator generator,
                             const Layout& layout) {
  const KernelEntry* const entry = find_kernel(model, kind, generator, layout);
  if (entry == nullptr) return {};
  return entry->cold_stream.empty() || !UpdateTable::has_rare_marks(model) ? entry->stream
                                                                           : entry->cold_stream;
}

}  // namespace pottsnuc
