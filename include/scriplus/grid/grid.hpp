// What a user chooses about a run: the grid, and the settings that are not part of it.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "scriplus/grid/ranks.hpp"
#include "scriplus/spectral/subdomain.hpp"

namespace scriplus {

enum class InnerBoundary {
  automatic,  // whichever of the two the background makes it
  excision,   // everything leaves through it; the run stops if that ceases to be so
  inflow,     // the incoming characteristic fields take data, which are zero unless set
  open  // no condition and no check, for a caller who moves the edge outwards faster than light
};

struct Grid {
  int radial = 32;  // points in all
  int lmax = 4;
  bool axisymmetric = false;  // keep m = 0 alone
  double inner_radius = 1;    // 0 for a map that includes the origin
  InnerBoundary inner = InnerBoundary::automatic;
  Scheme scheme = Scheme::gauss;
  int subdomains = 1;                // of equal length in x, unless `interfaces` is given
  std::vector<double> interfaces{};  // the radii at which subdomains meet
  // The outermost Gauss nodes belong to the weight x^alpha. That moves them off scri, where the
  // terms in p are stiff. The default is 3 for a single domain that nothing enters, and otherwise
  // 0.
  std::optional<double> alpha{};
  int order = 6;             // of finite differences
  double dissipation = 0.1;  // with finite differences
};

enum class Integrator {
  automatic,    // exponential around an excised hole, where that allows a longer step
  runge_kutta,  // the classical method of fourth order
  exponential   // the same, but exact for the linear part of the outgoing transport
};

struct Settings {
  std::map<std::string, double> parameters{};  // by name; the others keep their defaults
  double courant = 1;    // the time step over the one that the library chooses
  double time_step = 0;  // if positive, the largest step, stable or not
  int threads = 0;       // 0 leaves it to OpenMP
  Integrator integrator = Integrator::automatic;
  Ranks ranks{};
};

}  // namespace scriplus
