#include "parallel/world.hpp"

#include <mpi.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <list>

#include "parallel/launcher.hpp"

// MPI's default handler ends all ranks on any error, so no return value needs a check.

namespace pottsnuc {
namespace {

constexpr int kTag = 0;

Memory tightest_node(Memory own) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  int ranks = 1;
  MPI_Comm_size(node, &ranks);
  MPI_Comm_free(&node);
  std::array<std::int64_t, 3> least{own.node_bytes, own.process_bytes, -ranks};
  MPI_Allreduce(MPI_IN_PLACE, least.data(), least.size(), MPI_INT64_T, MPI_MIN, MPI_COMM_WORLD);
  return {.node_bytes = least[0], .process_bytes = least[1], .ranks_on_node = -least[2]};
}

}  // namespace

struct World::Outbox {
  struct Pending {
    Bytes bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };
  std::list<Pending> letters;

  /// Letters leave in about the order sent, so this need not look past the first that has not.
  void forget_delivered() {
    for (int delivered = 1; !letters.empty(); letters.pop_front()) {
      MPI_Test(&letters.front().request, &delivered, MPI_STATUS_IGNORE);
      if (delivered == 0) return;
    }
  }
};

World::World() {
  if (!find_launcher()) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  outbox_ = std::make_unique<Outbox>();
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  memory_ = tightest_node(memory_);
}

World::~World() {
  if (!outbox_) return;
  for (Outbox::Pending& letter : outbox_->letters) MPI_Wait(&letter.request, MPI_STATUS_IGNORE);
  MPI_Finalize();
}

void World::send(int to, Bytes bytes) {
  if (bytes.size() > static_cast<std::size_t>(std::numeric_limits<int>::max())) {
    abort(
        "a run's data pass the 2 GiB that one message can hold. Lower the size, or ask for no "
        "snapshots.");
  }
  Outbox::Pending& letter = outbox_->letters.emplace_back();
  letter.bytes = std::move(bytes);
  MPI_Isend(letter.bytes.data(), static_cast<int>(letter.bytes.size()), MPI_BYTE, to, kTag,
            MPI_COMM_WORLD, &letter.request);
  outbox_->forget_delivered();
}

std::optional<Letter> World::poll() {
  if (size_ == 1) return std::nullopt;
  outbox_->forget_delivered();
  int arrived = 0;
  MPI_Message message = MPI_MESSAGE_NULL;
  MPI_Status status{};
  // Open MPI looks for a match first and fetches new messages second.
  for (int attempt = 0; attempt < 2 && arrived == 0; ++attempt) {
    MPI_Improbe(MPI_ANY_SOURCE, kTag, MPI_COMM_WORLD, &arrived, &message, &status);
  }
  if (arrived == 0) return std::nullopt;
  int length = 0;
  MPI_Get_count(&status, MPI_BYTE, &length);
  Letter letter{status.MPI_SOURCE, Bytes(static_cast<std::size_t>(length))};
  MPI_Mrecv(letter.bytes.data(), length, MPI_BYTE, &message, MPI_STATUS_IGNORE);
  return letter;
}

bool World::is_sending() const { return outbox_ && !outbox_->letters.empty(); }

void World::abort(const std::string& reason) const {
  std::fprintf(stderr, "error: rank %d: %s\n", rank_, reason.c_str());
  if (outbox_) MPI_Abort(MPI_COMM_WORLD, 1);
  std::_Exit(1);
}

}  // namespace pottsnuc
