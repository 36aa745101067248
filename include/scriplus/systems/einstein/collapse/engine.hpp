// What every collapse does. The run halves and merges its subdomains and moves its edge; this class
// scales the gauge to the shells, and says where trapped spheres allow a cut.
#pragma once

#include "scriplus/evolution/evolution.hpp"
#include "scriplus/systems/einstein/collapse/settings.hpp"
#include "scriplus/systems/einstein/collapse/shells.hpp"
#include "scriplus/systems/einstein/collapse/spherical.hpp"

namespace scriplus::detail::shells {

using namespace einstein;

// What the data decide about a run.
struct Plan {
  double hole_mass = 0, mass = 0;  // the second is Bondi's
  double scale = 0;  // the length that all of the gauge's and the map's are multiples of
  bool hovers = false;
  // A strong damping of the lapse speeds up the light behind a shell. In a train of waves the later
  // crests would then overtake the earlier ones.
  bool has_waves = false;
  bool settles = false;  // whether the gauge at scri is the settling one
  int lmax = 0;
  bool axisymmetric = false, keeps_lmax = true;
  std::vector<std::string> signal{};
  std::map<std::string, double> smaller{};  // see Settings::Halving

  [[nodiscard]] double width() const { return 10 * scale; }

  // A shell that is all but trapped hovers at its horizon for tens of masses. The outer gauge, or
  // a strong damping of the lapse, would squeeze it in R all that while.
  static Plan of(double hole_mass, double mass, double radius, double width) {
    return {.hole_mass = hole_mass,
            .mass = mass,
            .scale = std::max(mass, radius / (hole_mass > 0 ? 12 : 5)),
            .hovers = mass - hole_mass > 0.8 * ((radius + width) / 2 - hole_mass)};
  }
  // A weak scalar is magnified.
  void watch_scalar(double amplitude) {
    signal.emplace_back(chi.name);
    smaller[signal.back()] = std::clamp(10 * std::abs(amplitude), 1e-100, 1.0);
  }
};

// `compactness` is 2 m / Rc on a round sphere, and exceeds 1 wherever a sphere is trapped.
template <std::derived_from<BasicEvolution<>> Run, const auto& compactness_>
class CollapseEngine {
 public:
  static constexpr int most_subdomains = 256;
  // A horizon is believed only if Rc Z is below this, out to twice its radius.
  static constexpr double trusted_constraint = 1e-3;

  [[nodiscard]] double time() const { return run_->time(); }
  [[nodiscard]] double time_step() const { return run_->time_step(); }

  // Throws EvolutionError if the grid loses the solution.
  void advance_to(double end) {
    if (!is_finite(end) || end < time()) {
      throw std::invalid_argument("choose a finite end that is not in the past");
    }
    while (time() < end) step(end);
  }

  // One time step, which does not pass `end`.
  void step(double end = HUGE_VAL) {
    is_infinite(end) ? run_->step() : run_->step_towards(end);
    if (run_->surveyed()) survey();
  }

  // The mean of R chi at scri.
  [[nodiscard]] double scalar() const { return mean(run_->at_scri(chi)); }

  // The largest mean of 2 m / Rc on any sphere of the grid.
  double compactness() { return largest_or_nan(means(compactness_)); }
  // The largest of Rc Z(psi) and Rc Z(psib), which have no dimension.
  double gauge_constraint() { return constraint_within(HUGE_VAL); }

  [[nodiscard]] bool has_centre() const { return !progress_.excised; }
  // The mean of any scalar expression at the centre, or at the excision surface if there is one.
  double at_inner_edge(const ScalarExpression auto& expression) {
    return mean(on_inner_edge(expression));
  }
  // The largest |Ricci scalar| that the centre has had.
  [[nodiscard]] double peak_curvature() const { return progress_.peak_curvature; }

  // Those of the system, scaled to the shell.
  [[nodiscard]] std::map<std::string, double> parameters() const {
    const bool hovers = plan_.hovers && !progress_.released_gauge;
    const double scale = plan_.scale;
    return {{"mass", plan_.mass},
            {"width", plan_.width()},
            {"core", plan_.hole_mass > 0 && !hovers ? 0 : settings_.core * scale},
            {"eta", settings_.lapse_damping / (hovers || plan_.has_waves ? 10 * scale : scale)},
            {"kappa", progress_.sharpness / scale},
            {"damping", settings_.damping / scale},
            {"p", settings_.p},
            {"q", settings_.p}};
  }

  // The run, with its warnings and its estimated error. Restoring may replace it.
  Run& evolution() { return *run_; }
  [[nodiscard]] const Run& evolution() const { return *run_; }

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
    if (saved.size() < header || saved[0] != mark)
      throw std::invalid_argument("the saved state is not that of a collapse");
    if (const bool released = saved[5] != 0; released != progress_.released_gauge) {
      progress_ = {.released_gauge = released};
      start();
    }
    run_->restore(t, {saved.begin() + header, saved.end()});
    progress_ = {saved[1], saved[2], static_cast<int>(saved[3]), saved[4] != 0, saved[5] != 0};
  }

