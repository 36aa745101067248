// A hyperboloidal layer that a generalized harmonic code attaches to its outer sphere; see
// docs/layer.md.
#pragma once

#include "scriplus/systems/einstein/layer/history.hpp"
#include "scriplus/systems/einstein/layer/layered_spacetime.hpp"

namespace scriplus::einstein {

// Times and variables that are handed in and out are in the host's units. All that it inherits,
// such as time() and strain(), is in units of the mass.
class MatchedLayer : public LayeredSpacetime {
 public:
  using Values = std::span<const HarmonicVariables>;

  // `equations` is compile<einstein::layer::vacuum<>>(), and `first` what the host has on its
  // sphere.
  MatchedLayer(Compiled<double> equations, const HostSphere& host, Values first,
               const Grid& grid = {}, const Settings& settings = {})
      : MatchedLayer(Joint(host, first, grid), first, equations, grid, settings) {
    set_data(equations);
    begin_histories();
  }
  // Goes on, bit for bit, from what `save` has given.
  MatchedLayer(Compiled<double> equations, const HostSphere& host, const std::vector<double>& saved,
               const Grid& grid = {}, const Settings& settings = {})
      : MatchedLayer(equations, host, Beginning(saved), saved, grid, settings) {}
  // Its engine holds a pointer to it.
  MatchedLayer(const MatchedLayer&) = delete;
  MatchedLayer& operator=(const MatchedLayer&) = delete;

  // To follow the host's stepper, append these numbers to the host's own.
  [[nodiscard]] std::vector<double> variables() const {
    std::vector<double> y(state().storage().begin(), state().storage().end());
    y.insert(y.end(), solution().radiated.begin(), solution().radiated.end());
    return y;
  }
  // The longest step in which the classical Runge-Kutta method is stable on them.
  [[nodiscard]] double stable_step() const { return mass() * stable_step_; }

  // At each stage. It writes d_t y, and returns what the layer has on the sphere.
  std::vector<HarmonicVariables> rate(double t, std::span<const double> y, Values inside,
                                      std::span<double> d_t_y) {
    if (d_t_y.size() != y.size())
      throw std::invalid_argument("the layer's rate must have the size of its variables");
    take(y, stage_);
    stage_rows_ = exchange_.to_rows(joint_.points.at_points(inside));
    solution().rate(t / mass(), stage_, stage_rate_);
    stage_rows_.clear();
    double* to = std::ranges::copy(stage_rate_.storage(), d_t_y.data()).out;
    const detail::Domain<double>& domain = solution().domain;
    for (int f = 0; f < domain.model.fields(); ++f)
      *to++ = domain.power_at_scri(stage_rate_, domain.layout().shape(f, detail::Role::U));
    for (double& x : d_t_y) x /= mass();
    return joint_.points.for_host(exchange_.from_rows(edge_of(stage_)));
  }
  // After each of the host's steps.
  void accept(double t, std::span<const double> y, Values inside) {
    take(y, stage_);
    if (!detail::all_finite(stage_))
      solution().fail(
          "the layer's variables are not finite; keep the steps below its stable_step()");
    if (const auto why = solution().monitors.objection(stage_)) solution().fail(*why);
    hear(t, inside);
    state() = stage_, solution().time = t / mass();
    std::ranges::copy(y.subspan(stage_.size()), solution().radiated.begin());
    note_edge(time());
    detail::RunAccess::notify(*this);
  }

  // To take its own steps instead, the layer foretells what it has on the sphere at each stage.
  std::vector<HarmonicVariables> foretell(double t) {
    if (!detail::is_finite(t) || t / mass() < time() - 1e-9 * time_step())
      refuse_time(t, "ask for");
    std::vector<double> rows(exchange_.rows());
    ours_.evaluate(t / mass(), foretelling, rows);
    return joint_.points.for_host(exchange_.from_rows(rows));
  }
  // After each of the host's steps. The layer goes on in shorter steps, or waits for a longer one.
  void advance(double t, Values inside) {
    const double before = theirs_.latest();
    hear(t, inside);
    if (2 * theirs_.latest() - before - time() > time_step() * (1 + 1e-6)) catch_up();
  }
  // Goes to the host's time, if it has been waiting.
  void catch_up() {
    const double end = theirs_.latest();
    if (end <= time()) return;
    std::vector<double> foretold(exchange_.rows());
    ours_.evaluate(end, foretelling, foretold);
    BasicEvolution::advance_to(end);
    note_edge(end);
    gap_ = std::max(gap_, distance(foretold, ours_.last()));
  }

  // The largest difference so far between the two sides, as a root mean square of a rescaled field
  // over the sphere. It counts what was foretold wrongly too.
  [[nodiscard]] double mismatch() const { return gap_; }

  // It holds the host's first data too, so it is all that a checkpoint needs.
  [[nodiscard]] std::vector<double> save() {
    detail::Archive<double> archive;
    beginning_.archive(archive);
    std::vector<double> run = BasicEvolution::save();
    double now = time();
    archive_progress(archive, now, run);
    return std::move(archive).written();
  }

