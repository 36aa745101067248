// The keys of the matching example, and what they stand for.
#pragma once

#include "matching/host_grid.hpp"
#include "ringdown/keys.hpp"
#include "scriplus/systems/einstein/initial_data/kerr_schild_pulses.hpp"

namespace matching {

namespace app = scriplus::app;
namespace einstein = scriplus::einstein;
using app::between, app::Default, app::Parameters;

// Outgoing waves are as long in the layer as outside it, so no subdomain is much wider than this.
inline constexpr double cell_width = 6;

inline double reach(const Parameters& p) { return std::min(p.real("matching.radius"), 10.0); }

// Of the host's subdomains.
inline std::vector<double> edges(const Parameters& p) {
  const double inner = p.real("grid.inner_radius"), outer = p.real("matching.radius");
  const double second = inner * std::pow(reach(p) / inner, 0.535);
  const auto cells = static_cast<int>(std::ceil((outer - second) / cell_width));
  std::vector<double> result{inner};
  for (int k = 0; k <= cells; ++k) result.push_back(std::lerp(second, outer, 1.0 * k / cells));
  return result;
}

inline int digits(const Parameters& p) {
  return static_cast<int>(std::ceil(-std::log10(p.real("accuracy.tolerance")) - 0.01));
}

// Each order in the amplitude adds the data's l, and each power of the spin adds 1.
inline int usual_lmax(const Parameters& p) {
  const auto powers = [&](double ratio) {
    return ratio == 0 ? 1
                      : static_cast<int>(std::ceil(-digits(p) / std::log10(std::min(ratio, 0.3))));
  };
  const int l = ringdown::highest_l(p);
  const double spin = std::abs(p.real("data.spin"));
  return std::min(
      std::max(l * powers(ringdown::strength(p) * 0.15), spin == 0 ? 0 : l + powers(spin * 0.19)),
      22);
}

// The layer is one more subdomain. The square of a strong pulse is narrower than the pulse.
inline int usual_points(const Parameters& p) {
  const double narrowing = std::clamp(std::sqrt(7 / (reach(p) - p.real("data.radius"))), 1.0, 2.0);
  const int usual = 3 * digits(p) + (ringdown::strength(p) > 0.05 ? 10 : 6);
  const auto each = static_cast<int>(std::lround(usual * narrowing));
  return static_cast<int>(edges(p).size()) * std::clamp(each, 12, 64);
}

inline void add_data_keys(app::Keys& keys) {
  keys.text({.name = "data.field",
             .fallback = "gravity",
             .choices = {"gravity"},
             .help = "What the waves are made of"});
  keys.text({.name = "data.kind",
             .fallback = "pulse",
             .choices = {"pulse"},
             .help = "A pulse next to the hole"});
  keys.integer(
      app::integer_key("data.l", app::degree_for_order(), between(2, 16), "l of the pulse"));
  keys.integer(
      app::integer_key("data.m", app::order_for_degree(), between(-16, 16),
                       "m of the pulse. It has cos(m phi), or sin(|m| phi) if it is negative"));
  keys.text({.name = "data.parity",
             .fallback = "even",
             .choices = {"even", "odd"},
             .help = "Parity of the pulse"});
  keys.real(app::real_key("data.amplitude", 0.005, between(-1, 1),
                          "Strength of the pulse, where 0.15 radiates 0.1% of the mass"));
  keys.real({.name = "data.radius",
             .fallback = 3,
             .range = between(2, 5),
             .unit = "M",
             .help = "The centre of the pulse, a Gaussian that ends at the interface or at 10"});
  keys.real(app::real_key("data.spin", 0, between(-0.8, 0.8), "a / M of the black hole, about +z"));
  keys.text({.name = "data.more",
             .fallback = "",
             .help = "Further pulses, each l:m:parity:amplitude, as 3:0:even:0.01,2:1:odd:0.01"});
}

inline app::Keys keys() {
  app::Keys keys;
  keys.text(
      {.name = "matching.host",
       .fallback = "cartesian",
       .choices = {"cartesian", "scriplus"},
       .help = "The independent code, or the layer's own equations inside the interface too"});
  keys.real({.name = "matching.radius",
             .fallback = 10,
             .range = between(7, 100),
             .unit = "M",
             .help = "The radius of the interface"});
  keys.text({.name = "matching.steps",
             .fallback = "shared",
             .choices = {"shared", "own"},
             .help = "Whether the layer follows the host's stepper, or takes its own steps"});
  keys.boolean(
      {.name = "matching.compare",
       .fallback = false,
       .help = "Also run the host without the layer, and add the Psi4 that it has at that radius"});
  add_data_keys(keys);
  keys.real(app::real_key("gauge.p", 5, between(1, 16), "The p of the layer's ugly equations"));
  app::add_tolerance_key(keys);
  keys.boolean({.name = "grid.axisymmetric", .fallback = false, .help = "Keep m = 0 alone"});
  keys.real({.name = "grid.inner_radius",
             .fallback = {"1.7, or less with spin or a strong pulse",
                          [](const Parameters& p) {
                            const double a = p.real("data.spin"),
                                         A = std::min(ringdown::strength(p), 1.0);
                            return std::max(
                                std::hypot(1, a),
                                std::min(1.7, (0.95 - 0.3 * A * A) * (1 + std::sqrt(1 - a * a))));
                          }},
             .range = between(1, 2),
             .unit = "M",
             .help = "The radius of the excision sphere"});
  keys.integer(app::integer_key("grid.lmax", Default<int>("", usual_lmax).automatic(),
                                between(2, 22), "Highest l"));
  keys.integer(app::integer_key("grid.radial", Default<int>("", usual_points).automatic(),
                                between(24, 2000),
                                "Radial points in all; the host's subdomains share them with the "
                                "layer, which adds a sixth to its part"));
  keys.real(app::real_key("time.courant", 1, between(0.001, 1),
                          "The time step, over the one that suits the grid"));
  keys.integer(
      {.name = "output.lmax",
       .fallback = {"grid.lmax", [](const Parameters& p) { return p.integer("grid.lmax"); }},
       .range = between(2, 128),
       .help = "Highest l of the columns and the waveform files; one that the grid lacks is 0"});
  ringdown::add_scri_keys(keys);
  return keys;
}

// What a run and its companion differ in.
struct Resolution {
  int points, lmax;  // the first in each subdomain
};

inline Resolution resolution(const Parameters& p) {
  const int cells = static_cast<int>(edges(p).size()), points = p.integer("grid.radial") / cells;
  if (points < 10 || points > 64) {
    throw std::invalid_argument("grid.radial must give each of the " + std::to_string(cells) +
                                " subdomains from 10 to 64 points. Change it, or leave it out.");
  }
  return {points, p.integer("grid.lmax")};
}

inline Shell shell(const Parameters& p, Resolution resolution) {
  return {.edges = edges(p),
          .radial = resolution.points,
          .lmax = resolution.lmax,
          .axisymmetric = p.boolean("grid.axisymmetric")};
}

inline einstein::KerrSchildPulses pulses(const Parameters& p) {
  const double spin = p.real("data.spin"), inner = p.real("grid.inner_radius");
  std::vector<einstein::Pulse> all;
  for (const ringdown::Wave& wave : ringdown::listed_waves(p)) {
    if (wave.kind != "pulse" || !wave.options.empty())
      throw std::invalid_argument(
          "data.more holds plain pulses alone here. Write each as l:m:parity:amplitude.");
    ringdown::require_room_for(wave, all.empty(), p);
    all.push_back({wave.l, wave.m, wave.parity, wave.amplitude,
                   [edge = std::sqrt(inner * inner - spin * spin), centre = p.real("data.radius"),
                    end = reach(p)](long double y) {
                     return std::exp(-std::pow(6 * (edge / y - centre) / (end - centre), 2));
                   }});
  }
  try {
    return {all,
            spin,
            {.inner_radius = inner,
             .reach = reach(p),
             .accuracy = std::clamp(p.real("accuracy.tolerance") / 1000, 1e-11, 1e-8)}};
  } catch (const std::invalid_argument& refusal) {
    throw std::invalid_argument(
        refusal.what() +
        std::string(
            ". The keys are data.amplitude, data.radius, data.spin and grid.inner_radius."));
  }
}

inline app::Demand demand(const Parameters& p) {
  const auto [points, lmax] = resolution(p);
  const bool axisymmetric = p.boolean("grid.axisymmetric");
  const auto radii = static_cast<double>(points * edges(p).size());
  // The companion has two more degrees. Each holds about eight copies of its state.
  const double on_sphere = (lmax + 4) * (axisymmetric ? 1 : 2 * (lmax + 4)),
               degrees = p.integer("output.lmax") + 1;
  app::Demand result{.state = (p.boolean("matching.compare") ? 3 : 2) * 50 * radii * on_sphere,
                     .columns = 18 * degrees * degrees};
  result.memory =
      5e7 + 8 * sizeof(double) * result.state + (axisymmetric ? 0 : 250 * on_sphere * on_sphere);
  result.work = result.state;
  return result;
}

}  // namespace matching
