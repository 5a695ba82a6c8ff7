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

constexpr std::size_t kPieceBytes = std::size_t{1} << 18U;
/// The last piece of a letter has its topic for a tag.
constexpr int kMoreFollows = 100;
constexpr int kMostPiecesAPoll = 256;

bool is_done(MPI_Request& request) {
  int done = 0;
  MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  return done != 0;
}

}  // namespace

/// The letters to one rank. One piece is under way at a time, so that a rank that takes none
/// cannot use up the buffers that MPI shares among all.
struct Outgoing {
  std::deque<Letter> letters;
  std::size_t sent = 0;  ///< of the first, with the piece under way
  MPI_Request request = MPI_REQUEST_NULL;

  void begin_piece() {
    const Letter& letter = letters.front();
    const std::size_t length = std::min(kPieceBytes, letter.bytes.size() - sent);
    const bool last = sent + length == letter.bytes.size();
    MPI_Isend(letter.bytes.data() + sent, static_cast<int>(length), MPI_BYTE, letter.rank,
              last ? static_cast<int>(letter.topic) : kMoreFollows, MPI_COMM_WORLD, &request);
    sent += length;
  }

  bool advance() {
    if (!is_done(request)) return false;
    if (sent == letters.front().bytes.size()) {
      letters.pop_front();
      sent = 0;
    }
    if (!letters.empty()) begin_piece();
    return true;
  }
};

/// The letter that is coming from one rank.
struct Incoming {
  struct Piece {
    int tag = 0;
    Bytes bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };
  std::deque<Piece> pieces;
  Bytes so_far;

  void advance(int rank, Transport::News& news) {
    for (; !pieces.empty() && is_done(pieces.front().request); pieces.pop_front()) {
      const Piece& piece = pieces.front();
      so_far.insert(so_far.end(), piece.bytes.begin(), piece.bytes.end());
      news.moved = true;
      news.heard.push_back(rank);
      if (piece.tag == kMoreFollows) continue;
      news.letters.push_back({rank, static_cast<Topic>(piece.tag), std::exchange(so_far, {})});
    }
  }
};

namespace {

bool begin_receiving(std::map<int, Incoming>& incoming) {
  int arrived = 0;
  MPI_Message message = MPI_MESSAGE_NULL;
  MPI_Status status{};
  // Open MPI looks for a match first and fetches new messages second.
  for (int attempt = 0; attempt < 2 && arrived == 0; ++attempt) {
    MPI_Improbe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &message, &status);
  }
  if (arrived == 0) return false;
  int length = 0;
  MPI_Get_count(&status, MPI_BYTE, &length);
  Incoming::Piece& piece = incoming[status.MPI_SOURCE].pieces.emplace_back();
  piece.tag = status.MPI_TAG;
  piece.bytes.resize(static_cast<std::size_t>(length));
  MPI_Imrecv(piece.bytes.data(), length, MPI_BYTE, &message, &piece.request);
  return true;
}

/// What each rank tells the master of itself.
struct Member {
  std::array<char, 64> host{};
  int node = 0;  ///< the lowest rank on it
  std::int64_t node_bytes = 0;
  std::int64_t process_bytes = 0;
};

Roster gather_roster(double patience) {
  Roster roster;
  MPI_Comm_rank(MPI_COMM_WORLD, &roster.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &roster.size);
  const Memory memory = local_memory();
  Member own{.node_bytes = memory.node_bytes, .process_bytes = memory.process_bytes};
  memory.host.copy(own.host.data(), own.host.size() - 1);
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Allreduce(&roster.rank, &own.node, 1, MPI_INT, MPI_MIN, node);
  MPI_Comm_free(&node);
  roster.on_masters_node = own.node == 0;

  std::vector<Member> members(roster.rank == 0 ? static_cast<std::size_t>(roster.size) : 1);
  MPI_Gather(&own, sizeof own, MPI_BYTE, members.data(), sizeof own, MPI_BYTE, 0, MPI_COMM_WORLD);
  MPI_Bcast(members.data(), sizeof own, MPI_BYTE, 0, MPI_COMM_WORLD);
  MPI_Bcast(&patience, 1, MPI_DOUBLE, 0, MPI_COMM_WORLD);
  roster.patience = patience;

  std::map<int, Memory> nodes;
  for (const Member& member : members) {
    const Memory its{member.host.data(), member.node_bytes, member.process_bytes};
    roster.hosts.push_back(its.host);
    if (const auto [known, is_new] = nodes.emplace(member.node, its); !is_new) {
      known->second.add_rank(its);
    }
  }
  if (roster.rank != 0) return roster;
  for (const auto& entry : nodes) roster.nodes.push_back(entry.second);
  return roster;
}

}  // namespace

/// Only those with a letter under way.
struct Transport::Links {
  std::map<int, Outgoing> outgoing;
  std::map<int, Incoming> incoming;
};

Transport::Transport(double patience) : links_(std::make_unique<Links>()) {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  roster_ = gather_roster(patience);
}

Transport::~Transport() { MPI_Finalize(); }

bool Transport::is_open_mpi() {
#ifdef OPEN_MPI
  return true;
#else
  return false;
#endif
}

void Transport::send(Letter letter) {
  Outgoing& link = links_->outgoing[letter.rank];
  link.letters.push_back(std::move(letter));
  if (link.letters.size() == 1) link.begin_piece();
}

bool Transport::is_sending() const { return !links_->outgoing.empty(); }
bool Transport::is_sending_to(int rank) const { return links_->outgoing.contains(rank); }
bool Transport::is_receiving() const { return !links_->incoming.empty(); }

Transport::News Transport::poll() {
  News news;
  auto& [outgoing, incoming] = *links_;
  for (auto& entry : outgoing) news.moved |= entry.second.advance();
  std::erase_if(outgoing, [](const auto& entry) { return entry.second.letters.empty(); });
  for (int count = 0; count < kMostPiecesAPoll && begin_receiving(incoming); ++count) {
    news.moved = true;
  }
  for (auto& [rank, link] : incoming) link.advance(rank, news);
  std::erase_if(incoming, [](const auto& entry) {
    return entry.second.pieces.empty() && entry.second.so_far.empty();
  });
  return news;
}

void Transport::abort(int status) {
  MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

}  // namespace pottsnuc
