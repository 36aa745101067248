// What --orders needs to know of a ringdown.
#pragma once

#include "ringdown/summary.hpp"

namespace ringdown {

namespace app = scriplus::app;

// The fourth part of each item of data.more is its amplitude.
inline std::map<std::string, std::string> scaled_further_data(const app::Parameters& p,
                                                              double factor) {
  constexpr std::size_t amplitude = 3;
  std::string text;
  for (const std::string& item : app::items(p, "data.more")) {
    std::vector<std::string> parts = app::split(item, ':');
    // An item that is wrong stays so, and the run refuses it.
    if (const auto value =
            app::number_in<double>(parts.size() > amplitude ? parts[amplitude] : "")) {
      parts[amplitude] = app::exact(factor * *value);
    }
    if (!text.empty()) text += ',';
    for (const std::string& part : parts) text += (&part == parts.data() ? "" : ":") + part;
  }
  return {{"data.more", text}};
}

// Each order lives on the unperturbed hole. The change of its mass and spin, and so of its
// frequencies, is itself a term of higher order.
inline void summarize_orders(const app::SeriesByOrder& orders, app::Summary& summary,
                             const app::Parameters& p) {
  const einstein::KerrRemnant hole{1, p.real("data.spin")};
  const auto ringing = ringing_of(signal_of(orders.parts[1], p), hole, p, orders.estimated_error);
  if (!ringing || !summarize_frequency(ringing->fit_frequency(), *ringing, hole, summary)) return;
  const app::ModeSeries quadratic = orders.parts[2].modes("h"), cubic = orders.parts[3].modes("h");
  summarize_couplings(*ringing, quadratic_of(*ringing, quadratic, p), quadratic, &cubic, p,
                      summary);
}

inline app::AmplitudeKey amplitude_key() {
  return {"data.amplitude", scaled_further_data, summarize_orders};
}

}  // namespace ringdown
