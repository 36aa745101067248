// What --orders needs to know of a ringdown.
#pragma once

#include "scriplus/app.hpp"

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

inline app::AmplitudeKey amplitude_key() { return {"data.amplitude", scaled_further_data}; }

}  // namespace ringdown