  // The layer moves in time with its host alone, and keeps its grid.
  void advance_to(double) = delete;
  void step() = delete;
  void step_towards(double) = delete;
  void until(double, Cadence) = delete;
  void move_to(const Grid&) = delete;
  void restore(double, const std::vector<double>&) = delete;

 private:
  // The numbers of samples in a polynomial.
  static constexpr int foretelling = 5, recalling = 6;

  // Format version 1: a mark, the version, and the host's radius, first time and first data.
  struct Beginning {
    double radius = 0, time = 0;
    OnSphere values{};

    Beginning(const HostSphere& host, Values first)
        : radius(host.radius), time(host.time), values(first.begin(), first.end()) {}
    explicit Beginning(const std::vector<double>& saved) {
      detail::Archive<double> reader(saved);
      archive(reader);
    }
    void archive(detail::Archive<double>& archive) {
      constexpr double mark = -0x1.1a7e5p100;
      double first = mark;
      int version = 1, count = static_cast<int>(values.size());
      archive(first);
      if (first != mark)
        throw std::invalid_argument("these numbers are no saved layer; pass what its save() gave");
      archive(version);
      if (version != 1) {
        throw std::invalid_argument(detail::sentence("the saved layer has format version ", version,
                                                     "; use the scriplus that wrote it"));
      }
      archive(radius, time, count);
      if (count < 0 || count > detail::layer::most_directions) archive.refuse();
      values.resize(count);
      for (HarmonicVariables& v : values)
        detail::layer::for_entries([&](double& x) { archive(x); }, v);
    }
    [[nodiscard]] HostSphere of(HostSphere host) const {
      if (host.radius != radius) {
        throw std::invalid_argument(detail::sentence("the layer was saved with its sphere at ",
                                                     radius, "; give the same sphere"));
      }
      return host.time = time, host;
    }
  };

  [[gnu::cold]] MatchedLayer(Joint joint, Values first, Compiled<double> equations,
                             const Grid& grid, const Settings& settings)
      : LayeredSpacetime(equations, std::move(joint), grid, 0, checked(settings)),
        beginning_(joint_.host, first),
        stage_(state()),
        stage_rate_(state()),
        trace_(solution().domain.radial.trace(solution().mesh().size() - 1, detail::End::upper)) {
    detail::RunAccess::engine(*this).adjoin(
        [this](double t, std::span<double> rows) { recall(t, rows); });
    // The constraints of the first data are measured, and the host's error is no fault of theirs.
    this->trust_data();
    stable_step_ = classical_limit(settings);
  }

  [[gnu::cold]] MatchedLayer(Compiled<double> equations, const HostSphere& host, Beginning start,
                             const std::vector<double>& saved, const Grid& grid,
                             const Settings& settings)
      : MatchedLayer(Joint(start.of(host), start.values, grid), start.values, equations, grid,
                     settings) {
    detail::Archive<double> archive(saved);
    start.archive(archive);
    theirs_.add(0, first_rows_, 0), ours_.add(0, first_rows_, 0);
    std::vector<double> run;
    double now = 0;
    archive_progress(archive, now, run);
    archive.finish();
    BasicEvolution::restore(now, run);
    watch_violation();
  }

  static const Settings& checked(const Settings& settings) {
    if (settings.estimate_error || settings.halving || settings.ranks.size > 1 ||
        settings.integrator == Integrator::implicit) {
      throw std::invalid_argument(
          "a matched layer has one fixed grid on one process, and explicit steps; leave "
          "estimate_error, halving, ranks and the implicit integrator out of its settings");
    }
    return settings;
  }

  // A run that has chosen its own step for that method has measured it already.
  [[gnu::cold]] double classical_limit(const Settings& settings) {
    using detail::MethodKind;
    const MethodKind own = solution().kind();
    if (own == MethodKind::runge_kutta && settings.time_step == 0)
      return time_step() / settings.courant;
    solution().use(MethodKind::runge_kutta);
    const double limit = solution().stable_step();
    solution().use(own);
    return limit;
  }

  void archive_progress(detail::Archive<double>& archive, double& now, std::vector<double>& run) {
    archive(now, violation_, gap_, swing_, has_heard_, run);
    theirs_.archive(archive), ours_.archive(archive);
  }

  // Before the first time, both histories follow the layer's own Taylor series.
  [[gnu::cold]] void begin_histories() {
    constexpr double nudge = 1e-4;
    solution().set_clock(time());
    Planes<double> rate = state(), ahead = state(), behind = state();
    solution().rhs.unforced(state(), rate);
    detail::add_scaled(state(), nudge, rate, stage_), solution().rhs.unforced(stage_, ahead);
    detail::add_scaled(state(), -nudge, rate, stage_), solution().rhs.unforced(stage_, behind);
    const std::vector<double> value = edge_of(state()), slope = edge_of(rate),
                              later = edge_of(ahead), earlier = edge_of(behind);
    for (int k = 1 - recalling; k <= 0; ++k) {
      const double dt = k * stable_step_;
      std::vector<double> ours = value, theirs = first_rows_;
      for (std::size_t row = 0; row < ours.size(); ++row) {
        const double change = dt * (slope[row] + dt * (later[row] - earlier[row]) / (4 * nudge));
        ours[row] += change, theirs[row] += change;
      }
      ours_.add(time() + dt, ours, time()), theirs_.add(time() + dt, theirs, time());
    }
  }

