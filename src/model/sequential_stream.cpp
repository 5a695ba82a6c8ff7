#include "model/sequential_stream.hpp"

#include <algorithm>

namespace pottsnuc {

Uniforms::Uniforms(StreamKey key, std::int64_t sites, Moment now)
    : origin_(static_cast<std::uint64_t>(now.sweep) * sites - now.time) {
  const StreamKey seeds = kernel_seeds(key, KernelStream::uniforms);
  top_bytes_ = SplitMix(seeds.low);
  fine_bits_ = SplitMix(seeds.high);
}

MarkTimes::MarkTimes(double rate, std::int64_t sites, GapSource gap_source)
    : gap_source_(gap_source), sites_(sites) {
  if (rate == 0) return;
  if (UpdateTable::is_rare(rate)) {
    rare_.emplace(rate);
    return;
  }
  // A period has 112 marks on average, so four batches of 32 cover it more than 9 times in 10 and
  // few gaps are wasted. The value is part of the streams.
  constexpr double kMarksInPeriod = 112;
  distribution_ = Geometric(rate);
  period_ = std::max<std::int64_t>(
      1, static_cast<std::int64_t>(kMarksInPeriod / (rate * static_cast<double>(sites))));
}

void MarkTimes::seek(StreamKey key, Moment now) {
  if (period_ == 0 && !rare_) return;
  sought_ = now;
  seeds_ = SplitMix(kernel_seeds(key, KernelStream::marks).low);
  if (rare_) return draw_rare_mark(Uint128(now.sweep) * sites_);
  seeds_.discard(static_cast<std::uint64_t>(now.sweep / period_));
  last_ = period_end_ = now.time - now.sweep % period_ * sites_;
  do {
    refill();
  } while (times_[count_ - 1] < now.time);
  while (front() < now.time) ++next_;
}

std::int64_t MarkTimes::front_sweep() const {
  if (front() != kNever)
    return sought_.sweep + std::min((front() - sought_.time) / sites_, kNever - sought_.sweep);
  return static_cast<std::int64_t>(std::min<Uint128>(rare_update_ / sites_, kNever));
}

void MarkTimes::draw_rare_mark(Uint128 first_update) {
  rare_update_ = rare_->next(seeds_.seed(), first_update);
  const Uint128 ahead = rare_update_ - Uint128(sought_.sweep) * sites_;
  // A kernel seeks again before its clock has advanced by three times Moment::kLatest.
  times_[0] =
      ahead > 4 * Moment::kLatest ? kNever : sought_.time + static_cast<std::int64_t>(ahead);
  next_ = 0;
  count_ = 1;
}

void MarkTimes::refill() {
  if (rare_) return draw_rare_mark(rare_update_ + 1);
  next_ = 0;
  do {
    if (last_ >= period_end_) {
      words_ = SplitMix(seeds_());
      last_ = period_end_ - 1;
      period_end_ += period_ * sites_;
    }
    gap_source_(words_, distribution_, times_);
    words_.discard(kBatch);
    std::int64_t last = last_;
    for (std::int64_t& time : times_) time = last += time + 1;
    last_ = last;
    count_ = kBatch;
    while (count_ > 0 && times_[count_ - 1] >= period_end_) --count_;
  } while (count_ == 0);
}

}  // namespace pottsnuc
