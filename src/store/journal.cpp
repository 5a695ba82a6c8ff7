#include "store/journal.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <system_error>

#include "store/access.hpp"

namespace pottsnuc {
namespace {

constexpr std::array<std::uint8_t, 4> kMarker{0xB7, 'P', 'J', 1};
constexpr std::size_t kCheckedHeaderSize = 16;
constexpr std::size_t kHeaderSize = kCheckedHeaderSize + 4;

std::uint32_t checksum(ByteView bytes) {
  return static_cast<std::uint32_t>(crc32_z(0, bytes.data(), bytes.size()));
}

struct RecordHeader {
  std::uint32_t marker = 0;
  std::uint32_t payload_checksum = 0;
  std::uint64_t length = 0;
  std::uint32_t header_checksum = 0;

  void serialize(auto& archive) { archive(marker, payload_checksum, length, header_checksum); }
};

std::optional<RecordHeader> parse_header(ByteView bytes) {
  RecordHeader header;
  decode(bytes, header);
  if (header.marker != std::bit_cast<std::uint32_t>(kMarker) ||
      header.header_checksum != checksum(bytes.first(kCheckedHeaderSize))) {
    return std::nullopt;
  }
  return header;
}

}  // namespace

Bytes journal_record(ByteView payload) {
  Bytes record = encode(std::bit_cast<std::uint32_t>(kMarker), checksum(payload),
                        std::uint64_t{payload.size()});
  Encoder{record}(checksum(record));
  record.insert(record.end(), payload.begin(), payload.end());
  return record;
}

JournalEntry::JournalEntry(const Update& update) : payload(encode(update)) {
  for (const ReplicaExtras& run : update.extras) recordings += std::ssize(run.extras.recordings);
}

JournalWriter::JournalWriter(const Path& path, std::uint64_t revision, const Path& reference_file)
    : file_(create_like(path, reference_file)) {
  write(encode(revision, kFormatVersion));
  sync_folder_of(path);
}

void JournalWriter::append(const JournalEntry& entry) { write(entry.payload); }

void JournalWriter::sync() {
  if (std::exchange(synced_size_, size_) != size_) file_.sync();
}

void JournalWriter::write(ByteView payload) {
  const Bytes record = journal_record(payload);
  file_.write(record);
  size_ += record.size();
}

JournalReader::JournalReader(std::istream& in) : in_(in) {
  const std::streamoff end = in_.seekg(0, std::ios::end).tellg();
  require_good_stream();
  size_ = static_cast<std::uint64_t>(end);

  // An interrupted first write leaves part of the marker, or zeros after a power cut.
  Bytes start(std::min<std::size_t>(kMarker.size(), size_));
  seek(0);
  read(start);
  if (!std::equal(start.begin(), start.end(), kMarker.begin()) && start != Bytes(start.size())) {
    throw DecodeError("it does not start like a journal");
  }
  seek(0);
  const auto first = next_payload();
  if (!first) return;
  Decoder opening(*first);
  opening(revision_.emplace());
  migration_ = Migration::of_journal(opening);
}

void JournalReader::replay(Campaign& campaign, const std::string& release) {
  if (migration_.is_needed()) {
    return migration_.replay([this] { return next_payload(); }, campaign, release);
  }
  while (const auto payload = next_payload()) {
    Update update;
    std::optional<Decision> decision;
    decode(*payload, update, decision);
    campaign.replay(std::move(update), decision, release);
  }
}

std::optional<Bytes> JournalReader::next_payload() {
  const std::uint64_t start = offset_;
  auto payload = read_record();
  if (!payload && whole_record_follows()) {
    throw DecodeError(fmt::format("the record at byte {} fails its checksum", start));
  }
  return payload;
}

/// After a failure, offset_ is the first place where another record could begin.
std::optional<Bytes> JournalReader::read_record() {
  const std::uint64_t start = offset_;
  std::array<std::uint8_t, kHeaderSize> bytes{};
  if (!read(bytes)) return std::nullopt;
  const auto header = parse_header(bytes);
  if (!header || header->length > size_ - offset_) {
    seek(header ? size_ : start + 1);
    return std::nullopt;
  }
  Bytes payload(header->length);
  read(payload);
  if (checksum(payload) != header->payload_checksum) return std::nullopt;
  return payload;
}

bool JournalReader::whole_record_follows() {
  while (size_ - offset_ >= kHeaderSize) {
    const int next = in_.peek();
    require_good_stream();
    if (next != kMarker[0]) {
      in_.ignore();
      ++offset_;
    } else if (read_record()) {
      return true;
    }
  }
  return false;
}

bool JournalReader::read(std::span<std::uint8_t> bytes) {
  if (bytes.size() > size_ - offset_) return false;
  in_.read(reinterpret_cast<char*>(bytes.data()), std::ssize(bytes));
  require_good_stream();
  offset_ += bytes.size();
  return true;
}

void JournalReader::seek(std::uint64_t offset) {
  in_.seekg(static_cast<std::streamoff>(offset));
  offset_ = offset;
}

void JournalReader::require_good_stream() const {
  if (in_.fail()) throw std::system_error(in_.eof() ? EIO : errno, std::generic_category());
}

}  // namespace pottsnuc
