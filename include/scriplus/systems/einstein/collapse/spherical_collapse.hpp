// A scalar shell that disperses, or falls into a black hole, or makes one. The engine halves and
// merges the subdomains and moves the edge; this class says where a horizon allows a cut.
#pragma once

#include "scriplus/systems/einstein/collapse/spherical.hpp"
#include "scriplus/systems/einstein/collapse/spherical_data.hpp"

namespace scriplus::einstein {

struct CollapseSettings {
  int subdomains = 6;       // at first, and never fewer
  int points = 24;          // in each
  double tolerance = 1e-8;  // a subdomain with a larger spectral tail is halved
  double finest = 0.01;     // unless it is narrower than this part of its radius
  double p = 5;
  double damping = 1;  // of the reduction constraints, in units of the shell's own scale
  double courant = 1;
  double lapse_damping = 4;  // near a regular centre, in the same units

  // As Settings::tolerance and `estimate_error`. It is `for_accuracy` that suits the
  // grid to one. A stable step is far more accurate than the grid.
  double accuracy = 0;
  bool estimate_error = false;

  // A grid that gives the signal at scri to this part of its peak.
  static CollapseSettings for_accuracy(double accuracy) {
    const int points = 4 * static_cast<int>(std::lround(-0.75 * std::log10(accuracy) + 1.3));
    return {.points = std::clamp(points, 16, 32),
            .tolerance = std::clamp(accuracy / 100, 1e-12, 1e-7),
            .accuracy = accuracy};
  }
};

class SphericalCollapse {
 public:
  static constexpr int most_subdomains = 256;
  // A horizon is believed only if Rc Z is below this, out to twice its radius.
  static constexpr double trusted_constraint = 1e-3;

  // `equations` is compile<spherical::system<>>(), or that system interpreted.
  SphericalCollapse(Compiled<double> equations, const ScalarShell& shell,
                    const CollapseSettings& settings = {},
                    std::function<void(const std::string&)> on_warning = {})
      : equations_(equations),
        shell_(shell),
        settings_(checked(settings)),
        on_warning_(std::move(on_warning)) {
    const ShellData data(shell);
    mass_ = data.bondi_mass();
    scale_ = std::max(mass_, shell.radius / (shell.hole_mass > 0 ? 12 : 5));
    start();
    run_->resolve([&] {
      std::ranges::fill(run_->state().storage(), 0);  // the data read the bare background
      data.set(*run_);
    });
  }

  [[nodiscard]] double time() const { return run_->time(); }
  [[nodiscard]] double time_step() const { return run_->time_step(); }

  // Throws EvolutionError if the grid loses the solution.
  void advance_to(double end) {
    if (!detail::is_finite(end) || end < time()) {
      throw std::invalid_argument("choose a finite end that is not in the past");
    }
    while (time() < end) step(end);
  }

  // One time step, which does not pass `end`.
  void step(double end = HUGE_VAL) {
    detail::is_infinite(end) ? run_->step() : run_->step_towards(end);
    if (run_->surveyed()) survey();
  }

  // R chi at scri.
  [[nodiscard]] double scalar() const { return mean(run_->at_scri(chi)); }
  double bondi_mass() { return mean(run_->at_radius(Rc * spherical::compactness / 2, HUGE_VAL)); }
  [[nodiscard]] double radiated_energy() const { return run_->radiated(chi); }

  // Half the areal radius of the outermost marginally trapped sphere, or 0 if there is none. Throws
  // EvolutionError rather than report one on a slice that violates the constraints.
  double horizon_mass() {
    const std::vector<double> expansion = values(psi(Rc));
    const auto trapped = std::ranges::find_if(expansion, [](double rate) { return rate < 0; });
    if (trapped == expansion.end()) return 0;
    const auto i = static_cast<int>(trapped - expansion.begin());
    if (i == 0 || !(constraint_within(2 * run_->radius(i)) < trusted_constraint)) {
      fail("a sphere seems trapped, but the constraints are violated; refine the grid");
    }
    const Collocation<double> grid = run_->collocation();
    const auto at = [&](double x, const std::vector<double>& row) {
      const std::vector<double> weights = grid.radial().interpolation(x);
      return std::inner_product(weights.begin(), weights.end(), row.begin(), 0.0);
    };
    double outer = run_->x(i - 1), inner = run_->x(i);
    for (int k = 0; k < 50; ++k) {
      const double middle = (outer + inner) / 2;
      (at(middle, expansion) < 0 ? inner : outer) = middle;
    }
    return (1 + at(inner, values(rho))) * radius(inner) / 2;
  }

  // The largest of 2 m / Rc on the nodes.
  double compactness() { return detail::largest_or_nan(values(spherical::compactness)); }
  // The largest of Rc Z(psi) and Rc Z(psib), which have no dimension.
  double gauge_constraint() { return constraint_within(HUGE_VAL); }

