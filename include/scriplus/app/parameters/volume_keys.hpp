// The keys of the snapshots, and the room that those take.
#pragma once

#include <cmath>

#include "scriplus/app/parameters/keys.hpp"

namespace scriplus::app {
namespace detail {

inline constexpr std::size_t most_snapshots = 5000;
inline constexpr double snapshot_slack = 1e-9;

// 0 if the program has none, or none are asked for.
inline double snapshot_count(const Parameters& p) {
  if (!p.has("output.volume_every") || p.real("output.volume_every") == 0) return 0;
  return std::floor(p.real("time.end") / p.real("output.volume_every") + 2 * snapshot_slack) + 1;
}

inline constexpr double mesh_arrays = 4;  // x and three coordinates

// Of one real field in one snapshot.
inline double array_bytes(const Parameters& p) {
  const double polar = p.integer("output.volume_polar");
  return (2 * polar - 1) * polar * p.integer("output.volume_radial") * sizeof(float);
}

}  // namespace detail

// The keys output.volume_*. Declare output.lmax first.
inline void add_volume_keys(Keys& keys, const std::string& time_unit) {
  keys.real({.name = "output.volume_every",
             .fallback = 0,
             .range = at_least(0),
             .unit = time_unit,
             .help = "The time between snapshots for ParaView, a multiple of output.every; 0 for "
                     "none"});
  keys.integer({.name = "output.volume_radial",
                .fallback = 25,
                .range = between(2, 257),
                .help = "Points of a snapshot from the inner edge to scri"});
  keys.integer({.name = "output.volume_polar",
                .fallback = {"4 output.lmax + 1, from 25 to 129",
                             [](const Parameters& p) {
                               return std::clamp(4 * p.integer("output.lmax") + 1, 25, 129);
                             }},
                .range = between(3, 129),
                .help = "Points of a snapshot from pole to pole; twice as many go round"});
  keys.real({.name = "output.volume_limit",
             .fallback = 1000,
             .range = above(0),
             .unit = "MB",
             .help = "A run whose snapshots would take more than this is refused",
             .physical = false});
}

// The bytes that the snapshots of so many real fields will take; 0 if none are asked for.
// Throws std::invalid_argument if the keys do not fit together, or ask for too much.
inline double volume_bytes(const Parameters& p, std::size_t fields) {
  const double every = p.real("output.volume_every");
  if (every == 0) return 0;
  const double rows = every / p.real("output.every");
  if (std::round(rows) < 1 || !(std::abs(rows / std::round(rows) - 1) < 1e-12)) {
    throw std::invalid_argument("output.volume_every = " + exact(every) +
                                " must be a multiple of output.every = " +
                                exact(p.real("output.every")) + ". Change either.");
  }
  const double snapshots = detail::snapshot_count(p);
  if (snapshots > detail::most_snapshots) {
    throw std::invalid_argument(
        "this run would write " + exact(snapshots) + " snapshots, but may write at most " +
        std::to_string(detail::most_snapshots) + ". Raise output.volume_every.");
  }
  constexpr double header_bytes = 12000;
  const double bytes =
      (snapshots * static_cast<double>(fields) + detail::mesh_arrays) * detail::array_bytes(p) +
      (snapshots + 1) * header_bytes;
  if (bytes > 1e6 * p.real("output.volume_limit")) {
    throw std::invalid_argument(
        "the " + exact(snapshots) + " snapshots would take " + exact(std::ceil(bytes / 1e6)) +
        " MB, but output.volume_limit is " + exact(p.real("output.volume_limit")) +
        ". Raise that or output.volume_every, or lower output.volume_radial or "
        "output.volume_polar.");
  }
  return bytes;
}

}  // namespace scriplus::app
