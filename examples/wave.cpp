// A whole program: a pulse falls on a black hole, and three fields are read off at null infinity.
#include <cstdio>
#include <scriplus/scriplus.hpp>

using namespace scriplus::notation;

constexpr Field<"g"> g;
constexpr Field<"b"> b;
constexpr Field<"u"> u;
constexpr System waves = compose(Schwarzschild{.mass = 1}, Hyperboloidal{.mass = 1, .lead = 0},
                                 good(g),                        // box g = 0
                                 bad(b, d_T(g) * d_T(g)),        // box b = (d_T g)^2
                                 ugly<2>(u, psi(g) * psib(g)));  // box u = (4 / R) d_T u + ...

int main() {
  scriplus::Evolution<waves> run({.radial = 48, .lmax = 4, .inner_radius = 1.8});
  run.set(g, [](const scriplus::Event& e) { return gaussian(e.x, 0.3, 0.07) * e.Y(2, 2) / e.R; });
  for (auto& now : run.until(50, {.every = 5})) {
    std::printf("t = %2.0f   R g = %+.6f   b has %+.6f log R / R   R u = %+.0e\n", now.time(),
                now.at_scri(g).mode(2, 2), now.at_scri(logarithm(b)).mode(0, 0),
                now.at_scri(u).mode(0, 0));
  }
}
