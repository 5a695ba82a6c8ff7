#pragma once

// The journal holds what has happened since the HDF5 file was last written. It is a series of
// records: a marker, the payload's CRC-32 and length, a CRC-32 of those three, and the payload.
// The first payload is the revision of the HDF5 file that it continues, and the format version.
// Each later one is a JournalEntry.

#include <cstdint>
#include <istream>
#include <optional>

#include "campaign/campaign.hpp"
#include "store/migration/migration.hpp"
#include "store/posix_file.hpp"

namespace pottsnuc {

/// One framed record.
Bytes journal_record(ByteView payload);

/// An Update and the Decision that followed it. They share a record, so that a kill cannot part
/// them.
struct JournalEntry {
  explicit JournalEntry(const Update& update);
  void add(const std::optional<Decision>& decision) { Encoder{payload}(decision); }

  Bytes payload;
  std::int64_t recordings = 0;
};

class JournalWriter {
 public:
  /// Creates the file, which must not exist, with the permissions of `reference_file` if that
  /// exists.
  JournalWriter(const Path& path, std::uint64_t revision, const Path& reference_file = {});

  /// The record survives the end of the process at once, and a power cut after sync().
  void append(const JournalEntry& entry);
  void sync();
  [[nodiscard]] std::uint64_t size() const { return size_; }

 private:
  void write(ByteView payload);

  PosixFile file_;
  std::uint64_t size_ = 0;
  std::uint64_t synced_size_ = 0;
};

/// Ignores an incomplete last record, which a kill can leave, and throws DecodeError on any other
/// damage. A failed read throws std::system_error.
class JournalReader {
 public:
  explicit JournalReader(std::istream& in);

  /// Nothing if even the first record is incomplete.
  [[nodiscard]] std::optional<std::uint64_t> revision() const { return revision_; }
  /// `release` is the one that wrote the HDF5 file, and so the journal too.
  void replay(Campaign& campaign, const std::string& release);

 private:
  std::optional<Bytes> next_payload();
  std::optional<Bytes> read_record();
  bool whole_record_follows();
  bool read(std::span<std::uint8_t> bytes);
  void seek(std::uint64_t offset);
  void require_good_stream() const;

  std::istream& in_;
  std::uint64_t size_ = 0;  ///< at the start, since a running job may be appending
  std::uint64_t offset_ = 0;
  std::optional<std::uint64_t> revision_;
  Migration migration_{kFormatVersion};
};

}  // namespace pottsnuc
