#include "parallel/transport.hpp"

#include <mpi.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <deque>
#include <map>
#include <utility>

// MPI's default handler ends all ranks on any error, so no return value needs a check.

namespace pottsnuc {
namespace {

constexpr std::size_t kChunkBytes = std::size_t{1} << 18U;
/// The MPI tag of every chunk but the last, whose tag is the kind of the message.
constexpr int kMoreFollows = 100;
constexpr int kMaxChunksPerPoll = 256;

bool is_done(MPI_Request& request) {
  int done = 0;
  MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  return done != 0;
}

}  // namespace

/// The queue of messages to one rank. Only one chunk is in flight at a time, so that a rank that
/// has stopped receiving cannot use up the buffers that MPI shares among all ranks.
struct Outgoing {
  std::deque<Message> messages;
  std::size_t sent = 0;  ///< bytes of the first message, including the chunk in flight
  MPI_Request request = MPI_REQUEST_NULL;

  void send_next_chunk() {
    const Message& message = messages.front();
    const std::size_t length = std::min(kChunkBytes, message.bytes.size() - sent);
    const bool last = sent + length == message.bytes.size();
    MPI_Isend(message.bytes.data() + sent, static_cast<int>(length), MPI_BYTE, message.rank,
              last ? static_cast<int>(message.kind) : kMoreFollows, MPI_COMM_WORLD, &request);
    sent += length;
  }

  bool advance() {
    if (!is_done(request)) return false;
    if (sent == messages.front().bytes.size()) {
      messages.pop_front();
      sent = 0;
    }
    if (!messages.empty()) send_next_chunk();
    return true;
  }
};

/// The partly received message from one rank.
struct Incoming {
  struct Chunk {
    int tag = 0;
    Bytes bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };
  std::deque<Chunk> chunks;
  Bytes received;

  void advance(int rank, Transport::PollResult& polled) {
    for (; !chunks.empty() && is_done(chunks.front().request); chunks.pop_front()) {
      const Chunk& chunk = chunks.front();
      received.insert(received.end(), chunk.bytes.begin(), chunk.bytes.end());
      polled.progressed = true;
      polled.heard.push_back(rank);
      if (chunk.tag == kMoreFollows) continue;
      polled.messages.push_back(
          {rank, static_cast<MessageKind>(chunk.tag), std::exchange(received, {})});
    }
  }
};

namespace {

bool begin_receiving(std::map<int, Incoming>& incoming) {
  int arrived = 0;
  MPI_Message message = MPI_MESSAGE_NULL;
  MPI_Status status{};
  // Open MPI's probe fetches new messages only after it has looked for a match, so probe twice.
  for (int attempt = 0; attempt < 2 && arrived == 0; ++attempt) {
    MPI_Improbe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &message, &status);
  }
  if (arrived == 0) return false;
  int length = 0;
  MPI_Get_count(&status, MPI_BYTE, &length);
  Incoming::Chunk& chunk = incoming[status.MPI_SOURCE].chunks.emplace_back();
  chunk.tag = status.MPI_TAG;
  chunk.bytes.resize(static_cast<std::size_t>(length));
  MPI_Imrecv(chunk.bytes.data(), length, MPI_BYTE, &message, &chunk.request);
  return true;
}

/// What each rank tells the master of itself.
struct RankInfo {
  std::array<char, 64> host{};
  int node = 0;  ///< the lowest rank on it
  std::int64_t node_bytes = 0;
  std::int64_t process_bytes = 0;
};

JobInfo gather_job_info(double heartbeat_timeout) {
  JobInfo job_info;
  MPI_Comm_rank(MPI_COMM_WORLD, &job_info.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &job_info.size);
  const Memory memory = local_memory();
  RankInfo own{.node_bytes = memory.node_bytes, .process_bytes = memory.process_bytes};
  memory.host.copy(own.host.data(), own.host.size() - 1);
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Allreduce(&job_info.rank, &own.node, 1, MPI_INT, MPI_MIN, node);
  MPI_Comm_free(&node);
  job_info.on_masters_node = own.node == 0;

  std::vector<RankInfo> members(job_info.rank == 0 ? static_cast<std::size_t>(job_info.size) : 1);
  MPI_Gather(&own, sizeof own, MPI_BYTE, members.data(), sizeof own, MPI_BYTE, 0, MPI_COMM_WORLD);
  MPI_Bcast(members.data(), sizeof own, MPI_BYTE, 0, MPI_COMM_WORLD);
  MPI_Bcast(&heartbeat_timeout, 1, MPI_DOUBLE, 0, MPI_COMM_WORLD);
  job_info.heartbeat_timeout = heartbeat_timeout;

  std::map<int, Memory> nodes;
  for (const RankInfo& member : members) {
    const Memory memory_of_rank{member.host.data(), member.node_bytes, member.process_bytes};
    job_info.hosts.push_back(memory_of_rank.host);
    if (const auto [known, is_new] = nodes.emplace(member.node, memory_of_rank); !is_new) {
      known->second.add_rank(memory_of_rank);
    }
  }
  if (job_info.rank != 0) return job_info;
  for (const auto& entry : nodes) job_info.nodes.push_back(entry.second);
  return job_info;
}

}  // namespace

/// By rank. A rank has an entry only while a transfer is in progress.
struct Transport::Links {
  std::map<int, Outgoing> outgoing;
  std::map<int, Incoming> incoming;
};

Transport::Transport(double heartbeat_timeout) : links_(std::make_unique<Links>()) {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  job_info_ = gather_job_info(heartbeat_timeout);
}

Transport::~Transport() { MPI_Finalize(); }

bool Transport::is_open_mpi() {
#ifdef OPEN_MPI
  return true;
#else
  return false;
#endif
}

void Transport::send(Message message) {
  Outgoing& link = links_->outgoing[message.rank];
  link.messages.push_back(std::move(message));
  if (link.messages.size() == 1) link.send_next_chunk();
}

bool Transport::is_sending() const { return !links_->outgoing.empty(); }
bool Transport::is_sending_to(int rank) const { return links_->outgoing.contains(rank); }
bool Transport::is_receiving() const { return !links_->incoming.empty(); }

Transport::PollResult Transport::poll() {
  PollResult polled;
  auto& [outgoing, incoming] = *links_;
  for (auto& entry : outgoing) polled.progressed |= entry.second.advance();
  std::erase_if(outgoing, [](const auto& entry) { return entry.second.messages.empty(); });
  for (int count = 0; count < kMaxChunksPerPoll && begin_receiving(incoming); ++count) {
    polled.progressed = true;
  }
  for (auto& [rank, link] : incoming) link.advance(rank, polled);
  std::erase_if(incoming, [](const auto& entry) {
    return entry.second.chunks.empty() && entry.second.received.empty();
  });
  return polled;
}

void Transport::abort(int status) {
  MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

}  // namespace pottsnuc