  [[nodiscard]] bool has_centre() const { return !progress_.excised; }
  // Any scalar expression at the centre, or at the excision surface if there is one.
  double at_inner_edge(const ScalarExpression auto& expression) {
    return mean(run_->at_radius(expression, has_centre() ? 0 : run_->inner_radius()));
  }
  // The largest |Ricci scalar| that the centre has had.
  [[nodiscard]] double peak_curvature() const { return progress_.peak_curvature; }

  // Those of spherical::system, scaled to the shell.
  [[nodiscard]] std::map<std::string, double> parameters() const {
    // A shell that is all but trapped hovers at its horizon for tens of masses. The outer gauge, or
    // a strong damping of the lapse, would squeeze it in R all that while.
    const double room = (shell_.radius + shell_.width) / 2 - shell_.hole_mass;
    const bool hovers = !progress_.released_gauge && mass_ - shell_.hole_mass > 0.8 * room;
    return {{"mass", mass_},
            {"width", width()},
            {"core", shell_.hole_mass > 0 && !hovers ? 0 : 8 * scale_},
            {"eta", settings_.lapse_damping / (hovers ? 10 * scale_ : scale_)},
            {"kappa", progress_.sharpness / scale_},
            {"damping", settings_.damping / scale_},
            {"p", settings_.p},
            {"q", settings_.p}};
  }

  // The run, with its warnings and its estimated error. Restoring may replace it.
  BasicEvolution<>& evolution() { return *run_; }
  [[nodiscard]] const BasicEvolution<>& evolution() const { return *run_; }

  // A run with the same shell and settings goes on from these bit for bit, on whatever grid.
  [[nodiscard]] std::vector<double> save() const {
    const Progress& p = progress_;
    std::vector saved{mark,
                      p.peak_curvature,
                      p.sharpness,
                      1.0 * p.surveys,
                      p.excised ? 1.0 : 0.0,
                      p.released_gauge ? 1.0 : 0.0};
    std::ranges::copy(run_->save(), std::back_inserter(saved));
    return saved;
  }
  void restore(double t, const std::vector<double>& saved) {
    constexpr int header = 6;
    if (saved.size() < header || saved[0] != mark) return restore_version_1(t, saved);
    if (const bool released = saved[5] != 0; released != progress_.released_gauge) {
      progress_ = {.released_gauge = released};
      start();
    }
    run_->restore(t, {saved.begin() + header, saved.end()});
    progress_ = {saved[1], saved[2], static_cast<int>(saved[3]), saved[4] != 0, saved[5] != 0};
  }

 private:
  static constexpr double mark = -2;  // of format version 2; version 1 begins with a time step
  static constexpr double initial_excision = 0.8;  // of the horizon's radius
  // How far a sphere is inside a horizon. The edge is cut to be deep, unless light would enter
  // there: the gauge is then being dragged by matter, and the less of that is kept the better.
  static constexpr auto depth = spherical::compactness - 1;
  static constexpr double shallow = 0.02, resting = 0.15, deep = 0.4;
  static constexpr int surveys_between_cuts = 6;

  struct Progress {
    double peak_curvature = 0;
    double sharpness = 1;  // the damping of Z_a, over that of the shell's own scale
    int surveys = 0;       // since a cut was last considered
    bool excised = false;
    bool released_gauge = false;  // that of format version 1
  };

  static const CollapseSettings& checked(const CollapseSettings& s) {
    if (s.subdomains < 2 || s.subdomains > most_subdomains || s.points < 6 || s.points > 64) {
      throw std::invalid_argument("choose 2 to 256 subdomains, of 6 to 64 points each");
    }
    if (!detail::is_finite(s.tolerance + s.finest + s.courant) ||
        !(s.tolerance >= 1e-12 && s.finest > 0 && s.courant > 0 && s.courant <= 1)) {
      throw std::invalid_argument(
          "choose a tolerance of at least 1e-12, a positive `finest`, and 0 < courant <= 1");
    }
    return s;
  }

  [[noreturn]] void fail(const std::string& why) const {
    throw EvolutionError(detail::sentence("at t = ", time(), ", ", why));
  }

  static double mean(const Modes<double>& modes) {
    return modes.mode(0, 0) / std::sqrt(4 * std::numbers::pi);
  }
  // The map, RegularOrigin.
  [[nodiscard]] double width() const { return 10 * scale_; }
  [[nodiscard]] double radius(double x) const { return width() * (1 - x) * (1 + x) / (2 * x); }

  std::vector<double> values(const ScalarExpression auto& expression) {
    const BasicEvolution<>::Array array = run_->evaluate(expression);
    return {array.data(), array.data() + run_->radii()};
  }

