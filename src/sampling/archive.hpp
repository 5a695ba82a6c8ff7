#pragma once

// Binary encoding for checkpoints, messages and the journal. A type takes part by listing its
// fields once: `void serialize(auto& archive) { archive(a, b); }`.

#include <bit>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <stdexcept>
#include <type_traits>
#include <vector>

namespace pottsnuc {

static_assert(std::endian::native == std::endian::little, "stored bytes are little-endian");

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;

/// Bytes that do not decode.
class DecodeError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

template <class T>
concept Scalar = std::is_arithmetic_v<T> || std::is_enum_v<T>;

class Encoder {
 public:
  explicit Encoder(Bytes& out) : out_(out) {}

  void operator()(const auto&... values) { (put(values), ...); }

 private:
  // Where this is inlined, GCC 12 can wrongly warn that the write is out of bounds.
  [[gnu::noinline]] void append(const void* data, std::size_t size) {
    if (size == 0) return;
    const std::size_t end = out_.size();
    out_.resize(end + size);
    std::memcpy(&out_[end], data, size);
  }

  template <class T>
  void put(const T& value) {
    if constexpr (Scalar<T>) {
      append(&value, sizeof value);
    } else if constexpr (requires { value.has_value(); }) {
      put(value.has_value());
      if (value) put(*value);
    } else if constexpr (requires { value.data(); }) {
      put(std::uint64_t{value.size()});
      if constexpr (Scalar<typename T::value_type>) {
        append(value.data(), value.size() * sizeof(typename T::value_type));
      } else {
        for (const auto& item : value) put(item);
      }
    } else {
      // serialize() serves both directions, so it cannot be const.
      const_cast<T&>(value).serialize(*this);
    }
  }

  Bytes& out_;
};

class Decoder {
 public:
  /// What to do if the bytes end exactly where a value should begin.
  enum class AtEnd : std::uint8_t { fail, keep_value };

  explicit Decoder(ByteView in, AtEnd at_end = AtEnd::fail) : in_(in), at_end_(at_end) {}

  void operator()(auto&... values) { (get(values), ...); }
  [[nodiscard]] bool empty() const { return in_.empty(); }

  /// Reads values that must be the last.
  void finish(auto&... values) {
    (get(values), ...);
    if (!empty()) throw DecodeError("stored data are longer than expected");
  }

 private:
  void need(std::uint64_t count, std::size_t item_size) const {
    if (count > in_.size() / item_size) throw DecodeError("stored data end too early");
  }

  void take(void* data, std::size_t size) {
    if (size == 0) return;
    need(size, 1);
    std::memcpy(data, in_.data(), size);
    in_ = in_.subspan(size);
  }

  template <class T>
  T next() {
    T value{};
    get(value);
    return value;
  }

  template <class T>
  void get(T& value) {
    if (empty() && at_end_ == AtEnd::keep_value) return;
    if constexpr (std::is_same_v<T, bool>) {
      value = next<std::uint8_t>() != 0;
    } else if constexpr (Scalar<T>) {
      take(&value, sizeof value);
    } else if constexpr (requires { value.has_value(); }) {
      value.reset();
      if (next<bool>()) value = next<typename T::value_type>();
    } else if constexpr (requires { value.data(); }) {
      using Item = typename T::value_type;
      const auto count = next<std::uint64_t>();
      value.clear();
      if constexpr (Scalar<Item>) {
        need(count, sizeof(Item));
        value.resize(count);
        take(value.data(), count * sizeof(Item));
      } else {
        // Growing item by item keeps a damaged count from claiming memory.
        for (std::uint64_t index = 0; index < count; ++index) get(value.emplace_back());
      }
    } else {
      value.serialize(*this);
    }
  }

  ByteView in_;
  AtEnd at_end_;
};

Bytes encode(const auto&... values) {
  Bytes bytes;
  Encoder{bytes}(values...);
  return bytes;
}

void decode(ByteView bytes, auto&... values) { Decoder(bytes).finish(values...); }

template <class T>
T decode_as(ByteView bytes) {
  T value{};
  decode(bytes, value);
  return value;
}

}  // namespace pottsnuc
