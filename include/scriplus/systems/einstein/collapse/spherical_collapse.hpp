// A scalar shell that disperses, or falls into a black hole, or makes one. The grid follows the
// solution: subdomains are split and merged, and the inside of a horizon is cut out.
#pragma once

#include <optional>
#include <random>

#include "scriplus/systems/einstein/collapse/spherical.hpp"
#include "scriplus/systems/einstein/collapse/spherical_data.hpp"
#include "scriplus/systems/einstein/collapse/spherical_mesh.hpp"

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
};

class SphericalCollapse {
 public:
  static constexpr int most_subdomains = 256;
  // A horizon is believed only if Rc Z is below this, out to twice its radius.
  static constexpr double trusted_constraint = 1e-3;

  // `equations` is compile<spherical::system<>>(), or that system interpreted.
  SphericalCollapse(Compiled<double> equations, const ScalarShell& shell,
                    const CollapseSettings& settings = {})
      : equations_(equations), shell_(shell), settings_(checked(settings)) {
    const ShellData data(shell);
    mass_ = data.bondi_mass();
    scale_ = std::max(mass_, shell.radius / (shell.hole_mass > 0 ? 12 : 5));
    const double inner = coordinate(initial_excision * 2 * shell.hole_mass);
    refinement_ = {settings.tolerance, 1.001 * inner / settings.subdomains, settings.finest};
    std::vector<double> edges;
    for (int c = 0; c <= settings.subdomains; ++c) edges.push_back(inner * c / settings.subdomains);
    edges.back() = inner;
    // The data are known everywhere, so they are set afresh on each trial grid.
    for (int trial = 0; trial < 12 && edges != mesh_.edges(); ++trial) {
      build(edges);
      data.set(*run_);
      edges = refinement_.adapt(mesh_, indicators());
    }
    survey();
  }

  [[nodiscard]] double time() const { return progress_.time; }
  [[nodiscard]] double time_step() const { return progress_.step; }

  // Throws EvolutionError if the grid loses the solution.
  void advance_to(double end) {
    if (!(end >= time() && std::isfinite(end))) {
      throw std::invalid_argument("choose a finite end that is not in the past");
    }
    while (time() < end) step(end);
  }

  // One time step, which does not pass `end`.
  void step(double end = HUGE_VAL) {
    const double steps = std::ceil((end - time()) / time_step());
    const double dt = std::isinf(steps) ? time_step() : (end - time()) / steps;
    try {
      run_->advance_to(run_->time() + dt);
    } catch (const EvolutionError& error) {
      const std::string why = error.what();  // it begins with the time since the grid last changed
      fail(why.substr(why.find(", ") + 2));
    }
    progress_.time = steps == 1 ? end : time() + dt;
    progress_.since_survey += dt / time_step();
    if (progress_.since_survey >= progress_.patience) survey();
  }

