#include "input/lattice_file.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <set>
#include <tuple>

#include "input/inline_grid.hpp"
#include "input/text.hpp"
#include "input/text_file.hpp"
#include "points/refuse.hpp"

namespace pottsnuc::input {
namespace {

/// np.savetxt writes 25 bytes for each site, which makes 100 MiB at kMaxGivenSize.
constexpr FileKind kLatticeFileKind{.noun = "lattice",
                                    .max_bytes = std::size_t{128} << 20U,
                                    .size_advice = "save it with np.save, and keep L within 2048"};

/// In all the lattices and masks of a plan. It allows 32 of the largest.
constexpr std::size_t kMaxGivenSites = std::size_t{1} << 27U;

std::size_t first_index(const NumberGrid& numbers, auto test) {
  return static_cast<std::size_t>(std::ranges::find_if(numbers.values, test) -
                                  numbers.values.begin());
}

void require_range(const NumberGrid& numbers, int low, int high, std::string_view advice) {
  const std::size_t index =
      first_index(numbers, [=](int value) { return value < low || value > high; });
  if (index == numbers.values.size()) return;
  refuse("{}: the value is {}; {}", numbers.place(index), numbers.values[index], advice);
}

LatticeFile to_lattice_file(NumberGrid numbers, const SiteValues& kind) {
  LatticeFile file{.name = numbers.name};
  const auto [lowest, highest] = std::ranges::minmax(numbers.values);
  if (kind.offset == 0) {
    require_range(numbers, 0, 1,
                  "mark a pinned site with 1 and all others with 0, and give the states in the "
                  "lattice file");
  } else if (lowest == -1) {
    file.spin_place = numbers.place(first_index(numbers, [](int value) { return value == -1; }));
    require_range(numbers, -1, 1,
                  "a lattice that contains -1 holds Ising spins, so use only -1, 1, and 0 for a "
                  "vacancy; or else use the states 1 to q");
    for (std::int32_t& value : numbers.values) value = value == 1 ? 2 : -value;
  } else if (lowest < 0 || highest > kMaxStates) {
    require_range(numbers, 0, kMaxStates, "use the states 1 to q, and 0 for a vacancy");
  } else {
    file.highest_state = highest;
    file.highest_state_place = numbers.place(
        first_index(numbers, [&file](int value) { return value == file.highest_state; }));
  }
  // The subtraction wraps a vacancy's 0 around to kVacancy.
  std::vector<std::uint8_t> cells(numbers.values.begin(), numbers.values.end());
  for (std::uint8_t& cell : cells) cell -= kind.offset;
  file.grid = Grid(std::move(cells), numbers.sides);
  return file;
}

void refuse_other_formats(std::string_view bytes, const std::string& name) {
  constexpr auto kFormats = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"PK\x03\x04", "a zip archive, such as .npz or .xlsx"},
      {"\x1F\x8B", "a gzip file"},
      {"\x89HDF", "an HDF5 file"},
      {"\x89PNG", "a PNG image"},
      {"\xFF\xD8\xFF", "a JPEG image"},
      {"GIF8", "a GIF image"},
      {"II*", "a TIFF image"},
      {"P4\n", "a binary PBM image"},
      {"P4 ", "a binary PBM image"},
      {"P5\n", "a binary PGM image"},
      {"P5 ", "a binary PGM image"},
      {"MATLAB 5.0 MAT", "a MATLAB file"},
      {"MATLAB 7.3 MAT", "a MATLAB file"},
      {"\xD0\xCF\x11\xE0", "an .xls workbook"},
      {"\x80", "a Python pickle"},
  });
  for (const auto& [signature, format] : kFormats) {
    if (!bytes.starts_with(signature)) continue;
    refuse("{}: this is {}; save the array as plain text, as CSV or with np.save", name, format);
  }
  if (std::ranges::any_of(bytes.substr(0, 100), [](unsigned char byte) { return byte < '\t'; })) {
    refuse("{}: this is raw binary data or UTF-16; save the array with np.save, or save as UTF-8",
           name);
  }
}

std::filesystem::path path_of(std::string_view item, const Entry& entry) {
  // A shell expands ~ only at the start of a word, and never in a TOML file.
  const char* const home = std::getenv("HOME");  // NOLINT(concurrency-mt-unsafe): nothing sets it
  if (item.starts_with("~/") && home != nullptr)
    return std::filesystem::path(home) / item.substr(2);
  return entry.folder / item;
}

bool names_file(std::string_view item, const Entry& entry) {
  std::error_code absent;
  return std::filesystem::exists(path_of(item, entry), absent);
}

