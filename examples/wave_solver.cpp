// The wave of wave.cpp as a full solver, with keys, checkpoints, files and a report.
#include <scriplus/app.hpp>

using namespace scriplus::notation;
namespace app = scriplus::app;

constexpr Field<"g"> g;
constexpr Field<"b"> b;
constexpr Field<"u"> u;
constexpr System waves =
    compose(Schwarzschild{.mass = 1}, Hyperboloidal{.mass = 1, .lead = 0}, good(g),
            bad(b, d_T(g) * d_T(g)), ugly(u, Parameter("p", 2), psi(g) * psib(g)));

auto pulse(const scriplus::Event& e) { return gaussian(e.x, 0.3, 0.07) * e.Y(2, 2) / e.R; }

void observe(app::Run& run, app::Observations& row) {
  row.add("g", run.at_scri(g));
  row.add("radiated_energy", run.radiated(g));
}

int main(int argc, char** argv) {
  const app::Solver solver{.about = {.name = "wave_solver", .end = 100, .output_every = 0.5},
                           .equations = app::checked<waves>(),
                           .grid = {.inner_radius = 1.8},
                           .signal = {"g"},
                           .data = [](app::Run& run) { run.set(g, pulse); },
                           .observe = observe};
  return solver.run(argc, argv);
}
