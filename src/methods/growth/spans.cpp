#include "methods/growth/spans.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>

namespace pottsnuc::growth {
namespace {

/// The first site from `site` on that is not in `state`. Most are, so it goes a word at a time.
std::size_t next_unlike(std::span<const State> lattice, std::size_t site, State state) {
  const std::uint64_t all_alike = std::uint64_t{0x0101010101010101} * state;
  for (std::uint64_t word = 0; site + sizeof word <= lattice.size(); site += sizeof word) {
    std::memcpy(&word, &lattice[site], sizeof word);
    if (word != all_alike) break;
  }
  while (site < lattice.size() && lattice[site] == state) ++site;
  return site;
}

std::size_t first_of_region(std::vector<std::size_t>& earlier, std::size_t span) {
  while (earlier[span] != span) span = earlier[span] = earlier[earlier[span]];
  return span;
}

}  // namespace

Spans spans_unlike(std::span<const State> lattice, State state) {
  Spans spans;
  for (std::size_t start = next_unlike(lattice, 0, state); start < lattice.size();) {
    const auto* like =
        static_cast<const State*>(std::memchr(&lattice[start], state, lattice.size() - start));
    const std::int64_t end = like != nullptr ? like - lattice.data() : std::ssize(lattice);
    spans.push_back({static_cast<std::int64_t>(start), end});
    start = next_unlike(lattice, end, state);
  }
  return spans;
}

Spans complement(const Spans& spans, std::int64_t sites) {
  Spans rest;
  std::int64_t start = 0;
  for (const Span& span : spans) {
    if (start < span.start) rest.push_back({start, span.start});
    start = span.end;
  }
  if (start < sites) rest.push_back({start, sites});
  return rest;
}

Regions::Regions(const Spans& spans, std::int64_t size)
    : of_span(spans.size()), sites(spans.size()) {
  std::iota(of_span.begin(), of_span.end(), 0);
  // The bond to the row below, the same across the seam, and that from the last site to the first.
  for (const std::int64_t bond : {size, size - size * size, 1 - size * size}) {
    std::size_t passed = 0;
    for (std::size_t from = 0; from < spans.size(); ++from) {
      while (passed < spans.size() && spans[passed].end <= spans[from].start + bond) ++passed;
      for (std::size_t to = passed; to < spans.size() && spans[to].start < spans[from].end + bond;
           ++to) {
        const std::size_t one = first_of_region(of_span, from);
        const std::size_t other = first_of_region(of_span, to);
        of_span[std::max(one, other)] = std::min(one, other);
      }
    }
  }
  for (std::size_t span = 0; span < spans.size(); ++span) {
    of_span[span] = first_of_region(of_span, span);
    sites[of_span[span]] += spans[span].end - spans[span].start;
  }
  largest = std::max_element(sites.begin(), sites.end()) - sites.begin();
}

}  // namespace pottsnuc::growth
