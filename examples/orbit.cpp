// A scalar charge orbits a black hole, and radiates to null infinity and through the horizon.
#include <scriplus/app.hpp>
#include <scriplus/systems/scalar/point_charge.hpp>

using namespace scriplus::notation;
namespace app = scriplus::app;
namespace scalar = scriplus::scalar;
using app::between, app::real_key, app::Parameters;

constexpr Field<"Phi"> Phi;
constexpr Prescribed<"rho"> rho;
constexpr System wave = compose(Schwarzschild{}, Hyperboloidal{.mass = 1, .lead = 0},
                                good(Phi, -4 * std::numbers::pi * rho));

auto orbit(const Parameters& p) { return scalar::Geodesic(p.real("data.p"), p.real("data.e")); }
double end(const Parameters& p) {
  return orbit(p).period() * (2 + std::ceil(160 / orbit(p).period()));
}
double every(const Parameters& p) { return orbit(p).period() / (p.real("data.e") == 0 ? 16 : 64); }

void observe(app::Run& run, app::Observations& row) {
  const scalar::Flux flux = scalar::flux(run, Phi);
  row.add("Phi", run.at_scri(Phi));
  row.add("flux", flux.total());
  row.add("horizon_flux", flux.horizon);
  row.add("highest_flux", flux.highest);
}

void summarize(const app::TimeSeries& series, app::Summary& out, const Parameters& p) {
  const double now = series.times().back(), period = orbit(p).period();
  const double flux = app::add_mean(out, series, "flux", period).value_or(HUGE_VAL);
  if (app::mean(series, "highest_flux", now - period, now) > 1e-3 * flux)
    out.warnings.emplace_back("the highest l holds over 1e-3 of the flux; raise grid.lmax");
}

int main(int argc, char** argv) {
  const app::Solver solver{
      .about = {.name = "orbit",
                .time_unit = "M",
                .end = {"two periods after t = 160", end},
                .output_every = {"1/16 of a circle, or 1/64 of a radial period", every}},
      .equations = app::checked<wave>(),
      .keys = {real_key("data.p", 10, between(5, 50), "The orbit is R = p M / (1 + e cos chi)"),
               real_key("data.e", 0, between(0, 0.5), "Its eccentricity")},
      .suited_grid = [](const Parameters& p) { return scalar::grid(orbit(p)); },
      .configure =
          [](scriplus::Grid&, scriplus::Settings& settings, const Parameters& p) {
            if (p.text("time.integrator") != "automatic") return;
            settings.integrator = scriplus::Integrator::implicit;
            settings.time_step = 8 * settings.courant;  // such steps need only follow the orbit
          },
      .data =
          [](app::Run& run, const Parameters& p) {
            run.prescribe(rho, scalar::PointCharge{orbit(p), p.integer("grid.lmax")});
          },
      .observe = observe,
      .summarize = summarize};
  return solver.run(argc, argv);
}
