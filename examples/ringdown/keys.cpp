#include "ringdown/keys.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <stdexcept>

#include "scriplus/systems/einstein/kerr_limits.hpp"
#include "support/grid_keys.hpp"
#include "support/volume_folder.hpp"

namespace ringdown {
namespace {

using namespace support;
using scriplus::einstein::excision_radius_for;
using scriplus::einstein::largest_spin;
using scriplus::einstein::Parity;
using scriplus::einstein::Pulse;

constexpr std::size_t longest_list = 64;

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts(text.empty() ? 0 : 1);
  for (const char c : text) {
    if (c == separator) {
      parts.emplace_back();
    } else if (c != ' ') {
      parts.back() += c;
    }
  }
  return parts;
}

std::vector<std::string> items(const Parameters& p, const std::string& key) {
  std::vector<std::string> result = split(p.text(key), ',');
  if (result.size() > longest_list) throw std::invalid_argument(key + " takes at most 64 items.");
  return result;
}

template <class Number>
  requires std::is_arithmetic_v<Number>
bool read(const std::string& text, Number& number) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc{} && end == text.data() + text.size() && std::isfinite(number);
}

Parity parity(const std::string& name) { return name == "odd" ? Parity::odd : Parity::even; }

std::vector<Pulse> harmonics(const Parameters& p) {
  std::vector<Pulse> result{{.l = p.integer("data.l"),
                             .m = p.integer("data.m"),
                             .parity = parity(p.text("data.parity")),
                             .amplitude = p.real("data.amplitude")}};
  for (const std::string& item : items(p, "data.more")) {
    const std::vector<std::string> parts = split(item, ':');
    Pulse& pulse = result.emplace_back();
    if (parts.size() != 4 || !read(parts[0], pulse.l) || !read(parts[1], pulse.m) ||
        (parts[2] != "even" && parts[2] != "odd") || !read(parts[3], pulse.amplitude) ||
        pulse.l < 2 || pulse.l > 64 || std::abs(pulse.amplitude) > 2) {
      throw std::invalid_argument("data.more cannot hold \"" + item +
                                  "\". Write each pulse as l:m:parity:amplitude, such as "
                                  "3:0:even:0.01, with 2 <= l <= 64 and |amplitude| <= 2.");
    }
    pulse.parity = parity(parts[2]);
  }
  return result;
}

double strength(const Parameters& p) {
  double sum = 0;
  for (const Pulse& pulse : harmonics(p)) sum += std::abs(pulse.amplitude);
  return sum;
}

// Such a wave takes enough of the mass to call for a grid that suits long runs.
bool is_strong(const Parameters& p) { return strength(p) > 0.2; }

int default_lmax(const Parameters& p) {
  const int l = std::ranges::max(harmonics(p), {}, &Pulse::l).l;
  const double spin = std::abs(p.real("data.spin"));
  const int for_spin = spin > 0.75 ? 6 : spin > 0.55 ? 2 : 0;
  return std::min((is_strong(p) ? 3 : 2) * l + 2 + for_spin, 128);
}

// A strong wave leaves the hole lighter than 1, and dents its horizon.
double default_inner_radius(const Parameters& p) {
  const double spin = p.real("data.spin");
  const double a = strength(p) / (1 - spin * spin);  // with spin there is less room
  const double usual = excision_radius_for(spin);
  if (a <= 0.2) return usual;
  // Any deeper, a fast hole would need a far higher lmax.
  return std::max(1.27, 1 + (usual - 1) * (a <= 0.33 ? 7 : a <= 0.45 ? 6 : 5) / 8);
}

int default_radial(const Parameters& p) {
  if (is_strong(p)) return 72;
  return p.boolean("output.charges") || p.boolean("output.weyl") ? 32 : 24;
}

double default_pulse_radius(const Parameters& p) {
  const double inner = p.real("grid.inner_radius");
  if (p.given("grid.inner_radius")) return inner;
  return std::min(inner + 0.1, excision_radius_for(p.real("data.spin")));
}

std::string default_interfaces(const Parameters& p) {
  const bool suits = p.integer("grid.radial") >= 48 && p.integer("grid.subdomains") == 1 &&
                     p.text("grid.scheme") == "gauss" && p.real("grid.inner_radius") < 2;
  return is_strong(p) && suits ? "40" : "";
}

// Next to scri the exponential integrator is of low order. Its steps must shorten faster than the
// grid is refined, or the constraints and the Bondi mass gain little. A strong wave has time.burst
// for that.
double default_courant(const Parameters& p) {
  if (p.boolean("output.weyl")) return 0.25;
  if (is_strong(p) || p.text("time.integrator") == "runge_kutta" ||
      p.text("grid.scheme") != "gauss")
    return 1;
  return std::clamp(24.0 / p.integer("grid.radial"), 0.25, 1.0);
}

