// The file from which a run goes on.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "scriplus/app/base/text.hpp"
#include "scriplus/app/io/profiles.hpp"

namespace scriplus::app::detail {

// The rows with which checkpoint.rows.bin begins. That file is their numbers and nothing else.
struct LoggedRows {
  std::uint64_t count = 0, checksum = 0;
};

// All that a run needs to go on. The rows so far are either in it or logged, so that a resumed run
// does not depend on what has become of timeseries.csv.
struct Checkpoint {
  std::string program;
  std::string scriplus_version;
  std::map<std::string, std::string> physical_parameters;  // values as TOML
  std::vector<std::string> columns{};
  std::vector<std::vector<double>> rows{};
  Profiles profiles{};
  double time = 0;     // of the state: that of the last row, or of a pause after it
  double heading = 0;  // the time of the row at which the last steps aimed
  std::vector<std::string> warnings{};  // so far
  LoggedRows logged{};
  std::vector<double> state{};
};

// The file is the signature, the format version, the members of Checkpoint in order, and the
// checksum of all that. Every list and string follows its length. Integers have 64 bits. Versions 1
// and 2 log no rows. Version 1 has no warnings, and its state has the library's format of that
// time.

static_assert(std::endian::native == std::endian::little, "checkpoints are little-endian");

inline constexpr std::string_view signature = "scriplus checkpoint\n";
inline constexpr std::uint64_t checkpoint_format = 3;

// The 64-bit FNV-1a hash. `hash` is that of any bytes before these.
inline std::uint64_t checksum(std::string_view bytes, std::uint64_t hash = 0xcbf29ce484222325) {
  for (const unsigned char byte : bytes) hash = (hash ^ byte) * 0x100000001b3;
  return hash;
}

struct Writer {
  std::string bytes;

  void integer(std::uint64_t value) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  }
  void text(std::string_view value) {
    integer(value.size());
    bytes += value;
  }
  void numbers(const std::vector<double>& values) {
    text({reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double)});
  }
};

// Throws std::out_of_range on reading past the end.
struct Reader {
  std::string_view unread;

  std::string_view take(std::size_t count) {
    const std::string_view taken = unread.substr(0, count);
    unread = unread.substr(count);
    return taken;
  }
  std::uint64_t integer() {
    std::uint64_t value = 0;
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }
  std::string_view text() { return take(integer()); }
  std::vector<double> numbers() {
    const std::string_view bytes = text();
    std::vector<double> values(bytes.size() / sizeof(double));
    if (!values.empty()) std::memcpy(values.data(), bytes.data(), values.size() * sizeof(double));
    return values;
  }
};

inline std::optional<Checkpoint> read_members(Reader in, std::uint64_t version) {
  Checkpoint checkpoint;
  checkpoint.program = in.text();
  checkpoint.scriplus_version = in.text();
  for (auto count = in.integer(); count > 0; --count) {
    const std::string key(in.text());
    checkpoint.physical_parameters[key] = in.text();
  }
  auto& columns = checkpoint.columns;
  auto& rows = checkpoint.rows;
  for (auto count = in.integer(); count > 0; --count) columns.emplace_back(in.text());
  for (auto count = in.integer(); count > 0; --count) {
    rows.push_back(in.numbers());
    if (rows.back().size() != columns.size()) return std::nullopt;
  }
  for (auto count = in.integer(); count > 0; --count) {
    checkpoint.profiles.kept.push_back(in.numbers());
  }
  checkpoint.time = std::bit_cast<double>(in.integer());
  checkpoint.heading = std::bit_cast<double>(in.integer());
  for (auto count = version == 1 ? 0 : in.integer(); count > 0; --count) {
    checkpoint.warnings.emplace_back(in.text());
  }
  if (version >= 3) checkpoint.logged = {in.integer(), in.integer()};
  checkpoint.state = in.numbers();
  if (columns.empty() || rows.empty() == (checkpoint.logged.count == 0) || !in.unread.empty()) {
    return std::nullopt;
  }
  return checkpoint;
}

// The file, in pieces, so that the state is not copied.
struct Encoded {
  std::string head;
  std::string_view state;
  std::string tail;
};

// A run keeps its rows apart, so that it need not copy them.
inline Encoded encode(const Checkpoint& checkpoint, const std::vector<std::vector<double>>& rows) {
  Writer out{std::string(signature)};
  out.integer(checkpoint_format);
  out.text(checkpoint.program);
  out.text(checkpoint.scriplus_version);
  out.integer(checkpoint.physical_parameters.size());
  for (const auto& [key, value] : checkpoint.physical_parameters) {
    out.text(key);
    out.text(value);
  }
  out.integer(checkpoint.columns.size());
  for (const std::string& column : checkpoint.columns) out.text(column);
  out.integer(rows.size());
  for (const std::vector<double>& row : rows) out.numbers(row);
  out.integer(checkpoint.profiles.kept.size());
  for (const std::vector<double>& profile : checkpoint.profiles.kept) out.numbers(profile);
  out.integer(std::bit_cast<std::uint64_t>(checkpoint.time));
  out.integer(std::bit_cast<std::uint64_t>(checkpoint.heading));
  out.integer(checkpoint.warnings.size());
  for (const std::string& warning : checkpoint.warnings) out.text(warning);
  out.integer(checkpoint.logged.count);
  out.integer(checkpoint.logged.checksum);
  const std::string_view state(reinterpret_cast<const char*>(checkpoint.state.data()),
                               checkpoint.state.size() * sizeof(double));
  out.integer(state.size());
  Writer tail;
  tail.integer(checksum(state, checksum(out.bytes)));
  return {std::move(out.bytes), state, std::move(tail.bytes)};
}

// Gives nothing if the bytes are damaged. Throws std::invalid_argument for another format version.
inline std::optional<Checkpoint> decode(std::string_view bytes) try {
  Reader file{bytes};
  Reader in{file.take(bytes.size() - sizeof(std::uint64_t))};
  if (file.integer() != checksum(in.unread) || in.take(signature.size()) != signature) {
    return std::nullopt;
  }
  const std::uint64_t version = in.integer();
  if (version < 1 || version > checkpoint_format) {
    throw std::invalid_argument("the checkpoint has format version " + std::to_string(version) +
                                ", and this program reads 1 to 3. Use the scriplus that wrote it.");
  }
  return read_members(in, version);
} catch (const std::out_of_range&) {
  return std::nullopt;
}

}  // namespace scriplus::app::detail
