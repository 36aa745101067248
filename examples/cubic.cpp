// The focusing cubic wave equation on flat space, through a regular origin. A small pulse
// disperses, and leaves a tail at null infinity that falls like 1/t for l = 0, and 1/t^2 for l = 1.
#include <scriplus/app.hpp>

using namespace scriplus::notation;
namespace app = scriplus::app;
using app::between, app::integer_key, app::real_key, app::Parameters;

constexpr Field<"u"> u;
constexpr System cubic = compose(Minkowski{}, RegularOrigin{.width = 4}, good(u, -pow(u, 3)));

app::Keys keys() {
  const auto order = [](const Parameters& p) { return std::abs(p.integer("data.m")); };
  return {
      integer_key("data.l", {"|data.m|", order}, between(0, 4), "l of the pulse"),
      integer_key("data.m", 0, between(-4, 4), "Its m: cos(m phi), or sin(|m| phi) if negative"),
      real_key("data.amplitude", 2, between(-100, 100), "Its strength; a large one blows up")};
}

void data(app::Run& run, const Parameters& p) {
  const int l = p.integer("data.l"), m = p.integer("data.m");
  if (std::abs(m) > l) throw std::invalid_argument("data.m must lie between -data.l and data.l.");
  run.set(u, [l, m, amplitude = p.real("data.amplitude")](const scriplus::Event& e) {
    return amplitude * pow(e.R / 2, l) * gaussian(e.R, 0, 2) * e.Y(l, m);
  });
}

void observe(app::Run& run, app::Observations& row) { row.add("u", run.at_scri(u)); }

void summarize(const app::TimeSeries& series, app::Summary& summary, const Parameters& p) {
  app::add_tail(summary, series.modes("u"), p.integer("data.l"), p.integer("data.m"));
}

int main(int argc, char** argv) {
  const auto has_no_m = [](const Parameters& p) { return p.integer("data.m") == 0; };
  const app::Solver solver{.about = {.name = "cubic",
                                     .purpose = "The tail of box u = -u^3",
                                     .end = 150,
                                     .output_every = 0.5},
                           .equations = app::checked<cubic>(),
                           .keys = keys(),
                           .grid = {.axisymmetric = {"true if data.m = 0", has_no_m},
                                    .inner_radius = 0,
                                    .tolerance = 1e-7},
                           .data = data,
                           .observe = observe,
                           .summarize = summarize,
                           .amplitude = {"data.amplitude"}};
  return solver.run(argc, argv);
}
