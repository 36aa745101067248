// What the checks accept, refuse and derive for small systems.
#include <doctest/doctest.h>

#include "equations/systems.hpp"
#include "scriplus/equations/position.hpp"

namespace checks_tests {
namespace {

using namespace scriplus;
using testing::flat;
using testing::holds;
using testing::made;

constexpr Field<"g"> g;
constexpr Field<"h"> h;
constexpr Field<"b"> b;
constexpr Field<"u"> u;
constexpr Field<"f"> f;
constexpr Field<"e"> e;
constexpr Field<"v", 1> v;
constexpr double infinity = std::numeric_limits<double>::infinity();

constexpr auto model = compose(Minkowski{}, Hyperboloidal{}, good(g, psi(g) * psib(g)),
                               bad(b, d_T(g) * d_T(g)), ugly<3>(u));
static_assert(well_posed<model> && accepted<model>);
static_assert(asymptotics<model>(g).kind == Kind::good && first_logarithm<model>(g) == infinity);
static_assert(asymptotics<model>(b).kind == Kind::bad && first_logarithm<model>(b) == 0);
static_assert(asymptotics<model>(u).kind == Kind::ugly && asymptotics<model>(u).p == 3);
static_assert(first_logarithm<model>(u) == 3);

constexpr auto blows_up = compose(Minkowski{}, Hyperboloidal{}, good(g, d_T(g) * d_T(g)));
static_assert(!accepted<blows_up>);

constexpr Parameter mass{"M", 1};
constexpr auto hole = compose(Schwarzschild{mass}, Hyperboloidal{2, mass, 0}, good(g));
static_assert(symmetrizer(hole).positive && !symmetrizer(hole, {Transport::along_T}).positive);
static_assert(characteristic_speeds(hole, 1.9).outgoing < 0);

void accepts(const std::unique_ptr<System>& system) { CHECK(objection(*system) == ""); }

void refuses(const std::unique_ptr<System>& system, std::string_view reason) {
  const std::string found = objection(*system);
  CHECK_MESSAGE(holds(found, reason), "wanted '", reason, "', found '", found, "'");
}

std::vector<double> logarithms(const std::unique_ptr<System>& system) {
  accepts(system);
  const auto analysis = std::make_unique<detail::Analysis>(*system);
  return detail::logarithm_orders(analysis->reduction, analysis->falloff());
}

}  // namespace

TEST_CASE("null forms pass, also those that fall off only after a cancellation") {
  accepts(flat(good(g, d_T(g) * d_T(g) - d_R(g) * d_R(g) - dot(D(g), D(g)) / (R * R))));
  accepts(flat(good(g, g * g * g), good(v, psi(g) * psib(v) + D(g) / (R * R * R))));
  accepts(flat(good(g, d_T(u) * d_T(g)), ugly<2>(u, g * d_T(u))));
  accepts(flat(good(g, (exp(g) - 1 - g - g * g / 2) + exp(-R) * d_T(g))));
  accepts(flat(good(g, pow(g * g, 1.75) * g)));
  accepts(flat(good(g, pow(R, Parameter{"k", 0}) * g * g * g)));
  accepts(flat(good(g, term([](Scope& s) { return step(5 - s.radius()); }) * g)));
  accepts(flat(ugly(u, 2.5, box_p(2.5, u) == 0), ordinary(f, 1 / weight)));
  // The driver's slow source cancels that of the second field.
  accepts(flat(good(g), good(h, d_T(g) * d_T(g) + d_T(f) / R), driver(f, 2, 4 * d_T(g) * d_T(g))));
  accepts(flat(good(g), good(h, d_T(g) * d_T(g) + d_T(f) / R), ordinary(f, -R * d_T(g) * d_T(g))));
}

TEST_CASE("slow sources fail, however they are written") {
  const std::string_view slow = "field g: its source is no stratified null form";
  refuses(flat(good(g, g * g)), slow);
  refuses(flat(good(g, g * d_T(g))), slow);
  refuses(flat(good(g, d_T(g) * d_T(g) - (1 + 1e-12) * d_R(g) * d_R(g))), slow);
  refuses(flat(good(g, dot(D(g), D(g)))), slow);
  refuses(flat(good(g, exp(log(R)) * g * g * g)), slow);
  refuses(flat(good(h), good(g, d_T(h) * d_T(h) + d_T(f) / R), driver(f, 2, 3 * d_T(h) * d_T(h))),
          slow);
  refuses(flat(good(g, exp(2 * R) * exp(-R) * pow(g, 6))),
          "field g: its source cannot be expanded");
  refuses(flat(good(g, pow(R, 0.75) * d_T(u) * d_T(g)), ugly(u, 0.5)),
          "field g: its source needs the ugly");
  refuses(flat(good(g), bad(b, d_T(g) * d_T(g)), bad(h, d_T(b) * d_T(b))),
          "field h: its slow source holds");
  refuses(flat(good(g), bad(b, R * d_T(g) * d_T(g))), "field b: its source falls off like R^-1");
  refuses(flat(ugly<1>(u, 9 * d_T(h) / R), ugly<1>(h, 9 * d_T(u) / R)), "not stratified");
  refuses(flat(ugly<1>(u, n_z * d_T(u) / R)), "field u: the p of its equation depends on angle");
  refuses(flat(good(g), ordinary(f, d_T(g)).vanishing_at_scri()),
          "field f: it is declared to vanish");
}

TEST_CASE("a term without a limit at scri fails") {
  refuses(flat(good(g, log(R) * g * g * g)),
          "field g: its right-hand side diverges at scri like log x");
  refuses(flat(good(g, log(R) * g * g * g), bad(b, d_T(g) * d_T(g))),
          "field g: its right-hand side");
  refuses(flat(good(g), ordinary(f, R * d_T(g))),
          "field f: its right-hand side diverges at scri like x^-1");
  // With a weaker compression the same source has a limit.
  const auto source = d_T(g) * d_T(g) / sqrt(R);
  refuses(flat(good(g, source)), "like x^-0.5");
  accepts(made(Minkowski{}, Hyperboloidal{.n = 1.5}, good(g, source)));
}

TEST_CASE("mistakes of composition are named") {
  refuses(flat(good(g, psi(psi(psi(g))))), "field g: a third derivative");
  refuses(flat(good(g, box(g) * box(g))), "field g: its equation is not linear");
  refuses(flat(good(g, d_T(g) == g)), "field g: its equation holds no wave operator");
  refuses(flat(good(v), good(g, ethbar(v) / (R * R))),
          "field g: it is real but its equation is complex");
  refuses(flat(good(g, g * g * g * log(g * g))), "field g: its equation is singular");
  refuses(flat(good(g, Parameter{"k", 1} * Parameter{"k", 2} * g * g * g)), "parameter k");
}

TEST_CASE("what would be read as zero, or with another spin weight, is refused") {
  const auto flux = define(Quantity<"flux", 1>{}, g * D(g));
  accepts(flat(flux, good(g), good(v, Quantity<"flux", 1>{} / R)));
  refuses(flat(flux, good(g), good(Field<"w", 2>{}, Quantity<"flux", 2>{} / R)),
          "quantity flux: it is used with spin weight 2 but defined with 1");

  refuses(made(Minkowski{}, Tilted{Hyperboloidal{}, 0.1 * n_z * Rc / weight}, good(g)), "holds Rc");
  const auto early = [](Scope& s, const Expr& x) { return Slicing{1 / x, x + x * x * s.weight()}; };
  refuses(made(Minkowski{}, early, good(g)), "map: it uses the weight");

  const auto slope = term([](Scope& s) { return Position(s).d_R(s(g / R)); });
  refuses(flat(good(g, slope / R)), "Position: it is given a field");
}

TEST_CASE("maps are refused where they fail, up to scri itself") {
  const auto with_delay = [](auto delay) {
    return made(
        Minkowski{}, [delay](Scope& s, const Expr& x) { return Slicing{1 / x, delay(s, x)}; },
        good(g));
  };
  accepts(with_delay([](Scope& s, const Expr& x) { return x + 0.25 * s.direction(2); }));
  refuses(with_delay([](Scope&, const Expr& x) { return x - x * log(x); }), "holds log x");
  refuses(with_delay([](Scope&, const Expr& x) { return x * x - x / 1000; }), "at R = infinity");
  refuses(with_delay([](Scope& s, const Expr& x) { return x * (0.5 + 0.51 * s.direction(2)); }),
          "timelike");
  refuses(with_delay([](Scope& s, const Expr& x) { return x + 2 * s.direction(0); }),
          "tilts too much");
  refuses(made(Minkowski{}, Hyperboloidal{.n = 1}, good(g)), "nothing is compactified");
  const auto folded = [](Scope&, const Expr& x) {
    return Slicing{1 / x + 4 * x, x * (1 - 4 * x * x / 3)};
  };
  refuses(made(Minkowski{}, folded, good(g)), "R must fall as x grows, but does not at R = 4");
}

TEST_CASE("an objection uses the given parameters and inner radius") {
  const auto system = made(Minkowski{}, Hyperboloidal{{"n", 2}, 0, {"lead", 1}}, ugly(u, {"p", 1}));
  CHECK(objection(*system, {{"n", 1.25}, {"p", 4}}) == "");
  CHECK(holds(objection(*system, {{"n", 3}}), "n = 3"));
  CHECK(holds(objection(*system, {{"p", 0}}), "with p = 0 it is good"));
  CHECK(holds(objection(*system, {{"lead", 18}}), "at R = 3:"));
  CHECK(objection(*system, {{"lead", 18}}, 3.01) == "");
  CHECK_THROWS_AS(objection(*system, {{"q", 1}}), std::invalid_argument);
  CHECK_THROWS_AS(objection(*system, {{"damping", -1}}), std::invalid_argument);
  CHECK_THROWS_AS(objection(*system, {}, -1), std::invalid_argument);
  CHECK_THROWS_AS(symmetrizer(*system, {}, {{"n", 3}}), std::invalid_argument);
}

TEST_CASE("the gradient of an ordinary field may drive waves only if its rate holds d_T alone") {
  const auto drive = d_R(f) / (R * R);
  accepts(flat(good(g, drive), ordinary(f, g * R * d_T(g) - f)));
  accepts(flat(good(g, f / (R * R)), ordinary(f, d_R(g))));
  refuses(flat(good(g, drive), ordinary(f, psib(g))), "field f: the system has no symmetrizer");
  refuses(flat(good(g, drive), ordinary(f, dot(D(g), D(g)))),
          "field f: the system has no symmetrizer");
  refuses(flat(good(g, drive), ordinary(f, e), ordinary(e, d_R(g))),
          "field e: the system has no symmetrizer");
  // Here it enters through the turning of the frame, and through no source.
  const auto metric = [](Scope& s) { return Metric{.Rc = s.radius(), .C_minus = -1 + s(f / R)}; };
  refuses(made(metric, Hyperboloidal{}, good(g, reduced_box(g) == (psib(g) - psi(g)) / R),
               ordinary(f, d_R(g))),
          "field f: the system has no symmetrizer");
}

TEST_CASE("logarithms enter at order p, and pass through sources") {
  using Orders = std::vector<double>;
  CHECK(logarithms(flat(ugly<1>(u), ugly<4>(h, u / (R * R)), good(g, d_T(h) / R))) ==
        Orders{1, 2, 2});
  CHECK(logarithms(flat(good(g), driver(f, 3, d_T(g) * d_T(g)))) == Orders{infinity, 3});
  CHECK(logarithms(flat(ugly<3>(u), ordinary(f, R * d_T(u)))) == Orders{3, 2});
  CHECK(logarithms(flat(good(g, log(R) / pow(R, 4))))[0] <= 2);
}

TEST_CASE("the paper's symmetrizer holds outside the horizon alone, and ours inside too") {
  for (const bool compactified : {false, true}) {
    const Symmetrizer ours =
        symmetrizer(hole, {Transport::timelike, compactified, 0.1}, {{"M", 1.5}});
    CHECK((ours.symmetric && ours.positive));
    const Symmetrizer paper = symmetrizer(hole, {Transport::along_T, compactified}, {{"M", 1.5}});
    CHECK((paper.symmetric && !paper.positive));
    CHECK(paper.fails_at == doctest::Approx(3).epsilon(1e-9));
    CHECK(holds(paper.reason, "C+ is not positive"));
    CHECK(symmetrizer(hole, {Transport::along_T, compactified, 3.001}, {{"M", 1.5}}).positive);
  }
}

TEST_CASE("characteristic speeds on Schwarzschild have their closed forms") {
  for (const double radius : {0.5, 2.0, 7.0, 1e6, infinity}) {
    const double x = 1 / radius;
    const CharacteristicSpeeds speeds = characteristic_speeds(hole, radius, {});
    CHECK(std::abs(speeds.outgoing - (1 - 2 * x) / 8) < 1e-14);
    CHECK(std::abs(speeds.incoming + x * x / (2 + 4 * x)) < 1e-14);
    CHECK(std::abs(speeds.transverse + 2 * x * x * x / (1 + 4 * x + 8 * x * x)) < 1e-14);
  }
}

}  // namespace checks_tests
