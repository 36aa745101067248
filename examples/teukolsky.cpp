// Scalar, electromagnetic or gravitational waves on a Kerr black hole. A pulse makes it ring at its
// frequencies, and a packet from afar may come back with more energy than it had.
#include <scriplus/app.hpp>
#include <scriplus/app/fits/ringing.hpp>
#include <scriplus/systems/teukolsky/keys.hpp>

namespace app = scriplus::app;
namespace teukolsky = scriplus::teukolsky;
using app::Parameters, teukolsky::Chosen, teukolsky::field, teukolsky::multipoles;

// Calls a function with data.s as a constant, since each spin weight is a system of its own.
auto with_s(const Parameters& p, auto call) {
  if (p.integer("data.s") == 0) return call(std::integral_constant<int, 0>{});
  if (p.integer("data.s") == -1) return call(std::integral_constant<int, -1>{});
  return call(std::integral_constant<int, -2>{});
}

int main(int argc, char** argv) {
  const app::Default<double> end("150, or for a packet until the ringing has died down",
                                 [](const Parameters& p) { return Chosen(p).duration(); });
  const app::Default<double> every("1, or 0.5 for a packet of high frequency",
                                   [](const Parameters& p) { return Chosen(p).interval(); });
  const app::Solver solver{
      .about = {.name = "teukolsky", .time_unit = "M", .end = end, .output_every = every},
      .equations =
          [](const Parameters& p) {
            return with_s(p, [](auto s) { return app::checked<teukolsky::blended_system<s()>>(); });
          },
      .keys = Chosen::keys(),
      .suited_grid = [](const Parameters& p) { return Chosen(p).grid(); },
      .configure = [](scriplus::Grid& grid, scriplus::Settings& settings,
                      const Parameters& p) { Chosen(p).pace(grid, settings); },
      .data =
          [](app::Run& run, const Parameters& p) {
            with_s(p, [&](auto s) { run.set(field<s()>, Chosen(p).data()); });
          },
      .observe =
          [](app::Run& run, app::Observations& row, const Parameters& p) {
            with_s(p, [&](auto s) {
              row.add("psi", multipoles(run.at_scri(field<s()>)));
              if (!Chosen(p).packet()) return;
              const double horizon = teukolsky::horizon_radius(p.real("data.spin"));
              row.add("horizon", multipoles(run.at_radius(field<s()>, horizon)));
            });
          },
      .summarize =
          [](const app::TimeSeries& series, app::Summary& out, const Parameters& p) {
            const app::ModeSeries psi = series.modes("psi");
            if (Chosen(p).packet()) return Chosen(p).add_gain(out, series.modes("horizon"), psi);
            const int l = p.integer("data.l"), m = p.integer("data.m");
            const double prograde = m * p.real("data.spin");  // the sense of rotation to fit
            app::add_frequency(out, psi, l, m, prograde);
          }};
  return solver.run(argc, argv);
}
