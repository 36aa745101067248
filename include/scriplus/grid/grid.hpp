// What a user chooses about a run: the grid, and the settings that are not part of it.
#pragma once

#include <functional>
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
  // One for each subdomain, from the inside outwards. The highest must be `lmax`.
  std::vector<int> subdomain_lmax{};
};

enum class Integrator {
  automatic,    // whichever allows a much longer step; implicit only under a tolerance
  runge_kutta,  // the classical method of fourth order
  exponential,  // of fourth order too, and exact for the linear part of the outgoing transport
  implicit      // Radau collocation of order 15, for equations that do not depend on angle
};

enum class Symmetries {
  automatic,  // no work is done on what the symmetries of the state and the equations determine
  none
};

struct Settings {
  // What a tolerance must leave as the grid and these settings give it. Where nothing is said, it
  // keeps what differs from the default. What it does not keep is only its first guess.
  struct Keep {
    std::optional<bool> radial{}, subdomains{}, lmax{}, inner_radius{}, time_step{};
  };
  // Subdomains that keep their number of points, and are halved and merged. That suits a solution
  // which shrinks by many powers of ten, as in a collapse.
  struct Halving {
    double tail = 1e-8;                       // a subdomain with a larger spectral tail is halved
    double finest = 0.01;                     // unless it is narrower than this part of its radius
    double unit = 1;                          // of the rescaled fields
    std::map<std::string, double> smaller{};  // by field: the part of that unit which it has
    // The subdomain at scri never grows beyond its first size, and is halved for its own tail
    // alone. That suits a gauge which keeps a thin layer there, where each halving shows in the
    // Bondi mass.
    bool spares_scri = false;
  };

  std::map<std::string, double> parameters{};  // by name; the others keep their defaults
  double courant = 1;    // the time step over the one that the library chooses
  double time_step = 0;  // if positive, the largest step, stable or not
  int threads = 0;       // the most; 0 for the cores that the process may count on
  Integrator integrator = Integrator::automatic;
  Ranks ranks{};

  // If positive, the error allowed in the signal at scri, over its peak. The run then chooses its
  // grid and its steps, and estimates its error.
  double tolerance = 0;
  Keep keep{};
  bool estimate_error = false;              // also without a tolerance
  std::vector<std::string> signal{};        // the fields that make the signal; all of them if empty
  std::vector<std::string> also_resolve{};  // beside the signal and the fields that act on it
  std::optional<Halving> halving{};
  // It gets each warning once. If it is empty, they go to standard error.
  std::function<void(const std::string&)> on_warning{};
  Symmetries symmetry = Symmetries::automatic;
  // Whether each of the ranks holds only some of the radii. All must then make every call together.
  bool decompose = false;
};

}  // namespace scriplus
