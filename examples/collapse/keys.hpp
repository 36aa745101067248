// The keys of the collapse example, and what they stand for.
#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "scriplus/app.hpp"
#include "scriplus/systems/einstein/collapse/spherical_collapse.hpp"

namespace collapse {

namespace app = scriplus::app;
namespace einstein = scriplus::einstein;

using app::Parameters;

inline bool has_scalar(const Parameters& p) { return p.text("data.field") == "scalar"; }
inline bool is_round(const Parameters& p) {
  return has_scalar(p) && p.real("data.deformation") == 0;
}
// Then the run has no angles at all.
inline bool is_spherical(const Parameters& p) {
  return is_round(p) && (p.is_automatic("grid.lmax") || p.integer("grid.lmax") == 0);
}

inline void require(bool holds, const std::string& complaint) {
  if (!holds) throw std::invalid_argument(complaint);
}

// A stored parameter file gives every key, so these go by the values.
inline void require_consistent(const Parameters& p) {
  const int l = p.integer("data.l"), m = p.integer("data.m");
  require(std::abs(m) <= l, "data.m cannot exceed data.l in size. Change either.");
  if (has_scalar(p)) {
    require(p.text("data.parity") == "even",
            "a scalar has no odd parity. Leave data.parity out, or give data.field=gravity.");
    require(std::abs(p.real("data.amplitude")) <= 1,
            "the scalar is too strong. Keep data.amplitude between -1 and 1.");
    require(l > 0 || is_round(p),
            "with data.l = 0 a deformation only scales the shell. Change data.amplitude instead.");
  } else {
    require(p.real("data.deformation") == 0,
            "data.deformation is for a scalar. Gravitational waves have the shape of data.l and "
            "data.m alone, so leave it out.");
    require(l >= 2, "gravitational waves need a data.l of at least 2.");
  }
  for (const std::string key : {"output.charges", "output.weyl"}) {
    require(!p.boolean(key) || !is_spherical(p),
            key + " needs a grid with angles. Leave it out, or give a grid.lmax.");
  }
  if (is_spherical(p)) return;
  const int least = is_round(p) ? 2 : std::max(l, 2);
  require(p.integer("grid.lmax") >= least, "grid.lmax cannot hold these data. Choose at least " +
                                               std::to_string(least) + ", or leave it out.");
  require(p.integer("output.lmax") >= least,
          "output.lmax would leave out the data's own mode. Choose at least " +
              std::to_string(least) + '.');
  require(m == 0 || is_round(p) || !p.boolean("grid.axisymmetric"),
          "grid.axisymmetric keeps m = 0 alone. Leave it out, or give data.m=0.");
}

// How many widths lie between the middle of the shell and the horizon or the centre, at least.
inline int least_widths(const Parameters& p) { return has_scalar(p) ? 4 : 6; }

inline einstein::Shells shells(const Parameters& p) {
  require_consistent(p);
  const double hole = p.real("data.mass"), amplitude = p.real("data.amplitude");
  const double radius = p.real("data.radius"), width = p.real("data.width");
  const int l = p.integer("data.l"), m = p.integer("data.m");
  require(radius >= (2 * hole + least_widths(p) * width) * (1 - 1e-12),
          "the shell reaches the horizon or the centre. Choose data.radius at least " +
              std::to_string(least_widths(p)) +
              " widths beyond 2 data.mass, or a smaller data.width.");
  require(radius <= 100 * width,
          "the shell is too thin. Choose a data.width of at least a hundredth of data.radius.");
  if (has_scalar(p)) return {{hole, amplitude, radius, width, l, m, p.real("data.deformation")}};
  const einstein::Parity parity =
      p.text("data.parity") == "even" ? einstein::Parity::even : einstein::Parity::odd;
  return {{.hole_mass = hole, .amplitude = 0}, {{l, m, parity, amplitude, radius, width}}};
}

inline einstein::CollapseSettings for_tolerance(const Parameters& p) {
  const double tolerance = p.real("accuracy.tolerance");
  return is_spherical(p) ? einstein::CollapseSettings::for_accuracy(tolerance)
                         : einstein::CollapseSettings::for_shapes(tolerance);
}

inline int points_per_subdomain(const Parameters& p) {
  if (!p.given("grid.radial")) return for_tolerance(p).points;
  const int subdomains = p.integer("grid.subdomains");
  return (p.integer("grid.radial") + subdomains - 1) / subdomains;
}

inline einstein::CollapseSettings settings(const Parameters& p) {
  const int points = points_per_subdomain(p);
  require(points >= 6 && points <= 64,
          "grid.radial must give each of grid.subdomains 6 to 64 points. Change either, or leave "
          "one out.");
  return {.subdomains = p.integer("grid.subdomains"),
          .points = points,
          .tolerance = p.real("grid.tolerance"),
          .finest = p.real("grid.finest"),
          .p = p.real("gauge.p"),
          .damping = p.real("grid.damping"),
          .courant = p.real("time.courant"),
          .lapse_damping = p.real("gauge.lapse_damping"),
          .accuracy = p.real("accuracy.tolerance"),
          .lmax = p.is_automatic("grid.lmax") ? 0 : p.integer("grid.lmax"),
          .axisymmetric = p.boolean("grid.axisymmetric"),
          .threads = p.integer("run.threads"),
          .core = p.real("gauge.core"),
          .symmetry = app::symmetry_from(p)};
}

// Around a hole, defaults are multiples of its mass.
inline app::Default<double> scaled(const std::string& description, double with_hole,
                                   double with_centre) {
  return {description, [=](const Parameters& p) {
            return p.real("data.mass") > 0 ? with_hole * p.real("data.mass") : with_centre;
          }};
}

inline double default_tail(const Parameters& p) {
  if (!p.given("grid.radial")) return for_tolerance(p).tolerance;
  return std::max(std::pow(10, -2 - points_per_subdomain(p) / 4.0), 1e-11);
}

inline void add_data_keys(app::Keys& keys) {
  using namespace app;
  constexpr int most_degree = scriplus::detail::shells::highest_degree;
  keys.text({.name = "data.field",
             .fallback = "scalar",
             .choices = {"scalar", "gravity"},
             .help = "A shell of scalar field at rest, or one of ingoing gravitational waves"});
  keys.real({.name = "data.mass",
             .fallback = 1,
             .range = between(0, 1000),
             .help = "Initial mass of the black hole; 0 gives a regular centre"});
  keys.real({.name = "data.amplitude",
             .fallback = 0.01,
             .range = between(-10, 10),
             .help = "Peak of the scalar, up to 1, which around a regular centre collapses above "
                     "0.0459; or that of the waves' r h over data.width"});
  keys.real({.name = "data.width",
             .fallback = scaled("2 data.mass, or 1 with no hole", 2, 1),
             .range = above(0),
             .help = "Width of the Gaussian shell"});
  keys.real({.name = "data.radius",
             .fallback = {"2 data.mass + 5 data.width, or 6 widths with gravity",
                          [](const Parameters& p) {
                            return 2 * p.real("data.mass") +
                                   (has_scalar(p) ? 5 : 6) * p.real("data.width");
                          }},
             .range = above(0),
             .help = "Radius of the shell"});
  keys.integer({.name = "data.l",
                .fallback = degree_for_order(),
                .range = between(0, most_degree),
                .help = "Degree of the waves, or of the scalar's deformation"});
  keys.integer({.name = "data.m",
                .fallback = 0,
                .range = between(-most_degree, most_degree),
                .help = "Order of that real harmonic; a negative one has a sine in phi"});
  keys.text({.name = "data.parity",
             .fallback = "even",
             .choices = {"even", "odd"},
             .help = "Parity of the gravitational waves"});
  keys.real({.name = "data.deformation",
             .fallback = 0,
             .range = between(-10, 10),
             .help = "The scalar is multiplied by 1 + this times Y_lm"});
}

inline void add_angular_keys(app::Keys& keys) {
  using namespace app;
  const auto usual_lmax = [](const Parameters& p) { return 2 * p.integer("data.l") + 4; };
  keys.integer({.name = "grid.lmax",
                .fallback = Default<int>("", usual_lmax)
                                .automatic("chosen for accuracy.tolerance; 0 for a round shell"),
                .range = between(0, 48),
                .help = "Highest l"});
  keys.boolean({.name = "grid.axisymmetric",
                .fallback = {"true if data.m is 0",
                             [](const Parameters& p) { return p.integer("data.m") == 0; }},
                .help = "Keep m = 0 alone"});
  add_symmetry_key(keys);
  keys.integer(
      {.name = "output.lmax",
       .fallback = {"grid.lmax if that is given, or else 2 data.l + 4",
                    [](const Parameters& p) { return std::max(2, p.integer("grid.lmax")); }},
       .range = between(2, 128),
       .help = "Beyond spherical symmetry, the highest l of the columns and the waveform files"});
  keys.boolean({.name = "output.charges",
                .fallback = false,
                .help = "Add momentum, angular momentum, and what is radiated of them"});
  keys.boolean(
      {.name = "output.weyl",
       .fallback = false,
       .help = "Add the modes of the news and of Psi0 to Psi3 at scri, and SpECTRE's file"});
}

inline app::Keys keys() {
  using namespace app;
  Keys keys;
  add_data_keys(keys);
  add_angular_keys(keys);
  keys.real({.name = "gauge.core",
             .fallback = einstein::CollapseSettings{}.core,
             .range = between(1, 100),
             .help = "Where the gauge of a regular centre blends into that of scri, in units of "
                     "the Bondi mass or of data.radius / 5, whichever is more"});
  keys.real({.name = "gauge.p",
             .fallback = 5,
             .range = between(1, 16),
             .help = "The p of the ugly equations"});
  keys.real({.name = "gauge.lapse_damping",
             .fallback = einstein::CollapseSettings{}.lapse_damping,
             .range = between(0, 100),
             .help = "Keeps the lapse from collapsing near a regular centre"});
  add_tolerance_key(
      keys, 1e-6,
      Default<double>("1e-06, or 1e-05 beyond spherical symmetry",
                      [](const Parameters& p) { return is_spherical(p) ? 1e-6 : 1e-5; }));
  keys.integer({.name = "grid.radial",
                .fallback = Default<int>(144).automatic(),
                .range = between(16, 4096),
                .help = "Radial points in all, before any subdomain is split"});
  keys.integer({.name = "grid.subdomains",
                .fallback = {"6, or as many as keep 8 to 32 points of a given grid.radial in each",
                             [](const Parameters& p) {
                               const int radial = p.integer("grid.radial");
                               return std::clamp(6, (radial + 31) / 32, radial / 8);
                             }},
                .range = between(2, einstein::SphericalCollapse::most_subdomains),
                .help = "Radial subdomains at first, which share the points equally"});
  keys.real({.name = "grid.tolerance",
             .fallback =
                 Default<double>("", default_tail)
                     .automatic(
                         "chosen for accuracy.tolerance, or for the points of a given grid.radial"),
             .range = between(1e-12, 1),
             .help = "A subdomain with a larger spectral tail is halved"});
  keys.real({.name = "grid.finest",
             .fallback = einstein::CollapseSettings{}.finest,
             .range = between(0.001, 1),
             .help = "A subdomain narrower than this part of its radius is not halved"});
  keys.real({.name = "grid.damping",
             .fallback = 1,
             .range = between(0.1, 100),
             .help = "Rate at which the reduction constraints are damped"});
  keys.real({.name = "time.courant",
             .fallback = 1,
             .range = between(0.001, 1),
             .help = "The time step over the largest stable one"});
  keys.real({.name = "threshold.precision",
             .fallback = 1e-7,
             .range = between(1e-12, 3e-6),
             .help = "Relative width at which --threshold stops bisecting",
             .physical = false});
  return keys;
}

}  // namespace collapse