void add_data_keys(Keys& keys) {
  keys.integer(
      {.name = "data.l", .fallback = 2, .range = between(2, 64), .help = "l of the pulse"});
  keys.integer(
      {.name = "data.m",
       .fallback = {"2, or 0 if axisymmetric",
                    [](const Parameters& p) { return p.boolean("grid.axisymmetric") ? 0 : 2; }},
       .range = between(-64, 64),
       .help = "m of the pulse: cos(m phi), or sin(|m| phi) if negative"});
  keys.text({.name = "data.parity",
             .fallback = "even",
             .choices = {"even", "odd"},
             .help = "Parity of the pulse"});
  keys.real({.name = "data.amplitude",
             .fallback = 0.01,
             .range = between(-2, 2),
             .help = "Strength of the pulse; 0.27 radiates 1% of the mass. A wave is strong if the "
                     "amplitudes add up to more than 0.2"});
  keys.real({.name = "data.spin",
             .fallback = 0,
             .range = between(-largest_spin, largest_spin),
             .help = "a / M of the black hole, about +z"});
  keys.text({.name = "data.more",
             .fallback = "",
             .help = "Further pulses, each l:m:parity:amplitude, as 3:0:even:0.01,2:-2:odd:0.02"});
}

void add_output_keys(Keys& keys) {
  keys.boolean(
      {.name = "output.horizon",
       .fallback = {"true with spin or a strong wave",
                    [](const Parameters& p) { return p.real("data.spin") != 0 || is_strong(p); }},
       .help = "Add the area, mass and spin of the apparent horizon"});
  keys.boolean({.name = "output.charges",
                .fallback = false,
                .help = "Add momentum, angular momentum, what is radiated of them, and memory"});
  keys.boolean(
      {.name = "output.weyl",
       .fallback = false,
       .help = "Add the modes of the news and of Psi0 to Psi3 at scri, and SpECTRE's file"});
  keys.text({.name = "output.weyl_radii",
             .fallback = "",
             .unit = "M",
             .help = "Radii, as 20,40, at which to add the norms of R^(5-k) Psi_k over l >= 2"});
  add_volume_keys(keys, "M");
}

}  // namespace

Keys keys() {
  Keys keys;
  add_data_keys(keys);
  keys.text({.name = "gauge.kind",
             .fallback = "settling",
             .choices = {"settling", "paper"},
             .help = "The paper's gauge loses the mass balance after a burst"});
  keys.real({.name = "gauge.p",
             .fallback = 5,
             .range = between(1, 16),
             .help = "The p of the ugly equations"});
  add_grid_keys(
      keys,
      {.radial = {"24; 32 with output.charges or output.weyl; 72 for a strong wave",
                  default_radial},
       .lmax = {"2 l + 2 for the highest l, or 3 l + 2 for a strong wave; up to 6 more with spin",
                default_lmax},
       .inner_radius = {"1.8, or less with spin or a strong wave", default_inner_radius},
       .inner_radii = between(1, 100),
       .degrees = between(2, 128),
       .courant = {"24 / grid.radial, from 0.25 to 1; 0.25 with output.weyl; 1 for a strong wave",
                   default_courant}});
  keys.real({.name = "time.burst",
             .fallback = {"50 for a strong wave, or else 0",
                          [](const Parameters& p) { return is_strong(p) ? 50 : 0; }},
             .range = at_least(0),
             .unit = "M",
             .help = "Steps are 8 times shorter until half this time, then 3 times until this"});
  keys.text(
      {.name = "grid.interfaces",
       .fallback = {"none, or 40 for a strong wave on 48 or more Gauss points", default_interfaces},
       .unit = "M",
       .help = "Radii at which subdomains meet, as 10,100; one at 40 suits a long run"});
  keys.real({.name = "data.radius",
             .fallback = {"grid.inner_radius if that is given, or else up to 0.1 outside it",
                          default_pulse_radius},
             .range = between(1, 100),
             .unit = "M",
             .help = "The pulses' profile is x^7 (1 - x)^3, with x = data.radius / R"});
  add_output_keys(keys);
  return keys;
}

std::vector<Pulse> pulses(const Parameters& p) {
  std::vector<Pulse> result = harmonics(p);
  const long double stretch = p.real("data.radius") / p.real("grid.inner_radius");
  if (stretch == 1) return result;
  for (Pulse& pulse : result) {
    pulse.profile = [stretch](long double x) {
      return std::pow(stretch * x / 0.7L, 7) * std::pow((1 - stretch * x) / 0.3L, 3);
    };
  }
  return result;
}

scriplus::Grid grid(const Parameters& p) {
  scriplus::Grid result = grid_from(p);
  result.interfaces = radii(p, "grid.interfaces");
  if (result.interfaces.empty()) return result;
  if (result.subdomains != 1) {
    throw std::invalid_argument("give grid.subdomains or grid.interfaces, and not both.");
  }
  // This allows a step half as long again, and costs no accuracy.
  if (result.scheme == scriplus::Scheme::gauss) result.alpha = 1;
  return result;
}

scriplus::Settings settings(const Parameters& p) {
  scriplus::Settings result = settings_from(p);
  result.parameters["p"] = result.parameters["q"] = p.real("gauge.p");
  if (p.real("data.spin") != 0) result.parameters["spin"] = p.real("data.spin");
  return result;
}

std::vector<double> radii(const Parameters& p, const std::string& key) {
  std::vector<double> result;
  for (const std::string& item : items(p, key)) {
    double radius = 0;
    if (!read(item, radius) || radius <= (result.empty() ? 0 : result.back()) ||
        radius < p.real("grid.inner_radius")) {
      throw std::invalid_argument(key + " cannot hold \"" + item +
                                  "\". Give finite radii on the grid in rising order, as 10,100.");
    }
    result.push_back(radius);
  }
  return result;
}

}  // namespace ringdown
