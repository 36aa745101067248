// The good-bad-ugly model on flat space, outside a sphere through which exact solutions enter.
#include <iomanip>
#include <ostream>

#include "gbu/comparison.hpp"
#include "gbu/report.hpp"
#include "gbu/separable.hpp"
#include "scriplus/app.hpp"
#include "scriplus/systems/model/equations.hpp"
#include "scriplus/systems/model/exact_solutions.hpp"

namespace {

using namespace scriplus;
using app::between, app::Parameters;
using model::b, model::f, model::g, model::u;

constexpr Hyperboloidal round_slices{.n = {"n", 2}, .lead = {"lead", 1}};
// The tilt dies away towards scri, so t is the retarded time there for all slices.
constexpr Tilted tilted_slices{round_slices, Parameter("tilt", 0.25) * n_z / R};
constexpr System plain = model::equations(Minkowski{}, round_slices);
constexpr System driven = model::driven_equations(Minkowski{}, round_slices);

bool is_tilted(const Parameters& p) { return p.real("map.tilt") != 0; }

// The tilted systems are composed when they are asked for, and interpreted.
const System& system_of(const Parameters& p) {
  const bool driver = p.boolean("gauge.driver");
  if (!is_tilted(p)) return driver ? driven : plain;
  static const System tilted = driver ? model::driven_equations(Minkowski{}, tilted_slices)
                                      : model::equations(Minkowski{}, tilted_slices);
  return tilted;
}

Compiled<double> equations(const Parameters& p) {
  static_assert(well_posed<plain> && well_posed<driven>);
  if (is_tilted(p)) return interpret(system_of(p));
  return p.boolean("gauge.driver") ? compile<driven>() : compile<plain>();
}

Settings settings(const Parameters& p) {
  Settings result = app::settings_from(p);
  const double n = p.real("map.n");
  const double inner_radius = p.real("grid.inner_radius");
  if (n < 1.04) {
    throw std::invalid_argument(
        "map.n is so near 1 that R = x^(-1 / (n - 1)) overflows near scri. Choose at least 1.04.");
  }
  result.parameters["p"] = p.real("gauge.p");
  result.parameters["n"] = n;
  result.parameters["lead"] = std::pow(inner_radius, n - 1);  // light crosses the grid in t = 1
  result.signal = {"g"};
  result.also_resolve = {"u"};
  if (p.integer("data.l") == 0) result.also_resolve.emplace_back("b");  // it is then smooth at scri
  result.keep.inner_radius = true;
  if (is_tilted(p)) result.parameters["tilt"] = p.real("map.tilt") * inner_radius;
  return result;
}

app::Described described(const Parameters& p) {
  return {.system = &system_of(p),
          .parameters = settings(p).parameters,
          .inner_radius = p.real("grid.inner_radius")};
}

// The signals of all l have the same norm.
model::OutgoingWave good_wave(const Parameters& p) {
  const int l = p.integer("data.l");
  const int m = p.integer("data.m");
  if (std::abs(m) > l) throw std::invalid_argument("data.m must lie between -data.l and data.l.");
  if (l > p.integer("grid.lmax")) throw std::invalid_argument("grid.lmax must be at least data.l.");
  if (m != 0 && p.boolean("grid.axisymmetric")) {
    throw std::invalid_argument("an axisymmetric grid needs data.m = 0.");
  }
  long double amplitude = p.real("data.amplitude");
  for (int k = 1; k <= l; ++k) amplitude /= std::sqrt(2.0L * k - 1);
  return {.l = l, .m = m, .pulse = {.amplitude = amplitude}};
}

class Model : public app::Evolving<> {
 public:
  explicit Model(const Parameters& p)
      : Evolving(equations(p), app::grid_from(p), settings(p)),
        p_(p),
        has_driver_(p.boolean("gauge.driver")),
        good_(good_wave(p)),
        ugly_{.l = good_.l,
              .m = good_.m,
              .p = p.real("gauge.p"),
              .amplitude = p.real("data.amplitude")},
        comparison_(run) {
    impose(g, gbu::Separable(good_));
    impose(u, gbu::Separable(ugly_));
    // The pulse has yet to enter, so for l > 0 the fields that it drives can start at zero.
    if (good_.l > 0) return;
    model::Pulse pulse = good_.pulse;
    pulse.amplitude *= Event{}.Y(0, 0);
    if (has_driver_) {
      const auto driver = [pulse](const Event& e) { return -pulse.energy(e.retarded) / e.R; };
      bad_ = [driver, p = ugly_.p](const Event& e) { return driver(e) / (2 * p); };
      impose(f, driver);
    } else {
      bad_ = model::BadWave{pulse};
    }
    impose(b, bad_);
  }

