// The names that a fragment of the manual takes for granted.
#pragma once

#include <iostream>
#include <scriplus/scriplus.hpp>
#include <scriplus/systems/einstein/black_hole.hpp>
#include <scriplus/systems/einstein/collapse/collapse.hpp>
#include <scriplus/systems/einstein/collapse/spherical_collapse.hpp>
#include <scriplus/systems/einstein/scalar.hpp>

namespace context {

// What the manual teaches, and what the manual of release 0.1.0 taught.
namespace manual {
using namespace scriplus::notation;
using namespace scriplus::notation::coordinates;
namespace einstein = scriplus::einstein;
}  // namespace manual
namespace released {
using namespace scriplus;
}  // namespace released

inline constexpr scriplus::Field<"g"> g;
inline constexpr scriplus::Field<"b"> b;
inline constexpr scriplus::Field<"u"> u;
inline constexpr scriplus::Field<"v", 1> v;
inline constexpr scriplus::Parameter p{"p", 3};
inline constexpr scriplus::System model =
    compose(scriplus::Minkowski{}, scriplus::Hyperboloidal{}, good(g), ugly(u, p));

inline scriplus::einstein::BlackHole<> hole(scriplus::compile<scriplus::einstein::vacuum<>>(),
                                            {.radial = 8, .lmax = 2, .inner_radius = 1.8}, {});

inline const std::vector<double> times = [] {
  std::vector<double> result(100);
  std::iota(result.begin(), result.end(), 0);
  return result;
}();
inline const std::vector<std::complex<double>> h_22 = [] {
  std::vector<std::complex<double>> result;
  for (const double t : times) result.emplace_back(std::exp(-0.089 * t) * std::cos(0.374 * t));
  return result;
}();

inline void require_accepted(const scriplus::System& system) {
  if (const std::string why = objection(system); !why.empty()) throw std::logic_error(why);
}

}  // namespace context
