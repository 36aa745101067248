// The keys of the ringdown example, and what they stand for.
#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "ringdown/data.hpp"
#include "scriplus/app.hpp"
#include "scriplus/grid/grid.hpp"
#include "scriplus/systems/einstein/kerr_gauge.hpp"
#include "scriplus/systems/einstein/kerr_limits.hpp"

namespace ringdown {

namespace app = scriplus::app;

using namespace scriplus::app;
using scriplus::einstein::excision_radius_for;
using scriplus::einstein::kerr_blend, scriplus::einstein::extra_kerr_damping;
using scriplus::einstein::largest_blend, scriplus::einstein::least_blend;
using scriplus::einstein::largest_blended_spin, scriplus::einstein::largest_spin;

// Such a wave changes the horizon, and fills more harmonics, so there are more columns by default.
inline bool is_strong(const Parameters& p) { return strength(p) > 0.2; }

// Without a blend the coordinates break down not far inside the horizon.
inline bool is_blended(const Parameters& p) { return p.real("gauge.blend") >= least_blend; }

inline int usual_lmax(const Parameters& p) {
  const int l = highest_l(p);
  const double spin = std::abs(p.real("data.spin"));
  const int for_spin = spin > 0.75 && !is_blended(p) ? 6 : spin > 0.55 ? 2 : 0;
  return std::min((is_strong(p) ? 3 : 2) * l + 2 + for_spin, 128);
}

// Where the data end, and the edge starts. A strong wave leaves the hole lighter than 1.
inline double default_inner_radius(const Parameters& p) {
  const double spin = p.real("data.spin");
  const double a = strength(p) / (1 - spin * spin);  // with spin there is less room
  const double usual = excision_radius_for(spin);
  if (a <= 0.2) return usual;
  const double deeper = 1 + (usual - 1) * (a <= 0.33 ? 7 : a <= 0.45 ? 6 : 5) / 8;
  return is_blended(p) ? deeper : std::max(1.27, deeper);
}

inline double default_pulse_radius(const Parameters& p) {
  const double inner = p.real("grid.inner_radius");
  if (p.given("grid.inner_radius")) return inner;
  const double spin = p.real("data.spin");
  const double margin = is_blended(p) ? 0.1 * std::sqrt(1 - spin * spin) : 0.1;
  return std::min(inner + margin, excision_radius_for(spin));
}

// The paper's gauge steepens a layer against scri without end. The waveform hardly feels it, and a
// grid that followed it would never finish.
inline bool keeps_its_radii(const Parameters& p) { return p.text("gauge.kind") == "paper"; }

inline void add_scri_keys(Keys& keys) {
  keys.boolean({.name = "output.charges",
                .fallback = false,
                .help = "Add momentum, angular momentum, what is radiated of them, and memory"});
  keys.boolean(
      {.name = "output.weyl",
       .fallback = false,
       .help = "Add the modes of the news and of Psi0 to Psi3 at scri, and SpECTRE's file"});
}

inline void add_output_keys(Keys& keys) {
  keys.integer(
      {.name = "output.lmax",
       .fallback = {"grid.lmax if that is given; or else 2 l + 2 for the highest l, 3 l + 2 if the "
                    "amplitudes add up to more than 0.2, and 2 more with a spin above 0.55",
                    [](const Parameters& p) { return p.integer("grid.lmax"); }},
       .range = between(2, 128),
       .help = "Highest l of the columns and the waveform files; one that the grid lacks is 0"});
  keys.boolean(
      {.name = "output.horizon",
       .fallback = {"true with spin or a packet, or if the amplitudes add up to more than 0.2",
                    [](const Parameters& p) {
                      return p.real("data.spin") != 0 || has_packet(p) || is_strong(p);
                    }},
       .help = "Add the area, mass and spin of the apparent horizon"});
  add_scri_keys(keys);
  keys.text({.name = "output.weyl_radii",
             .fallback = "",
             .unit = "M",
             .help = "Radii, as 20,40, at which to add the norms of R^(5-k) Psi_k over l >= 2"});
  add_volume_keys(keys, "M");
}

inline Keys keys() {
  Keys keys;
  add_data_keys(keys, largest_blended_spin);
  keys.text({.name = "gauge.kind",
             .fallback = "settling",
             .choices = {"settling", "paper"},
             .help = "The paper's gauge loses the mass balance after a burst"});
  keys.real({.name = "gauge.p",
             .fallback = 5,
             .range = between(1, 16),
             .help = "The p of the ugly equations"});
  keys.real({.name = "gauge.blend",
             .fallback = kerr_blend.value(),
             .range = between(0, largest_blend),
             .unit = "M",
             .help = "With spin, the radius within which the azimuth is the ingoing one; 0 gives "
                     "oblate spheroidal coordinates, which serve up to a spin of 0.9",
             .formerly = 0});
  keys.real({.name = "gauge.extra_damping",
             .fallback = {"3, or 0 if gauge.blend is 0",
                          [](const Parameters& p) {
                            return p.real("gauge.blend") == 0 ? 0 : extra_kerr_damping.value();
                          }},
             .range = between(0, 7),
             .help = "With spin, what is added to the strength, 1, of the damping of gauge modes"});
  add_grid_keys(
      keys,
      {.lmax = Default<int>("", usual_lmax).automatic(),
       .inner_radius =
           Default<double>("", default_inner_radius)
               .automatic(
                   "1.8, or less with spin or a strong wave; it then moves if light would enter"),
       .inner_radii = between(1, 100),
       .degrees = between(2, 128),
       .length_unit = "M",
       // A far packet has many wavelengths to cross.
       .tolerance_rule = Default<double>("1e-06, or 0.0001 with a packet", [](const Parameters& p) {
         return has_packet(p) ? 1e-4 : 1e-6;
       })});
  keys.real({.name = "time.burst",
             .fallback = Default<double>(0).automatic("0"),
             .range = at_least(0),
             .unit = "M",
             .help = "Steps are 8 times shorter until half this time, then 3 times until this"});
  add_extent_keys(keys, default_pulse_radius);
  add_output_keys(keys);
  return keys;
}

inline einstein::Waves waves(const Parameters& p) {
  const bool is_first = p.text("data.kind") == "pulse" && !has_scalar(p);
  return waves(p, is_first ? p.real("data.radius") : default_pulse_radius(p));
}

inline scriplus::Grid grid(const Parameters& p) {
  scriplus::Grid result = grid_from(p);
  if (!p.given("grid.lmax")) result.lmax = highest_l(p);  // a first guess
  const int cells = std::max(result.subdomains, static_cast<int>(result.interfaces.size()) + 1);
  if (p.given("grid.radial") && strength(p) > 0 && result.radial <= 11 * cells) {
    throw std::invalid_argument(
        "grid.radial is too small to hold a pulse. Give each subdomain at least 12 points, or "
        "leave it out.");
  }
  if (keeps_its_radii(p) && !p.given("grid.radial")) {
    result.radial =
        cells * static_cast<int>(std::lround(2 - std::log10(p.real("accuracy.tolerance")))) * 4;
  }
  if (result.interfaces.empty()) return result;
  // This allows a step half as long again, and costs no accuracy.
  if (result.scheme == scriplus::Scheme::gauss && p.given("grid.radial")) result.alpha = 1;
  return result;
}

inline scriplus::Settings settings(const Parameters& p) {
  scriplus::Settings result = settings_from(p);
  if (keeps_its_radii(p)) result.keep.radial = true;
  result.parameters["p"] = result.parameters["q"] = p.real("gauge.p");
  if (p.real("data.spin") == 0 && !has_scalar(p)) return result;
  if (std::abs(p.real("data.spin")) > largest_spin && !is_blended(p)) {
    throw std::invalid_argument("a data.spin beyond " + exact(largest_spin) +
                                " needs a gauge.blend of at least " + exact(least_blend) +
                                ". It is " + exact(p.real("gauge.blend")) +
                                ", so give gauge.blend=" + exact(kerr_blend.value()) + '.');
  }
  result.parameters["spin"] = p.real("data.spin");
  result.parameters["blend"] = p.real("gauge.blend");
  result.parameters["extra_damping"] = p.real("gauge.extra_damping");
  return result;
}

// A refusal by the library, with the keys that are its cause.
inline std::string explained(const Parameters& p, const std::string& refusal) {
  const auto mentions = [&](const char* words) { return refusal.find(words) != std::string::npos; };
  // Inside data.radius the profile does not end, but grows like x^10.
  const double x = p.real("data.radius") / p.real("grid.inner_radius");
  const double at_edge = std::abs(std::pow(x / 0.7, 7) * std::pow((1 - x) / 0.3, 3));
  const bool of_data =
      mentions("amplitude") || mentions("hyperbolic") || mentions("resolve") || mentions("outflow");
  if (of_data && !has_scalar(p) && p.text("data.kind") == "pulse" && x > 1 && at_edge > 3) {
    return "data.radius is too far outside the grid's edge. The profile grows inwards of it, to " +
           rounded(at_edge, 2) +
           " times its peak at the edge, and the data cannot be solved. Keep it within " +
           rounded(1.1 * p.real("grid.inner_radius"), 3) + '.';
  }
  if (mentions("amplitude") || mentions("hyperbolic"))
    return refusal + ". The keys are data.amplitude, data.more and grid.inner_radius.";
  if (mentions("raise lmax")) return refusal + ". The key is grid.lmax.";
  if (mentions("quasinormal")) return refusal + ". The keys are data.overtone and data.spin.";
  if (mentions("wider"))
    return refusal + ". The keys are data.width, data.frequency and data.radius.";
  if (mentions("inner radius")) return refusal + ". The key is grid.inner_radius.";
  if (mentions("radial") || mentions("radii"))
    return refusal + ". The keys are grid.radial and grid.subdomains.";
  if (mentions("implicit") || mentions("integrator"))
    return refusal + ". The key is time.integrator.";
  return refusal;
}

}  // namespace ringdown