LatticeFile read_item(std::string_view item, const Entry& entry, const SiteValues& kind,
                      std::span<const Sides> rectangles) {
  if (item.empty()) refuse("a file name is empty; give one, or none for no file");
  if (item == "none") return {};
  if (is_inline_grid(item) && !names_file(item, entry)) {
    return to_lattice_file(read_inline_grid(item), kind);
  }
  const std::filesystem::path path = path_of(item, entry);
  if (!names_file(item, entry) && item.find_first_not_of("0123456789x") == std::string_view::npos) {
    refuse("there is no file {}; the side of the lattice is given by size", in_quotes(item));
  }
  return parse_lattice_file(read_bytes(path, kLatticeFileKind), path.string(), kind, rectangles);
}

void check_states(const LatticeFile& lattice, std::int64_t q) {
  if (!lattice.spin_place.empty() && q != 2) {
    refuse("{}: -1 is an Ising spin, which needs q = 2, and q is {}; use the states 1 to {}",
           lattice.spin_place, q, q);
  }
  if (lattice.highest_state > q) {
    refuse("{}: the state {} is above q = {}; raise q, or use the states 1 to {}",
           lattice.highest_state_place, lattice.highest_state, q, q);
  }
}

struct SiteCounts {
  explicit SiteCounts(const RunSettings& settings) {
    const Geometry geometry = settings.geometry();
    const State metastable = initial_state(settings.model);
    std::int64_t site = 0;
    for (const State state : geometry.initial_lattice()) {
      // A positive field favours state 2 alone. Otherwise all other states are equally stable.
      const bool is_stable = settings.model.field > 0 ? state == 1 : state != metastable;
      if (state == kVacancy) {
        ++vacant;
      } else if (geometry.is_free(site)) {
        ++free;
        free_stable += is_stable ? 1 : 0;
        free_metastable += state == metastable ? 1 : 0;
      } else {
        ++pinned;
        pinned_stable += is_stable ? 1 : 0;
      }
      ++site;
    }
  }

  std::int64_t free = 0;
  std::int64_t pinned = 0;
  std::int64_t vacant = 0;
  std::int64_t free_metastable = 0;
  std::int64_t free_stable = 0;
  std::int64_t pinned_stable = 0;
};

}  // namespace

LatticeFile parse_lattice_file(std::string bytes, const std::string& name, const SiteValues& kind,
                               std::span<const Sides> rectangles) {
  if (is_npy(bytes)) return to_lattice_file(read_npy_grid(bytes, name), kind);
  refuse_other_formats(bytes, name);
  return to_lattice_file(read_text_grid(as_text(std::move(bytes), name), name, rectangles), kind);
}

const LatticeFile& LatticeReader::read_once(std::string_view item, const Entry& entry,
                                            const SiteValues& kind) {
  const bool is_lattice = kind.offset > 0;
  const std::pair key{is_lattice, (entry.folder / item).string()};
  if (const auto found = by_item_.find(key); found != by_item_.end()) return found->second;
  LatticeFile file = read_item(item, entry, kind, rectangles_);
  file.label =
      names_file(item, entry) && is_utf8(item)
          ? std::string(item)
          : fmt::format("{}-{:.6}", is_lattice ? "lattice" : "pinned", value_text(file.grid));
  sites_ += file.grid.cells().size();
  if (sites_ > kMaxGivenSites) {
    refuse(
        "the lattices and masks have more than {} sites together; divide them among several "
        "campaigns",
        kMaxGivenSites);
  }
  const auto [first, is_new] = by_digest_.try_emplace({is_lattice, file.grid.digest()}, file);
  if (!is_new) {
    file.grid = first->second.grid;
    equal_files_.push_back(fmt::format("{} equals {}", file.name, first->second.name));
  }
  return by_item_[key] = std::move(file);
}

std::vector<LatticeFile> LatticeReader::read(const Entry& entry, const SiteValues& kind) {
  // Commas separate the items, unless they are part of an item.
  std::vector<std::string_view> items;
  for (std::string_view word : entry.items.empty() ? std::span(&entry.text, 1) : entry.items) {
    if (word.ends_with(',')) word.remove_suffix(1);
    const bool is_one_item = word.starts_with('(') || names_file(word, entry);
    std::ranges::copy(is_one_item ? std::vector{word} : split(word, ','),
                      std::back_inserter(items));
  }
  std::vector<LatticeFile> files;
  std::set<std::string_view> listed;
  for (const std::string_view item : items) {
    files.push_back(read_once(item, entry, kind));
    if (!listed.insert(item).second && item != "none")
      equal_files_.push_back(files.back().name + " is listed twice");
  }
  return files;
}

