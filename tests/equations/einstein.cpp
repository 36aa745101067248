// The checks on Einstein's equations. The sources of their kernels make them at compile time too.
#include <doctest/doctest.h>

#include "equations/systems.hpp"
#include "larger.hpp"
#include "scriplus/report/describe.hpp"
#include "scriplus/systems/einstein/equations.hpp"

namespace einstein_tests {
namespace {

using namespace scriplus;
using namespace scriplus::detail;
using einstein::PaperGauge;
using einstein::SettlingGauge;
using einstein::UglyAddition;
using testing::arbitrary;
using testing::holds;

template <class Gauge, class Slices = Hyperboloidal>
std::unique_ptr<System> vacuum(const Gauge& gauge, const UglyAddition& addition = {},
                               const Slices& map = einstein::slices) {
  return std::unique_ptr<System>(new System(einstein::equations(gauge, addition, map)));
}

std::string kinds(const System& system, const ParameterValues& parameters) {
  const auto analysis = std::make_unique<Analysis>(system, parameter_values(system, parameters));
  std::string text;
  for (int f = 0; f < analysis->reduction.fields(); ++f) {
    const Asymptotics derived = analysis->falloff().derived[f];
    text += Message::of(f > 0 ? ", " : "", system.detail.fields[f].name.view(), " ",
                        name_of(derived.kind), " ", derived.p)
                .view();
  }
  return text;
}

struct IdleDriver : SettlingGauge {
  static constexpr auto driver() { return ordinary(einstein::F1, 0); }
};

// The largest difference between the rates at x and their limits, on a state that is linear in x
// and obeys the conditions at scri.
double distance_from_limits(Analysis& analysis, Wide x, unsigned seed) {
  Reduction& r = analysis.reduction;
  std::vector<Expr> conditions = symbolic_state(r, Sort::state);
  for (Expr& plane : conditions) plane = analysis.falloff().on_solutions(plane);
  const auto free = [&](Symbol s) -> Wide {
    return (on(s.sort) & on_grid) != 0 ? arbitrary(s, seed) / 2
                                       : at({x, 1 / x}, analysis.parameters)(s);
  };
  const std::vector<Wide> at_scri = WideEvaluator(r.graph, conditions)(free);
  const auto state = [&](Wide distance) {
    return [&, distance](Symbol s) {
      return s.sort == Sort::state ? at_scri[s.index] + distance * free({Sort::slope, s.index})
                                   : free(s);
    };
  };
  const std::vector<Wide> limits =
      WideEvaluator(r.graph, analysis.scri.limits(analysis.rates_near_scri()))(state(0));
  const std::vector<Wide> rates = WideEvaluator(r.graph, r.rates())(state(x));
  double largest = 0;
  for (std::size_t k = 0; k < rates.size(); ++k) {
    const double difference = std::abs(static_cast<double>(rates[k] - limits[k]));
    largest = testing::larger(largest, difference);
  }
  return largest;
}

}  // namespace

TEST_CASE("Einstein's equations pass every check in both gauges, with the expected kinds") {
  const auto paper = vacuum(PaperGauge{}), settling = vacuum(SettlingGauge{});
  for (const double p : {1.0, 2.5, 5.0, 7.0}) {
    CHECK(objection(*paper, {{"p", p}, {"q", 4}}) == "");
    CHECK(objection(*settling, {{"p", p}, {"q", 4}}) == "");
  }
  // Fields with spin count twice: two good fields, eight ugly ones and the driver.
  CHECK(kinds(*paper, {{"p", 7}, {"q", 4}}) ==
        "C+ ugly 7, C- ugly 7, E ugly 7, rho ugly 4, F1 driver 7, C+_A ugly 7, C-_A ugly 7, J good "
        "0");
  CHECK(kinds(*settling, {{"p", 7}, {"q", 4}}) ==
        "C+ ugly 7, C- good 0, E good 0, rho ugly 4, F1 driver 0, C+_A ugly 7, C-_A good 0, J good "
        "0");
  CHECK(Layout(paper->detail).planes() == 55);
  CHECK(Layout(settling->detail).planes() == 51);
}

TEST_CASE("they pass with the areal radius as coordinate") {
  CHECK(objection(*vacuum(PaperGauge{}, {}, Areal{einstein::slices})) == "");
  CHECK(objection(*vacuum(SettlingGauge{}, {}, Areal{einstein::slices})) == "");
}

TEST_CASE("each term in p, and the driver's source, is needed") {
  const auto fails_for = [](const std::unique_ptr<System>& system, const std::string& reason) {
    const std::string found = objection(*system);
    CHECK_MESSAGE(found.starts_with("field " + reason), "wanted '", reason, "', found '", found,
                  "'");
  };
  const std::string is_good = ": it is declared ugly with p = 5, but its equation has p = 0";
  for (const auto& [term, reason] : {std::pair{&PaperGauge::p_E, "E" + is_good},
                                     {&PaperGauge::p_C, "C-" + is_good},
                                     {&PaperGauge::p_A, "C-_A" + is_good},
                                     {&PaperGauge::strength, "C-: its source is no stratified"}}) {
    PaperGauge gauge;
    gauge.*term = 0;
    fails_for(vacuum(gauge), reason);
  }
  for (const auto& [term, reason] : {std::pair{&UglyAddition::p_C, "C+" + is_good},
                                     {&UglyAddition::p_A, "C+_A" + is_good},
                                     {&UglyAddition::p_R, "rho" + is_good}}) {
    UglyAddition addition;
    addition.*term = 0;
    fails_for(vacuum(PaperGauge{}, addition), reason);
    fails_for(vacuum(SettlingGauge{}, addition), reason);
  }
  fails_for(vacuum(IdleDriver{}), "C-: its source is no stratified");
}

TEST_CASE("the interior rates tend to the limits at scri, like x") {
  for (const auto& system : {vacuum(PaperGauge{}), vacuum(SettlingGauge{}),
                             vacuum(SettlingGauge{}, {}, Areal{einstein::slices})}) {
    const auto analysis = std::make_unique<Analysis>(*system);
    for (unsigned seed = 0; seed < 3; ++seed) {
      const double near = distance_from_limits(*analysis, 1e-6, seed);
      const double nearer = distance_from_limits(*analysis, 1e-9, seed);
      CHECK(nearer < 1e-7);
      CHECK(near / nearer == doctest::Approx(1000).epsilon(0.01));
    }
  }
}

TEST_CASE("for any state, the symmetrizer is positive exactly where its margins are") {
  const auto system = vacuum(PaperGauge{});
  for (const Transport transport : {Transport::timelike, Transport::along_T}) {
    const auto r = std::make_unique<Reduction>(system->detail, transport);
    const auto unit = [](int k) {
      const auto is = [k](int j) { return Complex{k == j ? 1.0 : 0.0}; };
      return Local{is(0), is(1), is(2), {is(3), is(4)}};
    };
    std::vector<Expr> entries;
    for (int k = 0; k < 25; ++k) entries.push_back(symmetrizer(*r, unit(k / 5), unit(k % 5)));
    WideEvaluator matrix(r->graph, entries), margins(r->graph, positivity_margins(*r, r->t));
    const std::vector<double> parameters = default_parameters(system->detail);
    int positives = 0;
    for (unsigned seed = 0; seed < 400; ++seed) {
      const Wide x = 0.35 + 0.3 * arbitrary({Sort::coordinate}, seed);
      const auto state = [&](Symbol s) -> Wide {
        return s.sort == Sort::state ? 1.5 * arbitrary(s, seed) : at({x, 1 / x}, parameters)(s);
      };
      std::vector<Wide> H = matrix(state);
      bool positive = true;
      for (int k = 0; k < 5 && (positive = H[6 * k] > 0); ++k) {
        for (int i = k + 1; i < 5; ++i) {
          for (int j = 4; j >= k; --j) H[5 * i + j] -= H[5 * i + k] * H[5 * k + j] / H[6 * k];
        }
      }
      CHECK(positive == std::ranges::all_of(margins(state), [](Wide m) { return m > 0; }));
      positives += positive ? 1 : 0;
    }
    CHECK((positives > 40 && positives < 360));
  }
}

TEST_CASE("the paper's symmetrizer of all 55 variables fails at the horizon") {
  const auto system = vacuum(PaperGauge{});
  for (const bool compactified : {false, true}) {
    const Symmetrizer ours = symmetrizer(*system, {Transport::timelike, compactified});
    CHECK((ours.symmetric && ours.positive));
    const Symmetrizer paper = symmetrizer(*system, {Transport::along_T, compactified});
    CHECK((paper.symmetric && !paper.positive));
    CHECK(paper.fails_at == doctest::Approx(2).epsilon(1e-9));
  }
}

TEST_CASE("the settling driver has a symmetrizer, which needs the angular reduction constraints") {
  const auto system = vacuum(SettlingGauge{});
  const auto r = std::make_unique<Reduction>(system->detail);
  const int driver = find_name(system->detail.fields, "F1");
  CHECK(gradient_users(*r)[driver] >= 0);
  CHECK(check_ordinary_fields(*r).empty());
  // Any P, Q and A, whether or not they are the derivatives of something.
  const std::vector<Expr> free = symbolic_state(*r, Sort::state, 1);
  const std::vector<Expr> v = r->planes([&](int f) {
    Local u = field_of(*r, f, free);
    u.U = {};
    return u;
  });
  const std::array defect = prolongation_defect(*r, r->layout.shape(driver, Role::U).first,
                                                arbitrary_wavevector(r->graph), v);
  CHECK_FALSE(defect[1].is_zero());
  CHECK_FALSE(defect[2].is_zero());
}

TEST_CASE("the report names Einstein's sources, and gives the driver's condition at scri") {
  const std::string text = describe(*vacuum(PaperGauge{}), Format::text, {{"p", 3}});
  CHECK(holds(text, "g^ab d_a d_b J.1 = S[J.1]\n"));
  CHECK(holds(text, "C+_A: ugly, p = 3, spin 1; first logarithm at order 3 in 1/R."));
  CHECK(holds(text, "Q[F1] = -Q[J.1]^2 / 2 - Q[J.2]^2 / 2\n"));
  CHECK(holds(text, "psi(t) = 8 x^2 / (1 + 2 x) - x (1 + 4 x) U[C+]\n"));
  CHECK(text.size() < 30000);
}

}  // namespace einstein_tests