 protected:
  static constexpr double mark = -2;  // of format version 2; version 1 begins with a time step
  static constexpr double initial_excision = 0.8;  // of the horizon's radius
  // How far a sphere is inside a horizon. The edge is cut to be deep, unless light would enter
  // there: the gauge is then being dragged by matter, and the less of that is kept the better.
  static constexpr auto depth = compactness_ - 1;
  static constexpr double shallow = 0.02, resting = 0.15, deep = 0.4;
  static constexpr int surveys_between_cuts = 6;

  struct Progress {
    double peak_curvature = 0;
    double sharpness = 1;  // the damping of Z_a, over that of the shell's own scale
    int surveys = 0;       // since a cut was last considered
    bool excised = false;
    bool released_gauge = false;  // that of format version 1
  };

  CollapseEngine(Compiled<double> equations, const CollapseSettings& settings,
                 std::function<void(const std::string&)> on_warning)
      : equations_(equations), settings_(checked(settings)), on_warning_(std::move(on_warning)) {}

  static const CollapseSettings& checked(const CollapseSettings& s) {
    if (s.subdomains < 2 || s.subdomains > most_subdomains || s.points < 6 || s.points > 64) {
      throw std::invalid_argument("choose 2 to 256 subdomains, of 6 to 64 points each");
    }
    if (!is_finite(s.tolerance + s.finest + s.courant) ||
        !(s.tolerance >= 1e-12 && s.finest > 0 && s.courant > 0 && s.courant <= 1)) {
      throw std::invalid_argument(
          "choose a tolerance of at least 1e-12, a positive `finest`, and 0 < courant <= 1");
    }
    require(s.core >= 1 && s.core <= 100, "choose the core from 1 to 100");
    return s;
  }

  [[noreturn]] void fail(const std::string& why) const {
    throw EvolutionError(sentence("at t = ", time(), ", ", why));
  }

  static double mean(const Modes<double>& modes) {
    return modes.mode(0, 0) / std::sqrt(4 * std::numbers::pi);
  }
  // Of the map, RegularOrigin.
  [[nodiscard]] double radius(double x) const {
    return plan_.width() * (1 - x) * (1 + x) / (2 * x);
  }

  // On each sphere of the grid.
  std::vector<double> least(const ScalarExpression auto& expression) {
    const BasicEvolution<>::Array array = run_->evaluate(expression);
    std::vector<double> result(array.data(), array.data() + run_->radii());
    for (std::size_t k = result.size(); k < array.size(); ++k) {
      double& so_far = result[k % result.size()];
      so_far = is_finite(array.data()[k]) ? std::min(so_far, array.data()[k]) : array.data()[k];
    }
    return result;
  }

  std::vector<double> means(const ScalarExpression auto& expression) {
    const BasicEvolution<>::Array array = run_->evaluate(expression);
    std::vector<double> result(run_->radii());
    for (int point = 0; point < run_->points(); ++point) {
      const double part = run_->lmax() == 0 ? 1 : run_->solid_angle(point) / (4 * std::numbers::pi);
      for (int i = 0; i < run_->radii(); ++i) result[i] += part * array(0, point, i);
    }
    return result;
  }

  double constraint_within(double r, double beyond = 0) {
    double largest = 0;
    for (const auto& z : {run_->evaluate(Rc * Z_psi), run_->evaluate(Rc * Z_psib)}) {
      for (std::size_t k = 0; k < z.size(); ++k) {
        if (!is_finite(z.data()[k])) return z.data()[k];
        const double here = radius(run_->x(static_cast<int>(k % z.shape()[2])));
        if (here <= r && here >= beyond) largest = std::max(largest, std::abs(z.data()[k]));
      }
    }
    return largest;
  }

  // The outermost node at which outgoing light shrinks the area all round, or 0 if there is none.
  int trapped_node() {
    const std::vector<double> shrinking = least(-psi(Rc));
    const auto trapped = std::ranges::find_if(shrinking, [](double rate) { return rate > 0; });
    if (trapped == shrinking.end()) return 0;
    const auto i = static_cast<int>(trapped - shrinking.begin());
    if (is_round() && (i == 0 || !(constraint_within(2 * run_->radius(i)) < trusted_constraint))) {
      fail("a sphere seems trapped, but the constraints are violated; refine the grid");
    }
    return i;
  }

  [[nodiscard]] bool is_round() const { return plan_.lmax == 0; }

  [[nodiscard]] Grid grid(double edge, int subdomains) const {
    return {.radial = subdomains * settings_.points,
            .lmax = plan_.lmax,
            .axisymmetric = plan_.axisymmetric,
            .inner_radius = edge,
            .inner = edge == 0 ? InnerBoundary::automatic : InnerBoundary::open,
            .subdomains = subdomains,
            .alpha = plan_.settles ? 1.0 : 3.0};
  }