void check_lattice_files(std::span<const LatticeFile> lattices, std::span<const LatticeFile> masks,
                         std::span<const Value> q_values) {
  for (const LatticeFile& lattice : lattices) {
    for (const Value& q : q_values) check_states(lattice, std::get<std::int64_t>(q));
    for (const LatticeFile& mask : masks) {
      if (lattice.grid.empty() || mask.grid.empty() || mask.grid.sides() == lattice.grid.sides())
        continue;
      refuse("the mask {0} is {1}, but {2} is {3}; {4}", mask.name,
             sides_text(mask.grid.sides(), " x "), lattice.name,
             sides_text(lattice.grid.sides(), " x "),
             lattices.size() > 1 && masks.size() > 1
                 ? "each mask is used with each lattice, so give each pair its own [[scan]]"
                 : "give a mask of the same size");
    }
  }
}

std::string grid_text(const Grid& grid, const SiteValues& kind) {
  if (grid.empty()) return "none";
  std::vector<std::uint8_t> values(grid.cells().begin(), grid.cells().end());
  for (std::uint8_t& value : values) value += kind.offset;
  return inline_grid(values, grid.sides());
}

std::optional<std::string> remark_on_zeros(const RunSettings& settings) {
  const auto has = [cells = settings.layout.lattice.cells()](int state) {
    return !cells.empty() && std::memchr(cells.data(), state, cells.size()) != nullptr;
  };
  if (!has(kVacancy) || has(settings.model.q - 1)) return std::nullopt;
  return "the lattice's zeros were read as vacancies. If its states count from 0, add 1 to every "
         "site.";
}

/// The file names, each with the name under which /points and /lattices have it.
std::string LatticeReader::names_and_hashes(const Layout& layout) const {
  std::vector<std::string> parts;
  for (const auto& [is_lattice, grid] : {std::pair{true, layout.lattice}, {false, layout.pinned}}) {
    if (grid.empty()) continue;
    parts.push_back(fmt::format("{} ({}-{})", by_digest_.at({is_lattice, grid.digest()}).name,
                                is_lattice ? "lattice" : "pinned", value_text(grid)));
  }
  return fmt::format("{}", fmt::join(parts, " with "));
}

void LatticeReader::add_labels(std::span<Point> points) const {
  for (Point& point : points) {
    if (!point.label.empty()) continue;
    const Layout& layout = point.settings.layout;
    for (const auto& [is_lattice, grid] :
         {std::pair{true, layout.lattice}, {false, layout.pinned}}) {
      if (grid.empty()) continue;
      point.label += point.label.empty() ? "" : " with ";
      point.label += by_digest_.at({is_lattice, grid.digest()}).label;
    }
  }
}

void LatticeReader::report(Plan& plan) const {
  if (!equal_files_.empty()) {
    plan.warnings.push_back(
        fmt::format("{}. With the same settings, equal files make one point, and later points move "
                    "up in number.",
                    fmt::join(equal_files_, "; ")));
  }
  std::set<std::tuple<std::uint64_t, std::uint64_t, bool, double>> examined;
  // Points that differ only in the threshold would repeat most messages.
  const auto add_once = [](std::vector<std::string>& messages, std::string text) {
    if (std::ranges::count(messages, text) == 0) messages.push_back(std::move(text));
  };
  for (const Point& point : plan.points) {
    const RunSettings& settings = point.settings;
    const Layout& layout = settings.layout;
    if (layout.lattice.empty() && layout.pinned.empty()) continue;
    const bool negative = settings.model.field < 0;
    const std::tuple kind{layout.lattice.digest(), layout.pinned.digest(), negative,
                          settings.threshold};
    if (!examined.insert(kind).second) continue;

    const std::string files = names_and_hashes(layout);
    const SiteCounts sites(settings);
    const std::string metastable =
        fmt::format("the metastable state is {} at h {} 0", initial_state(settings.model) + 1,
                    negative ? "<" : ">=");
    add_once(plan.notes, fmt::format("{0}: {1} sites, {2} free, {3} pinned and {4} vacant. "
                                     "Already in a stable state: {5} free and {6} pinned ({7})",
                                     files, sides_text(sides_of(settings.model), " x "), sites.free,
                                     sites.pinned, sites.vacant, sites.free_stable,
                                     sites.pinned_stable, metastable));
    if (sites.vacant > sites.free + sites.pinned) {
      add_once(
          plan.warnings,
          fmt::format(
              "{}: most sites are vacant. 0 is a vacancy, so if your states count from 0, add 1.",
              files));
    }
    if (sites.free_metastable <= settings.nucleated_count()) {
      add_once(plan.warnings,
               fmt::format("{}: the lattice is past the threshold from the start, since {} and "
                           "only {} of the {} free sites are in it. Check the states and the "
                           "sign of the field.",
                           files, metastable, sites.free_metastable, sites.free));
    }
  }
}

}  // namespace pottsnuc::input
