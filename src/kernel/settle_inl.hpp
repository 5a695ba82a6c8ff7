// Takes a chunk from a guess to the exact result; chunk.hpp has the idea. Compiled once for each
// instruction set.

#include <cstring>

#include "kernel/chunk.hpp"

HWY_BEFORE_NAMESPACE();
namespace pottsnuc::HWY_NAMESPACE {

/// Short-lived, so that its copies of constants can stay in registers.
class Settler {
 public:
  HWY_INLINE Settler(const SequentialRun& run, Chunk& chunk, Stretch stretch, std::int64_t time)
      : run_(run),
        chunk_(chunk),
        update_(run.table),
        stretch_(stretch),
        up_(stretch.states - run.size),
        down_((run.size < stretch.count ? chunk.before.data() : stretch.states) + run.size),
        time_(time) {}

  /// The plain sweep, which needs no guess.
  HWY_INLINE void update_all() const {
    State left = stretch_.states[-1];
    for (int i = 0; i < stretch_.count; ++i) stretch_.states[i] = left = next(i, left);
  }

  /// Starts from the first of the chunk's lists. False if it gave up, as the plain sweep is
  /// quicker.
  template <bool kManyRows>
  HWY_INLINE bool settle(const std::uint16_t* end) const {
    std::uint16_t* list = chunk_.doubtful[0].data();
    std::uint16_t* other = chunk_.doubtful[1].data();
    const int count = stretch_.count;
    const int size = static_cast<int>(stretch_.size);
    for (std::int64_t budget = count; end != list; std::swap(list, other)) {
      budget -= end - list;
      if (budget < 0) return false;
      std::uint16_t* readers = other;
      for (const std::uint16_t* site = list; site != end; ++site) {
        const int i = *site;
        const State state = next(i, stretch_.states[i - 1]);
        const bool changed = state != stretch_.states[i];
        stretch_.states[i] = state;
        *readers = static_cast<std::uint16_t>(i + 1);
        readers += changed & (i + 1 < count);
        if constexpr (kManyRows) {
          *readers = static_cast<std::uint16_t>(i + size);
          readers += changed & (i + size < count);
        }
      }
      end = readers;
    }
    return true;
  }

 private:
  [[nodiscard]] HWY_INLINE State next(std::int64_t i, State left) const {
    const auto around =
        Neighbourhood::of(chunk_.before[i], chunk_.before[i + 1], left, up_[i], down_[i]);
    return update_(around, chunk_.marked[i], stretch_.bytes[i],
                   [&] { return run_.uniforms.v(time_ + i); });
  }

  const SequentialRun& run_;
  Chunk& chunk_;
  QuickUpdate update_;
  Stretch stretch_;
  const State* up_;
  const State* down_;
  std::int64_t time_;
};

/// Updates `count` sites from `first`, the first of them at `time`. No neighbour across the seam
/// may be among them. Gives the number that end in the initial state.
inline std::int64_t sweep_chunk(SequentialRun& run, Chunk& chunk, std::int64_t first, int count,
                                std::int64_t time) {
  const std::uint64_t update = run.uniforms.update(time);
  SplitMix source = run.uniforms.top_bytes();
  source.discard(update / 8);
  fill_words(source, count / 8 + 2, chunk.words.data());
  const Stretch stretch{run.lattice() + first,
                        reinterpret_cast<const std::uint8_t*>(chunk.words.data()) + update % 8,
                        count, run.size};
  const bool many_rows = run.size < count;
  const std::int64_t kept = count + (many_rows ? run.size : 1);
  for (int i = 0; i < kept; i += kLanes) {
    hn::Store(load(stretch.states + i), Bytes(), &chunk.before[i]);
  }

  int marks = 0;
  for (; run.marks.front() < time + count; run.marks.pop()) {
    const auto i = static_cast<std::uint16_t>(run.marks.front() - time);
    chunk.marked[i] = true;
    chunk.doubtful[0][marks] = chunk.marks[marks] = i;
    ++marks;
  }

  const Settler settler(run, chunk, stretch, time);
  bool settled = false;
#if HWY_TARGET != HWY_SCALAR
  std::uint16_t* end = chunk.doubtful[0].data() + marks;
  end = run.q == 2 && run.size >= 64 ? guess_by_carries(stretch, chunk, end)
                                     : guess_no_change(stretch, chunk, end);
  settled = many_rows ? settler.settle<true>(end) : settler.settle<false>(end);
#endif
  if (!settled) settler.update_all();

  for (int k = 0; k < marks; ++k) chunk.marked[chunk.marks[k]] = false;
  return count_equal(stretch.states, count, run.initial);
}

}  // namespace pottsnuc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