  void start() {
    // Each field counts on the scale of its weight.
    const Settings::Halving halving{settings_.tolerance, settings_.finest, plan_.width(),
                                    plan_.smaller, plan_.settles};
    const double edge = initial_excision * 2 * plan_.hole_mass;
    Grid first = grid(edge, settings_.subdomains);
    if (plan_.settles) {
      // Errors stay in the layer at scri, so that gets a fine subdomain from the start.
      const double span =
          plan_.width() / (std::hypot(plan_.width(), edge) + edge) / first.subdomains;
      first.interfaces = {radius(span / 2)}, first.radial += settings_.points;
      for (int k = 1; k < first.subdomains; ++k) first.interfaces.push_back(radius(k * span));
    }
    run_.emplace(
        equations_, first,
        Settings{.parameters = parameters(),
                 .courant = settings_.courant,
                 .threads = is_round() ? 1 : settings_.threads,
                 .integrator = Integrator::runge_kutta,
                 .tolerance = settings_.accuracy,
                 .keep = {.lmax = plan_.keeps_lmax, .inner_radius = true, .time_step = true},
                 .estimate_error = settings_.estimate_error,
                 .signal = plan_.signal,
                 .halving = halving,
                 .on_warning = on_warning_,
                 .symmetry = settings_.symmetry});
    if (edge > 0) excise(edge);
  }
  void set(const auto& data) {
    detail::RunAccess::resolve_for_both(*run_, [&] {
      std::ranges::fill(run_->state().storage(), 0);  // the data read the bare background
      data.set(*run_);
    });
  }

  void excise(double edge) {
    run_->excise(edge);
    progress_.excised = true;
  }

 private:
  void survey() {
    if (has_centre()) {
      progress_.peak_curvature =
          std::max(progress_.peak_curvature, std::abs(at_inner_edge(spherical::ricci_scalar)));
    }
    // A horizon must be caught as it forms. Afterwards it moves slowly.
    if (has_centre() || ++progress_.surveys == surveys_between_cuts) cut(), progress_.surveys = 0;
    if (has_centre() && plan_.has_waves) cut_early();
    if (has_centre()) return;
    // The edge rests only where it has depth to spare.
    const double spare = at_inner_edge(depth), edge = run_->inner_radius();
    if (!(spare > 0) && (is_round() || edge > 3 * plan_.mass)) {
      fail("the excision surface has left the black hole");
    }
    run_->aim_edge_at(spare > resting ? edge : edge / 2);
    // Around a small hole Z_a grows, unless it is damped on the hole's own scale.
    const double sharpness = std::max(1.0, plan_.scale / (2 * edge));
    if (std::abs(std::log(sharpness / progress_.sharpness)) < 0.2) return;
    progress_.sharpness = sharpness;
    run_->set_parameters({{"kappa", sharpness / plan_.scale}});
  }

  // At the outermost node of the depth that the edge should have, if the grid goes twice as deep.
  void cut() {
    if (trapped_node() == 0) return;
    const double wanted = least_at_edge(-psi(R)) < 0 ? shallow : deep;
    const std::vector<double> depths = least(depth);
    if (std::ranges::max(depths) < 2 * wanted) return;
    const auto node = std::ranges::find_if(depths, [&](double d) { return d >= wanted; });
    excise(run_->radius(static_cast<int>(node - depths.begin())));
  }

  // Inside the horizon that waves make, the metric becomes singular before any sphere is trapped
  // all round. So the centre is given up once a horizon is certain. That cannot falsify a result:
  // the edge rides on light, and if that escaped after all, the run would stop.
  void cut_early() {
    constexpr double certain = 0.8;  // of the mean compactness
    const std::vector<double> compact = means(compactness_);
    const auto most = std::ranges::max_element(compact);
    if (*most > certain) excise(run_->radius(static_cast<int>(most - compact.begin())) / 2);
  }

  Modes<double> on_inner_edge(const ScalarExpression auto& expression) {
    return run_->at_radius(expression, has_centre() ? 0 : run_->inner_radius());
  }
  double least_at_edge(const ScalarExpression auto& expression) {
    const Modes<double> modes = on_inner_edge(expression);
    if (run_->lmax() == 0) return mean(modes);
    const Collocation<double> grid = run_->collocation();
    BasicEvolution<>::Array coefficients({1, static_cast<std::size_t>(run_->modes()), 1}, 0.0);
    for (int k = 0; k < run_->modes(); ++k) {
      coefficients(0, k, 0) = modes.mode(run_->degree(k), run_->order(k));
    }
    return std::ranges::min(grid.values(0, coefficients).storage());
  }

 protected:
  Compiled<double> equations_;
  CollapseSettings settings_;
  std::function<void(const std::string&)> on_warning_;
  Plan plan_;
  std::optional<Run> run_;
  Progress progress_;
};

}  // namespace scriplus::detail::shells