  double constraint_within(double r) {
    double largest = 0;
    for (const std::vector<double>& z : {values(Rc * Z_psi), values(Rc * Z_psib)}) {
      for (int i = 0; i < run_->radii(); ++i) {
        if (!detail::is_finite(z[i])) return z[i];
        if (radius(run_->x(i)) <= r) largest = std::max(largest, std::abs(z[i]));
      }
    }
    return largest;
  }

  [[nodiscard]] Grid grid(double edge, int subdomains) const {
    return {.radial = subdomains * settings_.points,
            .lmax = 0,
            .inner_radius = edge,
            .inner = edge == 0 ? InnerBoundary::automatic : InnerBoundary::open,
            .subdomains = subdomains,
            .alpha = 3};
  }

  void start() {
    // Each field counts on the scale of its weight, and a weak scalar is magnified.
    const Settings::Halving halving{
        settings_.tolerance,
        settings_.finest,
        width(),
        {{"chi", std::clamp(10 * std::abs(shell_.amplitude), 1e-100, 1.0)}}};
    const double edge = initial_excision * 2 * shell_.hole_mass;
    run_.emplace(equations_, grid(edge, settings_.subdomains),
                 Settings{.parameters = parameters(),
                          .courant = settings_.courant,
                          .threads = 1,
                          .integrator = Integrator::runge_kutta,
                          .tolerance = settings_.accuracy,
                          .keep = {.lmax = true, .inner_radius = true, .time_step = true},
                          .estimate_error = settings_.estimate_error,
                          .signal = {"chi"},
                          .halving = halving,
                          .on_warning = on_warning_});
    if (edge > 0) excise(edge);
  }

  void excise(double edge) {
    run_->excise(edge);
    progress_.excised = true;
  }

  void survey() {
    if (has_centre()) {
      progress_.peak_curvature =
          std::max(progress_.peak_curvature, std::abs(at_inner_edge(spherical::ricci_scalar)));
    }
    // A horizon must be caught as it forms. Afterwards it moves slowly.
    if (has_centre() || ++progress_.surveys == surveys_between_cuts) cut(), progress_.surveys = 0;
    if (has_centre()) return;
    // The edge rests only where it has depth to spare.
    const double spare = at_inner_edge(depth), edge = run_->inner_radius();
    if (!(spare > 0)) fail("the excision surface has left the black hole");
    run_->aim_edge_at(spare > resting ? edge : edge / 2);
    // Around a small hole Z_a grows, unless it is damped on the hole's own scale.
    const double sharpness = std::max(1.0, scale_ / (2 * edge));
    if (std::abs(std::log(sharpness / progress_.sharpness)) < 0.2) return;
    progress_.sharpness = sharpness;
    run_->set_parameters({{"kappa", sharpness / scale_}});
  }

  // At the outermost node of the depth that the edge should have, if the grid goes twice as deep.
  void cut() {
    if (horizon_mass() == 0) return;
    const double wanted = at_inner_edge(psi(R)) > 0 ? shallow : deep;
    const std::vector<double> depths = values(depth);
    if (std::ranges::max(depths) < 2 * wanted) return;
    const auto node = std::ranges::find_if(depths, [&](double d) { return d >= wanted; });
    excise(run_->radius(static_cast<int>(node - depths.begin())));
  }

  // Eight numbers, the edges of the subdomains in x, and the engine's state. That ends with the
  // energy that each field has radiated on the present grid, and as many numbers for the inflow.
  void restore_version_1(double t, const std::vector<double>& saved) {
    constexpr int header = 8, radiated_before = 3, curvature = 4, edge_count = 7;
    const int fields = equations_.system->detail.fields.size();
    if (saved.size() < header || !(saved[edge_count] >= 2) ||
        !(saved[edge_count] + header + 2 * fields < static_cast<double>(saved.size()))) {
      throw std::invalid_argument("the saved state is not that of a spherical collapse");
    }
    const auto edges = saved.begin() + header, end = edges + static_cast<int>(saved[edge_count]);
    std::vector<double> state(end, saved.end());
    state.end()[-fields - 1] += saved[radiated_before];
    state.insert(state.end(), saved.begin(), saved.begin() + radiated_before);  // the pace
    Grid stored = grid(radius(end[-1]), static_cast<int>(end - edges) - 1);
    for (auto x = edges + 1; x + 1 < end; ++x) stored.interfaces.push_back(radius(*x));
    progress_ = {.peak_curvature = saved[curvature], .released_gauge = true};
    start();
    run_->move_to(stored);
    run_->restore(t, state);
    if (stored.inner_radius > 0) excise(stored.inner_radius);
  }

  Compiled<double> equations_;
  ScalarShell shell_;
  CollapseSettings settings_;
  std::function<void(const std::string&)> on_warning_;
  double mass_ = 0;
  double scale_ = 0;  // the length that all of the gauge's and the map's are multiples of
  std::optional<BasicEvolution<>> run_;
  Progress progress_;
};

}  // namespace scriplus::einstein
