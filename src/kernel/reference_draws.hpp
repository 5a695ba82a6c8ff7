#pragma once

// Where the reference kernel gets the site and the draw of each update.

#include <cstdint>

#include "model/sequential_stream.hpp"

namespace pottsnuc {

struct Update {
  std::int64_t site = 0;
  Draw draw;
};

/// Sequential order, with the draws that the fast kernel uses too.
class SequentialSource {
 public:
  static constexpr auto kMarks = UpdateTable::Marks::where_rare;

  SequentialSource(const Parameters& model, const UpdateTable& table)
      : sites_(site_count(model)), marks_(table.mark_rate(), sites_) {}

  void seek(StreamKey key, std::int64_t sweep) {
    uniforms_ = Uniforms(key, sites_, {.sweep = sweep});
    marks_.seek(key, {.sweep = sweep});
    time_ = 0;
  }

  Update next(std::int64_t step) {
    const bool marked = marks_.front() == time_;
    if (marked) marks_.pop();
    return {step, {marked, uniforms_.v(time_++)}};
  }

 private:
  std::int64_t sites_;
  MarkTimes marks_;
  Uniforms uniforms_;
  std::int64_t time_ = 0;
};

/// One word of a generator for each draw, and in random order one before it for the site.
template <class Words, KernelStream kStream>
class PlainSource {
 public:
  static constexpr auto kMarks = UpdateTable::Marks::never;

  PlainSource(const Parameters& model, const UpdateTable& /*table*/)
      : sites_(site_count(model)), random_(model.order == Order::random) {}

  void seek(StreamKey key, std::int64_t sweep) {
    words_ = Words(kernel_seeds(key, kStream).low);
    words_.discard(static_cast<std::uint64_t>(sweep) * sites_ * (random_ ? 2 : 1));
  }

  Update next(std::int64_t step) {
    const std::int64_t site = random_ ? uniform_below(words_(), sites_) : step;
    return {site, {.v = words_() >> 1U}};
  }

 private:
  std::int64_t sites_;
  bool random_;
  Words words_;
};

using RandomOrderSource = PlainSource<SplitMix, KernelStream::random_plain>;
using LcgSource = PlainSource<Lcg16807, KernelStream::lcg16807>;

}  // namespace pottsnuc