  void observe(app::Observations& row) override {
    std::vector errors{comparison_.error(g, good_), comparison_.error(u, ugly_)};
    // Without the driver R b is infinite at a node on scri.
    if (bad_) errors.push_back(comparison_.error(b, bad_, !has_driver_ && run.x(0) == 0 ? 1 : 0));
    row.add("energy", run.energy(g).energy);
    row.add("radiated_energy", run.radiated(g));
    row.add("entered_energy", run.entered(g));
    row.add("signal", run.at_scri(g).mode(good_.l, good_.m));
    row.add("bad_finite", mean(run.at_scri(b)));
    row.add("bad_logarithm", has_driver_ ? 0 : mean(run.at_scri(logarithm(b))));
    row.add("reduction_constraint", run.reduction_constraint());
    row.add("error", std::ranges::max(errors));
    row.add("error_good", errors[0]);
    row.add("error_ugly", errors[1]);
    if (bad_) row.add("error_bad", errors[2]);
  }

  std::vector<double> profile() override {
    const auto modes = run.coefficients(R * g);
    const int mode = run.collocation().sphere().index(good_.l, good_.m);
    return gbu::radial_axis(p_).sample(run, std::span(&modes(0, mode, 0), run.radii()));
  }
  app::Figures figures(const app::TimeSeries& series) const override {
    return gbu::figures(series, p_);
  }

  void summarize(const app::TimeSeries& series, app::Summary& summary) const override {
    std::ostream& out = summary.text;
    const auto last = [&](const char* name) { return series.numbers(name).back(); };
    out << std::setprecision(2);
    for (const std::string kind : {"good", "bad", "ugly"}) {
      out << std::left << std::setw(26) << "Largest error, " + kind;
      if (series.has("error_" + kind)) {
        out << std::ranges::max(series.numbers("error_" + kind)) << '\n';
      } else {
        out << "not measured: only data.l=0 has an exact solution\n";
      }
    }
    const double radiated = last("radiated_energy");
    summary.add_balance("Energy balance error     ", gbu::held_energy(series),
                        series.numbers("radiated_energy"));
    out << std::setprecision(10) << "Radiated energy           " << radiated << '\n';
    if (has_driver_) {
      out << "R b at scri, mean         " << last("bad_finite") << ", with no logarithm\n";
    } else {
      out << "log R in R b, mean        " << last("bad_logarithm") << " (the radiation gives "
          << -radiated / (8 * std::numbers::pi) << ")\n";
    }
  }

 private:
  static double mean(const Modes<double>& modes) {
    return modes.mode(0, 0) / std::sqrt(4 * std::numbers::pi);
  }
  void impose(AnyField auto field, const Profile& exact) {
    run.set_inflow(field, exact);  // first, as it tells error control how large the wave will be
    run.set(field, exact);
  }

  Parameters p_;
  bool has_driver_;
  model::OutgoingWave good_;
  model::RationalWave ugly_;
  Profile bad_;  // empty if it is not known
  gbu::Comparison<double> comparison_;
};

app::Keys keys() {
  constexpr int highest_l = 8;
  app::Keys keys;
  keys.integer({.name = "data.l",
                .fallback = app::degree_for_order(),
                .range = between(0, highest_l),
                .help = "l of the good and the ugly wave"});
  keys.integer({.name = "data.m",
                .fallback = app::order_for_degree(),
                .range = between(-highest_l, highest_l),
                .help = "Their m: cos(m phi), or sin(|m| phi) if negative"});
  keys.real({.name = "data.amplitude",
             .fallback = 1,
             .range = between(-1e6, 1e6),
             .help = "Their strength; the bad field goes with its square"});
  keys.real({.name = "gauge.p",
             .fallback = model::p.value(),
             .range = between(1, 16),
             .help = "The p of the ugly field and of the driver"});
  keys.boolean({.name = "gauge.driver",
                .fallback = false,
                .help = "Add the driver that removes the bad field's logarithm"});
  keys.real({.name = "map.n",
             .fallback = 2,
             .range = app::above(1).at_most(2),
             .help = "dR/dx grows like R^n"});
  keys.real({.name = "map.tilt",
             .fallback = 0,
             .range = between(-0.5, 0.5),
             .help = "The height gains tilt cos(theta) grid.inner_radius / R"});
  app::add_grid_keys(
      keys, {.lmax = app::Default<int>("", [](const Parameters& p) { return p.integer("data.l"); })
                         .automatic(),
             .inner_radius = 1,
             .inner_radii = between(1, 100)});
  return keys;
}

app::Demand demand(const Parameters& p) {
  constexpr int fields = 4;  // the fourth is the logarithm or the driver
  app::Demand result = app::grid_demand(p, fields, 16);
  result.columns = 12;
  return result;
}

}  // namespace

int main(int argc, char** argv) {
  const app::Program program{
      .about = {.name = "gbu",
                .purpose = "The good-bad-ugly model, against exact solutions",
                .end = 10,
                .output_every = 0.25},
      .keys = keys(),
      .simulation = [](const Parameters& p) { return std::make_unique<Model>(p); },
      .described = described,
      .demand = demand};
  return program.run(argc, argv);
}