  [[noreturn]] void refuse_time(double t, const char* act) const {
    throw std::invalid_argument(detail::sentence(
        "the host has been at t = ", mass() * theirs_.latest(), ", and cannot ", act, " t = ", t,
        "; hand over each step that it keeps, once and in order"));
  }

  void take(std::span<const double> y, Planes<double>& to) const {
    if (y.size() != to.size() + solution().radiated.size()) {
      throw std::invalid_argument(
          detail::sentence("the layer has been handed ", y.size(), " variables, but has ",
                           to.size() + solution().radiated.size(), "; begin with its variables()"));
    }
    std::copy_n(y.begin(), to.size(), to.data());
  }

  [[nodiscard]] std::vector<double> edge_of(const Planes<double>& array) const {
    const detail::Domain<double>& domain = solution().domain;
    return domain.contracted(array, {0, 0, domain.layout().planes()}, trace_,
                             radii() - static_cast<int>(trace_.size()));
  }

  // The root mean square over the sphere, of the field U in which it is largest.
  [[nodiscard]] double distance(const std::vector<double>& a, const std::vector<double>& b) const {
    double largest = 0;
    for (const detail::Variable& v : solution().domain.layout().variables) {
      double sum = 0;
      for (int k = v.shape.first * modes(); k < (v.shape.first + v.shape.planes) * modes(); ++k)
        sum += (a[k] - b[k]) * (a[k] - b[k]);
      if (v.role == detail::Role::U) largest = std::max(largest, sum);
    }
    return std::sqrt(largest / (4 * std::numbers::pi));
  }

  // The host's rows, for a stage of either stepper. Time derivatives look a little ahead.
  void recall(double t, std::span<double> rows) const {
    if (!stage_rows_.empty()) return void(std::ranges::copy(stage_rows_, rows.begin()));
    if (t > theirs_.latest() + joint_.edge / 50) {
      throw std::invalid_argument(
          "a matched layer cannot go ahead of its host; move it with accept or advance alone");
    }
    theirs_.evaluate(t, recalling, rows);
  }

  void hear(double t, Values inside) {
    using detail::layer::Conventions;
    if (!detail::is_finite(t) || t / mass() <= theirs_.latest()) refuse_time(t, "go to");
    const OnSphere values = joint_.points.at_points(inside);
    Conventions::require_metric(values);
    if (!has_heard_) {
      joint_.conventions.require_gauge(values);
      Conventions::require_rate(joint_.first, values, t - joint_.host.time);
    }
    has_heard_ = true;
    watch_gauge(values);
    theirs_.add(t / mass(), exchange_.to_rows(values), time());
    swing_ = std::max(swing_, distance(first_rows_, theirs_.last()));
    const double lost = lost_of(values, theirs_.last());
    if (lost > 2 * first_lost_ + swing_ / 1000 + 1e-9) warn("host's harmonics", loss(lost));
  }

  // The layer has no companion run, so this is what shows its own error at scri.
  [[gnu::cold]] void watch_balance() {
    const double error = std::abs(bondi_mass() + radiated_energy() - 1);
    if (error <= 1e-5 + radiated_energy() / 100) return;
    warn("balance",
         detail::sentence(
             "at t = ", mass() * time(),
             " the Bondi mass and the radiated energy add up to the first mass only within ", error,
             " of it; add radial points to the layer, or raise lmax"));
  }

  // Both sides are at this time.
  void note_edge(double now) {
    if (std::floor(now / joint_.edge) > std::floor(ours_.latest() / joint_.edge)) watch_balance();
    ours_.add(now, edge_of(state()), now);
    gap_ = std::max(gap_, distance(ours_.last(), theirs_.last()));
    if (gap_ <= 1e-5 + swing_ / 1000) return;
    warn("interface", detail::sentence("at t = ", mass() * now,
                                       " the host and the layer differ on the sphere by ", gap_,
                                       " M / R, beside waves of ", swing_,
                                       " M / R; refine both, shorten the steps, and ",
                                       "check that the host imposes what the layer hands back"));
  }

  Beginning beginning_;
  Planes<double> stage_, stage_rate_;
  std::vector<double> trace_;
  std::vector<double> stage_rows_;  // the host's, while a stage of its stepper lasts
  detail::layer::History theirs_, ours_;
  double stable_step_ = 0, gap_ = 0;
  double swing_ = 0;  // how far the host's values have moved
  bool has_heard_ = false;
};

}  // namespace scriplus::einstein
