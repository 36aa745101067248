// The last two checkpoints of a run, and the log of rows that they share.
#pragma once

#include <fcntl.h>

#include <charconv>
#include <optional>
#include <ostream>
#include <stdexcept>
#include <string>
#include <vector>

#include "scriplus/app/io/checkpoint.hpp"
#include "scriplus/app/io/output_directory.hpp"

namespace scriplus::app::detail {

class CheckpointStore {
 public:
  using Rows = std::vector<std::vector<double>>;

  CheckpointStore(OutputDirectory& directory, std::ostream& log)
      : directory_(directory), log_(log) {}

  // The latest sound checkpoint with all its rows, or nothing if the run here never wrote one.
  // Throws std::invalid_argument if all are damaged.
  std::optional<Checkpoint> load() {
    for (const char* name : {latest_name, previous_name}) {
      const std::string path = directory_.file(name);
      if (!fs::exists(path)) continue;
      std::optional<Checkpoint> checkpoint = decode(read_file(path));
      if (checkpoint && fetch_rows(*checkpoint)) return checkpoint;
      log_ << "The checkpoint " << quote(path)
           << (checkpoint ? std::string(" needs rows that neither ") + rows_name + " nor " +
                                series_name + " has intact,"
                          : " is damaged")
           << " and will not be used.\n";
      latest_is_damaged_ = true;
    }
    if (!latest_is_damaged_) return std::nullopt;
    throw std::invalid_argument("every checkpoint in " + quote(directory_.path()) +
                                " is damaged. Restore a copy, or start again with "
                                "checkpoint.resume=false.");
  }

  // Starts the log of rows anew, with those that the run begins with.
  void begin(const Rows& rows) {
    const std::string bytes = bytes_from(0, rows);
    write_atomically(directory_.file(rows_name), bytes);
    logged_ = {rows.size(), checksum(bytes)};
    rows_file_.emplace(directory_.file(rows_name), O_WRONLY | O_APPEND);
  }

  // Makes this the latest checkpoint, and keeps the one before. Only one that is to stand alone
  // holds the rows itself: if all did, a run would write the square of its length.
  void store(Checkpoint& checkpoint, const Rows& rows, bool stands_alone) {
    const std::string bytes = bytes_from(logged_.count, rows);
    rows_file_->append(bytes);
    rows_file_->sync();
    logged_ = {rows.size(), checksum(bytes, logged_.checksum)};
    checkpoint.logged = stands_alone ? LoggedRows{} : logged_;

    // The new one is whole before an old one is touched, and a sound one exists at every moment.
    const std::string next = directory_.file(next_name), latest = directory_.file(latest_name);
    const Encoded file = stands_alone ? encode(checkpoint, rows) : encode(checkpoint, {});
    write_pieces(next, {file.head, file.state, file.tail});
    if (!latest_is_damaged_ && fs::exists(latest)) {
      fs::rename(latest, directory_.file(previous_name));
    }
    fs::rename(next, latest);
    latest_is_damaged_ = false;
    directory_.sync();
  }

 private:
  static std::string bytes_from(std::size_t first, const Rows& rows) {
    std::string bytes;
    for (std::size_t k = first; k < rows.size(); ++k) {
      bytes.append(reinterpret_cast<const char*>(rows[k].data()), rows[k].size() * sizeof(double));
    }
    return bytes;
  }

  // The numbers below the heading, as the log of rows would have them.
  static std::string bytes_of_csv(std::string_view text) {
    std::string bytes;
    for (auto at = text.find('\n'); at < text.size(); at = text.find_first_of(",\n", at + 1)) {
      double number = 0;
      std::from_chars(text.data() + at + 1, text.data() + text.size(), number);
      bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
    }
    return bytes;
  }

  // The time series is a second copy of the log, and the checksum tells whether either is sound.
  bool fetch_rows(Checkpoint& checkpoint) const {
    if (checkpoint.logged.count == 0) return true;
    const std::size_t width = checkpoint.columns.size() * sizeof(double);
    for (const std::string_view name : {rows_name, series_name}) {
      if (!fs::exists(directory_.file(name))) continue;
      std::string bytes = read_file(directory_.file(name));
      if (name == series_name) bytes = bytes_of_csv(bytes);
      if (bytes.size() / width < checkpoint.logged.count) continue;
      bytes.resize(checkpoint.logged.count * width);
      if (checksum(bytes) != checkpoint.logged.checksum) continue;
      for (std::size_t at = 0; at < bytes.size(); at += width) {
        std::memcpy(checkpoint.rows.emplace_back(checkpoint.columns.size()).data(), &bytes[at],
                    width);
      }
      return true;
    }
    return false;
  }

  OutputDirectory& directory_;
  std::ostream& log_;
  std::optional<File> rows_file_;
  LoggedRows logged_;
  bool latest_is_damaged_ = false;
};

}  // namespace scriplus::app::detail
