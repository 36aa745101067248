// Which mode the data of a ringdown make ring, for its summary and its report.
#pragma once

#include "ringdown/data.hpp"
#include "scriplus/app.hpp"
#include "scriplus/systems/einstein/scri/kerr_ringing.hpp"

namespace ringdown {

namespace app = scriplus::app;
namespace einstein = scriplus::einstein;

// The modes at scri of the field that the first wave is made of.
inline app::ModeSeries signal_of(const app::TimeSeries& series, const app::Parameters& p) {
  return series.modes(has_scalar(p) ? "chi" : "h");
}

// A pulse turns both ways, and the mode that turns with the hole rings longest.
inline scriplus::kerr::ModeIndex ringing_index(const app::Parameters& p) {
  const int s = has_scalar(p) ? 0 : -2, l = p.integer("data.l"), m = p.integer("data.m");
  if (p.text("data.kind") == "mode")
    return {.s = s, .l = l, .m = m, .n = p.integer("data.overtone")};
  const double frequency = p.text("data.kind") == "packet" ? p.real("data.frequency") : 0;
  if (frequency != 0) return {.s = s, .l = l, .m = frequency > 0 ? m : -m};
  return {.s = s, .l = l, .m = p.real("data.spin") < 0 ? -std::abs(m) : std::abs(m)};
}

// Unless m is at its largest, two other m may drive the same frequency in the same harmonic. The
// fits of such terms know only a gravitational parent.
inline bool has_one_parent(const app::Parameters& p) {
  if (has_scalar(p)) return false;
  return p.text("data.more").empty() || std::abs(p.integer("data.m")) == p.integer("data.l") ||
         p.boolean("grid.axisymmetric");
}

// Spin couples each l to its neighbours, so the two highest of a grid are wrong. A mode that the
// grid lacks is zero in the output.
inline bool has_room_above(const app::ModeSeries& h, int l, int m, const app::Parameters& p) {
  if (p.real("data.spin") == 0) return true;
  if (!p.is_automatic("grid.lmax")) return p.integer("grid.lmax") >= l + 2;
  return h.has(l + 2, m) && h.peak(l + 2, m) > 0;
}

// `error` is that of the strain, over its peak. A run that has gone wrong may leave no Kerr hole.
inline std::optional<einstein::KerrRinging> ringing_of(const app::ModeSeries& h,
                                                       einstein::KerrRemnant hole,
                                                       const app::Parameters& p, double error) {
  if (!(hole.mass > 0 && std::abs(hole.spin) < 1)) return {};
  try {
    return einstein::KerrRinging(h, hole, ringing_index(p), error * h.peak());
  } catch (const std::runtime_error&) {
    return {};
  }
}

// The term of twice the frequency in `driven`, if the data and the grid allow a fit.
inline std::optional<einstein::ModeCoupling> quadratic_of(const einstein::KerrRinging& ringing,
                                                          const app::ModeSeries& driven,
                                                          const app::Parameters& p) {
  const int l = 2 * p.integer("data.l");
  if (!has_one_parent(p) || !has_room_above(driven, l, 2 * ringing_index(p).m, p)) return {};
  return ringing.fit_coupling(driven, 2, l);
}

// What both the summary and the report of one run show. It is fitted once for each length of the
// series.
class SharedFits {
 public:
  struct Found {
    einstein::KerrRemnant hole;
    app::ModeSeries h;
    std::optional<einstein::KerrRinging> ringing{};
    std::optional<scriplus::RingdownFit> frequency{};
    std::optional<einstein::ModeCoupling> quadratic{};
  };

  const Found& of(const app::TimeSeries& series, const app::Parameters& p, double error) const {
    if (kept_ && kept_->h.times.size() == series.rows().size()) return *kept_;
    Found found{einstein::remnant_of(series, p.real("data.spin")), signal_of(series, p)};
    found.ringing = ringing_of(found.h, found.hole, p, error);
    if (found.ringing) {
      found.frequency = found.ringing->fit_frequency();
      found.quadratic = quadratic_of(*found.ringing, found.h, p);
    }
    return kept_.emplace(std::move(found));
  }

 private:
  mutable std::optional<Found> kept_;
};

}  // namespace ringdown
