// Evolves a spherical wave that leaves through scri, and prints its signal there.
#include <cstdio>
#include <scriplus/scriplus.hpp>

using namespace scriplus;

constexpr Field<"g"> g;
constexpr System wave = compose(Minkowski{}, Hyperboloidal{}, good(g));

int main() {
  const Profile exact = [](const Event& e) { return gaussian(e.retarded, 0, 2) * e.Y(0, 0) / e.R; };
  Evolution<wave> run({.radial = 13, .lmax = 0}, {.threads = 1});
  run.set(g, exact);
  run.set_inflow(g, exact);
  for (auto& now : run.until(1, {.every = 0.5})) {
    std::printf("%g %.12f\n", now.time(), now.at_scri(g).mode(0, 0));
  }
}