  // R chi at scri.
  [[nodiscard]] double scalar() const { return run_->at_scri(chi).mode(0, 0) / sphere_norm(); }
  double bondi_mass() { return mesh_.value_at(0)(values(Rc * spherical::compactness / 2).data()); }
  [[nodiscard]] double radiated_energy() const { return progress_.radiated + run_->radiated(chi); }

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
    long double outer = mesh_.node(i - 1);
    long double inner = mesh_.node(i);
    for (int k = 0; k < 50; ++k) {
      const long double middle = (outer + inner) / 2;
      (mesh_.value_at(middle)(expansion.data()) < 0 ? inner : outer) = middle;
    }
    const double stretch = 1 + mesh_.value_at(inner)(values(rho).data());
    return stretch * radius(static_cast<double>(inner)) / 2;
  }

  // The largest of 2 m / Rc on the nodes.
  double compactness() { return std::ranges::max(values(spherical::compactness)); }
  // The largest of Rc Z(psi) and Rc Z(psib), which have no dimension.
  double gauge_constraint() { return constraint_within(HUGE_VAL); }

  [[nodiscard]] bool has_centre() const { return mesh_.edges().back() == 1; }
  // Any scalar expression at the centre, or at the excision surface if there is one.
  double at_inner_edge(const ScalarExpression auto& expression) {
    return mesh_.value_at(mesh_.edges().back())(values(expression).data());
  }
  // The largest |Ricci scalar| that the centre has had.
  [[nodiscard]] double peak_curvature() const { return progress_.peak_curvature; }

  // Those of spherical::system, scaled to the shell.
  [[nodiscard]] std::map<std::string, double> parameters() const {
    return {{"mass", mass_},
            {"width", width()},
            {"core", shell_.hole_mass > 0 ? 0 : 8 * scale_},
            {"eta", settings_.lapse_damping / scale_},
            {"kappa", 1 / scale_},
            {"damping", settings_.damping / scale_},
            {"p", settings_.p},
            {"q", settings_.p}};
  }

  // The run on the present grid. It has a clock of its own, and a step may replace it.
  BasicEvolution<>& evolution() { return *run_; }

  // A run with the same shell and settings goes on from these bit for bit, on whatever grid.
  [[nodiscard]] std::vector<double> save() const {
    std::vector saved{progress_.step,     progress_.since_survey,   progress_.since_timing,
                      progress_.radiated, progress_.peak_curvature, progress_.patience,
                      run_->time(),       1.0 + mesh_.cells()};
    saved.insert(saved.end(), mesh_.edges().begin(), mesh_.edges().end());
    const std::vector<double> state = run_->save();
    saved.insert(saved.end(), state.begin(), state.end());
    return saved;
  }
  void restore(double t, const std::vector<double>& saved) {
    constexpr int header = 8;
    if (saved.size() < header ||
        !(saved[7] >= 2 && saved[7] + header < static_cast<double>(saved.size()))) {
      throw std::invalid_argument("the saved state is not that of a spherical collapse");
    }
    const auto state = saved.begin() + header + static_cast<int>(saved[7]);
    build({saved.begin() + header, state});
    run_->restore(saved[6], {state, saved.end()});
    progress_ = {t, saved[0], saved[1], saved[2], saved[3], saved[4], saved[5]};
  }

 private:
  static constexpr double initial_excision = 0.8;  // of the horizon's radius
  static constexpr double later_excision = 0.7;
  static constexpr double steps_between_surveys = 12;
  static constexpr double surveys_between_timings = 6;
  static constexpr int planes_per_field = 5;  // U, P, Q and eth U

  struct Progress {
    double time = 0, step = 0, since_survey = 0, since_timing = 0;
    double radiated = 0;  // on earlier grids
    double peak_curvature = 0;
    double patience = 0;  // the steps between surveys
  };

  static const CollapseSettings& checked(const CollapseSettings& s) {
    if (s.subdomains < 2 || s.subdomains > most_subdomains || s.points < 6 || s.points > 64) {
      throw std::invalid_argument("choose 2 to 256 subdomains, of 6 to 64 points each");
    }
    if (!(s.tolerance >= 1e-12 && s.finest > 0 && s.courant > 0 && s.courant <= 1)) {
      throw std::invalid_argument(
          "choose a tolerance of at least 1e-12, a positive `finest`, and 0 < courant <= 1");
    }
    return s;
  }

  [[noreturn]] void fail(const std::string& why) const {
    throw EvolutionError("at t = " + std::to_string(time()) + ", " + why);
  }

  static double sphere_norm() { return std::sqrt(4 * std::numbers::pi); }
  // The map, RegularOrigin, and its inverse.
  [[nodiscard]] double width() const { return 10 * scale_; }
  [[nodiscard]] double radius(double x) const { return width() * (1 - x) * (1 + x) / (2 * x); }
  [[nodiscard]] double coordinate(double r) const { return width() / (std::hypot(width(), r) + r); }

  std::vector<double> values(const ScalarExpression auto& expression) {
    const BasicEvolution<>::Array array = run_->evaluate(expression);
    return {array.data(), array.data() + run_->radii()};
  }

  double constraint_within(double r) {
    const double x = coordinate(r);
    double largest = 0;
    for (const std::vector<double>& z : {values(Rc * Z_psi), values(Rc * Z_psib)}) {
      for (int i = 0; i < run_->radii(); ++i) {
        if (mesh_.node(i) >= x) largest = std::max(largest, std::abs(z[i]));
      }
    }
    return largest;
  }

  void build(const std::vector<double>& edges) {
    const int cells = static_cast<int>(edges.size()) - 1;
    if (cells > most_subdomains || detail::Refinement::narrowest(edges) < 1e-8) {
      fail("the solution is finer than any grid can follow; raise the tolerance");
    }
    // The edge needs no condition, since survey() keeps it ahead of the light.
    Grid grid{.radial = cells * settings_.points,
              .lmax = 0,
              .inner_radius = radius(edges.back()),
              .inner = edges.back() == 1 ? InnerBoundary::automatic : InnerBoundary::open,
              .alpha = 3};
    for (int c = 1; c < cells; ++c) grid.interfaces.push_back(radius(edges[c]));
    const Settings settings{.parameters = parameters(),
                            .time_step = 1e30,  // step() chooses it
                            .threads = 1,
                            .integrator = Integrator::runge_kutta};
    run_.emplace(equations_, grid, settings);
    std::vector<long double> nodes(run_->radii());
    for (int i = 0; i < run_->radii(); ++i) nodes[i] = run_->event(i, 0).x.value;
    mesh_ = {edges, nodes};
  }

  void move_to(const std::vector<double>& edges) {
    const Planes<double> before = run_->state();
    const detail::Mesh old = mesh_;
    const double radiated = radiated_energy();
    build(edges);
    progress_.radiated = radiated;
    for (int i = 0; i < run_->radii(); ++i) {
      const detail::Mesh::Probe probe = old.value_at(mesh_.node(i));
      for (std::size_t k = 0; k < before.shape()[0]; ++k) {
        run_->state()(k, 0, i) = probe(&before(k, 0, 0));
      }
    }
  }

  // Each field over the scale of its weight. A weak scalar, the last field, is magnified.
  [[nodiscard]] std::vector<std::vector<double>> indicators() const {
    const Planes<double>& state = run_->state();
    std::vector<std::vector<double>> rows;
    for (std::size_t k = 0; k < state.shape()[0]; k += planes_per_field) {
      const bool is_scalar = k + planes_per_field == state.shape()[0];
      const double unit = is_scalar ? std::clamp(10 * std::abs(shell_.amplitude), 1e-100, 1.0) : 1;
      rows.emplace_back(&state(k, 0, 0), &state(k, 0, 0) + run_->radii());
      for (double& value : rows.back()) value /= unit * width() * sphere_norm();
    }
    return rows;
  }

  // The outermost node deep inside a horizon at which even outgoing light moves to smaller R, if
  // the grid reaches much deeper.
  std::optional<double> place_to_cut() {
    const double horizon = 2 * horizon_mass();
    if (horizon == 0) return {};
    const std::vector<double> areal = values(Rc);
    if (!has_centre() && areal.back() > 0.8 * later_excision * horizon) return {};
    const std::vector<double> outflow = values(psi(R) / psib(R));
    const std::vector<double> expansion = values(psi(Rc));
    for (int i = 0; i < run_->radii(); ++i) {
      const bool deep = areal[i] < (has_centre() ? 0.9 : later_excision) * horizon;
      if (deep && expansion[i] < 0 && outflow[i] > 0.05) return static_cast<double>(mesh_.node(i));
    }
    return {};
  }

  // Heavy infall drags the coordinates inwards, and for a while light moves to larger R even inside
  // the horizon. The edge then outruns it, so that nothing enters.
  std::optional<double> place_ahead_of_light() {
    const double speed = at_inner_edge(psi(R));
    if (speed < 0) return {};
    if (!(at_inner_edge(psi(Rc)) < 0)) fail("the excision surface has left the black hole");
    return coordinate(radius(mesh_.edges().back()) +
                      1.5 * speed * progress_.since_survey * time_step());
  }

  static void cut(std::vector<double>& edges, double x) {
    std::erase_if(edges, [x](double edge) { return edge >= x; });
    // A sliver of a cell would shorten the time step, so it shares the room with its neighbour.
    if (edges.size() > 1) edges.back() = std::min(edges.back(), (edges[edges.size() - 2] + x) / 2);
    edges.push_back(x);
  }

  void survey() {
    std::vector<double> edges = refinement_.adapt(mesh_, indicators());
    if (has_centre()) {
      progress_.peak_curvature =
          std::max(progress_.peak_curvature, std::abs(at_inner_edge(spherical::ricci_scalar)));
    }
    // A horizon must be caught as it forms. Afterwards it moves slowly.
    std::optional<double> edge;
    if (has_centre() || progress_.since_timing == 0) edge = place_to_cut();
    progress_.patience = steps_between_surveys;
    if (!edge && !has_centre()) {
      edge = place_ahead_of_light();
      // Until the next cut the edge is extrapolated, which is safe for a short way only.
      if (edge) progress_.patience = 2;
    }
    if (edge) cut(edges, *edge);
    const bool moving = edges != mesh_.edges();
    if (moving) move_to(edges);
    progress_.since_survey = 0;
    if (moving || time_step() == 0 || ++progress_.since_timing >= surveys_between_timings) {
      // The method is stable up to 2.6. The margin is for speeds that grow until the next timing.
      progress_.step = settings_.courant * (has_centre() ? 1.7 : 2) / spectral_radius();
      progress_.since_timing = 0;
    }
  }

  // Of the equations about the present state, by power iteration: the speeds change severalfold.
  double spectral_radius() {
    constexpr int settling = 8, counted = 24;
    constexpr double small = 1e-7;
    const Planes<double>& state = run_->state();
    Planes<double> base = state, moved = state, rate = state;
    run_->right_hand_side(0, state, base);
    rate = base;
    std::minstd_rand random;  // NOLINT: the same numbers each time, so that runs repeat
    for (std::size_t k = 0; k < state.shape()[0]; ++k) {
      if (k % planes_per_field > 2) continue;
      for (int i = 0; i < run_->radii(); ++i)
        rate(k, 0, i) += static_cast<double>(random() % 201) - 100;
    }
    double log_growth = 0;
    double total = 0;
    for (int sweep = 0;; ++sweep) {
      double largest = 0;
      for (std::size_t k = 0; k < state.size(); ++k) {
        largest = std::max(largest, std::abs(rate.data()[k] -= base.data()[k]));
      }
      // The growth swings widely from sweep to sweep, and a tapered mean settles soonest.
      const double taper = std::max((sweep - settling) * (settling + counted + 1 - sweep), 0);
      log_growth += taper * std::log(largest / small);
      total += taper;
      if (sweep == settling + counted) break;
      for (std::size_t k = 0; k < state.size(); ++k) {
        moved.data()[k] = state.data()[k] + rate.data()[k] * (small / largest);
      }
      run_->right_hand_side(0, moved, rate);
    }
    if (!std::isfinite(log_growth)) fail("the equations have become singular; refine the grid");
    return std::exp(log_growth / total);
  }

  Compiled<double> equations_;
  ScalarShell shell_;
  CollapseSettings settings_;
  double mass_ = 0;
  double scale_ = 0;  // the length that all of the gauge's and the map's are multiples of
  detail::Refinement refinement_{};
  detail::Mesh mesh_;
  std::optional<BasicEvolution<>> run_;
  Progress progress_;
};

}  // namespace scriplus::einstein
