// Scalar, electromagnetic or gravitational waves on a Kerr black hole ring at its frequencies.
#include <scriplus/app.hpp>
#include <scriplus/app/fits/ringing.hpp>
#include <scriplus/systems/teukolsky/data.hpp>

namespace app = scriplus::app;
namespace teukolsky = scriplus::teukolsky;
using app::between, app::integer_key, app::real_key, app::Parameters;
constexpr double fastest = teukolsky::largest_blended_spin;

// Calls a function with data.s as a constant, since each spin weight is a system of its own.
auto with_s(const Parameters& p, auto call) {
  if (p.integer("data.s") == 0) return call(std::integral_constant<int, 0>{});
  if (p.integer("data.s") == -1) return call(std::integral_constant<int, -1>{});
  return call(std::integral_constant<int, -2>{});
}

int main(int argc, char** argv) {
  const auto pulse = [](const Parameters& p) {
    return teukolsky::Pulse{p.integer("data.l"), p.integer("data.m")};
  };
  const app::Solver solver{
      .about = {.name = "teukolsky", .time_unit = "M", .end = 150, .output_every = 1},
      .equations =
          [](const Parameters& p) {
            return with_s(p, [](auto s) { return app::checked<teukolsky::blended_system<s()>>(); });
          },
      .keys = {integer_key("data.s", -2, between(-2, 0), "Spin weight of the field"),
               integer_key("data.l", app::degree_for_order(), between(0, 12), "l of the pulse"),
               integer_key("data.m", app::order_for_degree(), between(-12, 12), "m of the pulse"),
               real_key("data.spin", 0.7, between(-fastest, fastest), "a / M", "spin"),
               app::Key<double>{.name = "gauge.blend",
                                .fallback = teukolsky::blend.value(),
                                .range = between(0, 6),
                                .help = "The radius within which the azimuth is the ingoing one",
                                .parameter = "blend",
                                .formerly = 0}},
      .suited_grid =
          [&](const Parameters& p) {
            return teukolsky::grid(p.real("data.spin"), pulse(p), p.real("gauge.blend"));
          },
      .configure = [](scriplus::Grid&, scriplus::Settings& settings) { settings.courant *= 0.6; },
      .data =
          [&](app::Run& run, const Parameters& p) {
            with_s(p,
                   [&](auto s) { run.set(teukolsky::field<s()>, teukolsky::data(s, pulse(p))); });
          },
      .observe =
          [](app::Run& run, app::Observations& row, const Parameters& p) {
            with_s(p, [&](auto s) {
              row.add("psi", teukolsky::multipoles(run.at_scri(teukolsky::field<s()>)));
            });
          },
      .summarize =
          [](const app::TimeSeries& series, app::Summary& out, const Parameters& p) {
            const int l = p.integer("data.l"), m = p.integer("data.m");
            const double prograde = m * p.real("data.spin");  // the sense of rotation to fit
            app::add_frequency(out, series.modes("psi"), l, m, prograde);
          }};
  return solver.run(argc, argv);
}
