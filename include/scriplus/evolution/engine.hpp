// The parts of a run, joined. Nothing here depends on the system's type, so it is compiled once.
// Set-up code is marked cold: optimising it for speed would only lengthen a user's build.
#pragma once

#if __has_include(<malloc.h>)
#include <malloc.h>
#endif

#include "scriplus/evolution/diagnostics.hpp"
#include "scriplus/evolution/setter.hpp"
#include "scriplus/spectral/collocation.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Engine {
 public:
  using Callback = std::function<void()>;
  // A function of the time and the state.
  using Observable = std::function<Planes<Real>(Real, const Planes<Real>&)>;

  Warnings warnings;
  Model model;
  const double tolerance;

  [[gnu::cold]] Engine(const System& system, const Expansion<Pack<Real>>* kernel, const Grid& grid,
                       const Settings& settings)
      : warnings(checked(settings).on_warning, settings.ranks.rank == 0),
        model(system, kernel != nullptr ? &kernel->checked_needs() : nullptr, settings.parameters),
        tolerance(settings.tolerance),
        setup_{model,
               kernel != nullptr ? kernel->kernel : nullptr,
               available_threads(settings.threads),
               grid.dissipation,
               settings.ranks,
               division_for(settings)},
        first_mesh_(first_mesh(grid, settings)),
        control(setup_, first_mesh_, settings, Freedom::of(grid, settings), warnings),
        setter(setup_, control, warnings, settings.tolerance),
        scratch_(system, model),
        may_be_a_wall_(grid.inner == InnerBoundary::automatic) {
    const bool has_origin = first_mesh_.inner == InnerBoundary::automatic;
    if (settings.integrator == Integrator::exponential && has_origin && first_mesh_.lmax > 0) {
      warnings.add("exponential",
                   "the exponential integrator can be unstable at a regular origin, in every "
                   "harmonic but the monopole; choose another integrator");
    }
  }
  ~Engine();  // not inline, so that `extern` spares it too

  [[nodiscard]] Solution<Real>& run() const { return *control.run; }
  [[nodiscard]] Domain<Real>& domain() const { return run().domain; }
  Diagnostics<Real>& diagnostics() {
    if (std::exchange(diagnosed_, control.moves) != control.moves) {
      diagnostics_.emplace(run(), scratch_, setup_.is_lean(run().mesh()));
    }
    return *diagnostics_;
  }

  // For code that works on the state of all radii.
  [[gnu::cold]] void hold_whole() {
    if (!setup_.division) return;
    warnings.add(
        "decomposition",
        "the program reaches into the state itself, so from now on each rank holds all of "
        "it; to stay decomposed, use coefficients and set_modes in place of state and modes_of");
    control.hold_whole();
  }

  // The place of a prescribed field among those of the system.
  [[nodiscard, gnu::cold]] int find_prescribed(std::string_view name, int spin) const {
    const auto& all = model.analysis->system.prescribed;
    const int k = find_name(all, name);
    if (k >= 0 && all[k].spin == spin) return k;
    throw std::invalid_argument(
        sentence("the system has no prescribed field ", name, " of spin weight ", spin));
  }
  void require_prescribed() const {
    for (int k = 0; const PrescribedEntry& field : model.analysis->system.prescribed) {
      if (setup_.prescriptions[k++]) continue;
      throw std::invalid_argument(sentence("prescribed field ", field.name.view(),
                                           " has not been given; call prescribe for it first"));
    }
  }

  // For a run on a fixed grid.
  [[gnu::cold]] void adjoin(Neighbour<Real> neighbour) {
    setup_.neighbour = std::move(neighbour);
    run().renew_inflow();
  }

  // In equal steps for as long as the step stays, so that the result depends on the two times
  // alone. It stops after `most` of them.
  void advance_to(Real end, const Callback& after_step, long long most) {
    if (!is_finite(end) || end < run().time ||
        (end - run().time) / control.time_step() > Real(1e12)) {
      throw std::invalid_argument(sentence("cannot advance from t = ", run().time, " to ", end,
                                           "; choose a later time, within 1e12 steps"));
    }
    require_prescribed();
    if (end > run().time) warn_of_a_wall();
    while (run().time < end && most > 0) {
      const Real start = run().time, longest = control.time_step();
      const Real steps = std::ceil((end - start) / longest * (1 - Real(1e-6)));
      for (auto k = 1LL, count = static_cast<long long>(steps); k <= count; ++k) {
        const Real next = k == count ? end : start + (end - start) * (static_cast<Real>(k) / steps);
        if (!(next > run().time)) run().fail("the time step is lost in the round-off of the time");
        if (!control.step_to(next)) break;
        after_step();
        if (--most == 0 || control.time_step() != longest || run().time != next) break;
      }
    }
  }

  [[gnu::cold]] void move_to(const Grid& grid) {
    const Mesh mesh = mesh_of(model, grid);
    if (mesh.edge() > run().mesh().edge() * (1 + 1e-12L)) {
      throw std::invalid_argument(
          sentence("the run has no data inside R = ", model.chart.radius(run().mesh().edge()),
                   "; choose an inner radius of at least that"));
    }
    control.move_to(control.freedom.lmax ? mesh.without_zones() : mesh);
  }

  // They are checked as a new run's would be. The map and the metric must stay, or the state would
  // mean something else.
  [[gnu::cold]] void set_parameters(const ParameterValues& changes) {
    const System& system = scratch_.system();
    const Traced& traced = system.detail;
    static_cast<void>(parameter_values(system, changes));  // which checks the names
    std::vector<double> values = model.analysis->parameters;
    for (const auto& [name, value] : changes) values[find_name(traced.parameters, name)] = value;
    std::vector<Expr> geometry;
    Graph& graph = model.analysis->system.graph;
    for (const Ref x : traced.metric) geometry.emplace_back(graph, x);
    for (const Ref x : {traced.radius, traced.delay, traced.weight})
      geometry.emplace_back(graph, x);
    for (const int code : lower(graph, geometry).inputs) {
      const auto [sort, index, slot] = Symbol::of(code);
      if (sort != Sort::parameter || values[index] == model.analysis->parameters[index]) continue;
      throw std::invalid_argument(
          sentence("parameter ", traced.parameters[index].name.view(),
                   " is in the map or the metric, so it cannot change in a run; start a new one"));
    }
    const Message why = std::make_unique<Analysis>(system, values)
                            ->objection(static_cast<double>(run().mesh().edge()));
    if (!why.empty()) throw std::invalid_argument(std::string(why.view()));
    adopt(values);
    control.renew();
  }

  // Any derivative in t of a function of the state, along the solution. The state's own follow one
  // from another, each as a derivative of the rate along the Taylor polynomial so far.
  Planes<Real> time_derivative(const Observable& observable, int order) {
    if (order == 0) return observable(run().time, run().state);
    std::vector<Planes<Real>> series = taylor_series(worker_for(order), order);
    for (Planes<Real>& term : series) term = run().unfolded(std::move(term));
    return differenced(observable, series);
  }

  // That of U at scri. The last of the differences needs only the rate of U itself, which is cheap.
  Modes<Real> rate_at_scri(int f, int order) {
    Solution<Real>& worker = worker_for(order);
    if (order == 0 || !has_plain_rate(f)) {
      return at_scri(f, run().unfolded(std::move(taylor_series(worker, order).back())));
    }
    const std::vector<Planes<Real>> series = taylor_series(worker, order - 1);
    const Planes<Real> folded = differenced(
        [&](Real t, const Planes<Real>& y) {
          return worker.set_clock(t), diagnostics().field_rate(f, worker, y);
        },
        series);
    Shape shape = model.layout().shape(f, Role::U);
    shape.first = 0;
    Planes<Real> whole =
        zero_planes<Real>(shape.planes, domain().sphere.modes(), domain().slab.columns());
    unfold(worker.domain.sphere, shape, folded, whole);
    const Mesh& mesh = run().mesh();
    return domain().modes(whole, shape, domain().to_scri()).up_to(mesh.lmax_in(0)).up_to(mesh.lmax);
  }

  // U of a field in a state or a rate. Of a bad field, it is what stays beside the term in log W.
  [[nodiscard]] Modes<Real> at_scri(int f, const Planes<Real>& array) const {
    Modes<Real> result =
        domain().modes(array, model.layout().shape(f, Role::U), domain().to_scri());
    if (const int logarithm = model.field(f).logarithm; logarithm >= 0) {
      const Modes<Real> eta = at_scri(logarithm, array);
      const auto offset =
          static_cast<Real>(1 + std::log(model.analysis->parameters[inner_weight_parameter]));
      for (int l = 0; l <= result.lmax(); ++l) {
        for (int m = -l; m <= l; ++m) result(l, m) -= offset * eta(l, m);
      }
    }
    return result;
  }

  // An expression in the fields, at the points of the sphere or as harmonic coefficients. See
  // Diagnostics::evaluate for `compiled` and `site`. With `any_sign`, points that a symmetry makes
  // alike may be left out.
  Planes<Real> evaluate(const std::function<Complex(Scope&)>& write, int spin, bool as_modes,
                        int order, const ExpressionKernel<Real>* compiled = nullptr,
                        long double site = -1, bool any_sign = false) {
    require_prescribed();
    if (compiled != nullptr && compiled->system != fingerprint_) {
      throw std::invalid_argument(
          "the expression was compiled for another system than this run's; compile it for this "
          "one, or pass the expression itself");
    }
    const Scratch::Trace trace = [&](Reduction& r) {
      const Complex value = write(r.scope);
      if (!r.system.fault.empty()) throw std::invalid_argument(std::string(r.system.fault.view()));
      return planes_of(r, value, spin);
    };
    const auto of_spin = as_modes ? std::optional(spin) : std::nullopt;
    if (order == 0 && (as_modes || any_sign)) {
      return diagnostics().evaluate_on_sector(trace, of_spin, compiled, site);
    }
    return time_derivative(
        [&](Real t, const Planes<Real>& y) {
          run().set_clock(t);
          return diagnostics().evaluate(trace, y, run().rhs.differentiate(y), of_spin, compiled,
                                        site);
        },
        order);
  }

  [[nodiscard]] xt::xtensor<Real, 3> unpadded(const Planes<Real>& array) const {
    return domain().slab.whole(array);
  }

  // U of a field at the points of the sphere.
  [[nodiscard]] xt::xtensor<Real, 3> values(int f) const {
    const Shape& shape = model.layout().shape(f, Role::U);
    return Collocation<Real>(domain().sphere, domain().radial)
        .values(shape.spin, domain().slab.whole(run().state, shape.first, shape.planes));
  }

  // From format version 2 on: a mark, the version, the first mesh, the first and the present
  // parameters, and then the control. Of a decomposed run, only the first rank gets it.
  [[nodiscard]] std::vector<Real> save() {
    run().rest();
#ifdef __GLIBC__
    // It would keep the room of the stages, and put the large result beside that.
    if (!domain().slab.is_whole()) malloc_trim(0);
#endif
    Archive<Real> archive;
    Real first = mark;
    archive(first, archive.version, first_mesh_, first_parameters_, model.analysis->parameters);
    control.archive(archive);
    return domain().slab.rank() == 0 ? std::move(archive).written() : std::vector<Real>();
  }

  [[gnu::cold]] void restore(Real time, const std::vector<Real>& saved) {
    const Slab<Real> slab = domain().slab;  // reading may replace it
    if (!slab.is_whole() && slab.anywhere(saved.empty()) && slab.anywhere(!saved.empty())) {
      return restore(time, from_first(slab, saved));
    }
    if (!is_finite(time) || !std::ranges::all_of(saved, is_finite<Real>)) {
      throw std::invalid_argument("the saved state or its time is not finite");
    }
    require_prescribed();  // a checkpoint holds no callback
    const std::vector<Real> before = save();
    const Real then = run().time;
    try {
      read(saved);
    } catch (const std::invalid_argument&) {
      read(from_first(slab, before)), run().time = then;
      throw;
    }
    run().time = time;
  }

 private:
  static constexpr Real mark = -0x1.5c217p100;
  static constexpr int most_derivatives = 4;

  static std::shared_ptr<Division<Real>> division_for(const Settings& settings) {
    if (!settings.decompose || settings.ranks.size == 1) return {};
    return std::make_shared<Division<Real>>(Division<Real>{settings.ranks});
  }
  // What the first rank has.
  static std::vector<Real> from_first(const Slab<Real>& slab, std::vector<Real> numbers) {
    if (slab.rank() != 0) numbers.clear();
    numbers.resize(static_cast<std::size_t>(slab.largest(static_cast<double>(numbers.size()))));
    slab.sum(numbers.data(), numbers.size());
    return numbers;
  }

  static const Settings& checked(const Settings& settings) {
    if (!is_finite(settings.courant) || !(settings.courant > 0 && settings.courant <= 1.1) ||
        !(settings.time_step >= 0) || settings.threads < 0 || settings.threads > 1024) {
      throw std::invalid_argument(
          "the settings are out of range: choose 0 < courant <= 1.1, a time "
          "step of at least 0, and 0 to 1024 threads");
    }
    const double least = 1000 * std::numeric_limits<Real>::epsilon();
    if (!is_finite(settings.tolerance) ||
        (settings.tolerance != 0 && (settings.tolerance < least || settings.tolerance > 0.1))) {
      throw std::invalid_argument(sentence("the tolerance is ", settings.tolerance,
                                           "; choose it from ", least, " to 0.1, or 0 for none"));
    }
    const Ranks& ranks = settings.ranks;
    if (ranks.rank < 0 || ranks.rank >= ranks.size ||
        (ranks.size > 1 && (!ranks.sum || (settings.decompose && !ranks.exchange)))) {
      throw std::invalid_argument(
          "the ranks are incomplete; make them with ranks_of(communicator)");
    }
    return settings;
  }

  [[gnu::cold]] Mesh first_mesh(const Grid& given, const Settings& settings) {
    const Grid grid = Freedom::of(given, settings).first_guess(model, given);
    model.reach(model.chart.coordinate(grid.inner_radius));
    return mesh_of(model, grid);
  }

  void adopt(const std::vector<double>& parameters) {
    std::ranges::copy(parameters, model.analysis->parameters.begin());  // others point into them
    model.analysis->forget_expansions();
    scratch_.clear();
  }

  // Whether d_t U owes nothing to inflow, dissipation, a limit at scri or a logarithm.
  [[nodiscard]] bool has_plain_rate(int f) const {
    const Radial<Real>& radial = domain().radial;
    return run().mesh().inner != InnerBoundary::inflow && !radial.has_finite_differences() &&
           radial.node(0) != 0 && model.field(f).logarithm < 0;
  }

  void warn_of_a_wall() {
    if (!std::exchange(may_be_a_wall_, false)) return;
    if (run().mesh().inner != InnerBoundary::inflow || !setup_.inflow.empty()) return;
    warnings.add("wall",
                 sentence("light enters the grid at its inner edge, R = ",
                          model.chart.radius(run().mesh().edge()),
                          ", and no inflow data are set, so the edge is a wall that changes the "
                          "solution; choose an inner radius inside the horizon, or 0 for an "
                          "origin, or ask for InnerBoundary::inflow"));
  }

  // The run's worker, ready for derivatives up to this order.
  Solution<Real>& worker_for(int order) {
    if (order < 0 || order > most_derivatives) {
      throw std::invalid_argument(sentence("there is no time derivative of order ", order,
                                           "; choose it from 0 to ", most_derivatives));
    }
    if (order > 0) require_prescribed(), run().rest();
    return run().worker();
  }
  // The state and those derivatives, as it holds them.
  std::vector<Planes<Real>> taylor_series(Solution<Real>& worker, int order) {
    const Observable rate = [&worker](Real t, const Planes<Real>& y) {
      Planes<Real> result = worker.domain.make_state();
      worker.rate(t, y, result);
      return result;
    };
    std::vector<Planes<Real>> series;
    series.reserve(order + 1), series.push_back(worker.state);
    while (std::ssize(series) <= order) series.push_back(differenced(rate, series));
    return series;
  }

  // The derivative of the series' own order, by a central difference along it. The interval
  // balances the round-off against the terms that are not linear.
  Planes<Real> differenced(const Observable& observable, const std::vector<Planes<Real>>& series) {
    const int order = static_cast<int>(series.size()) - 1;
    if (order == 0) return observable(run().time, series[0]);
    const Real crossing = static_cast<Real>(crossing_time(model, run().mesh()));
    const Real interval = std::ldexp(
        Real(1),
        std::ilogb(crossing * std::pow(std::numeric_limits<Real>::epsilon(), 1 / Real(order + 2))));
    if (order > 1) return central_difference(observable, series, interval);
    // Psi4 is such a first derivative. Richardson's rule allows it a longer interval, and so less
    // round-off.
    Planes<Real> fine = central_difference(observable, series, 16 * interval);
    Planes<Real> gap = central_difference(observable, series, 32 * interval);
    add_scaled(gap, Real(-1), fine, gap);
    add_scaled(fine, Real(-1) / 3, gap, fine);
    return fine;
  }
  Planes<Real> central_difference(const Observable& observable,
                                  const std::vector<Planes<Real>>& series, Real interval) {
    const int order = static_cast<int>(series.size()) - 1;
    Planes<Real> sum, y = Planes<Real>::from_shape(series[0].shape());
    Real weight = std::pow(interval, Real(-order));
    for (int j = 0; j <= order; weight *= Real(j - order) / Real(j + 1), ++j) {
      const Real lapse = (Real(order) / 2 - Real(j)) * interval;
      for (int k = order; k > 0; --k) {
        add_scaled(series[k - 1], lapse / Real(k), k == order ? series[k] : y, y);
      }
      const Planes<Real> value = observable(run().time + lapse, y);
      if (j == 0) sum = Planes<Real>(value.shape(), Real(0));
      add_scaled(sum, weight, value, sum);
    }
    return sum;
  }

  [[gnu::cold]] void read(const std::vector<Real>& saved) {
    Archive<Real> archive(saved);
    if (saved.empty() || saved[0] != mark) {  // Version 1 has the state and the fluxes alone.
      archive.state(run().state, domain().slab);
      archive.numbers(run().radiated), archive.numbers(run().entered);
      return control.adopt_released_state(archive);
    }
    Real first = 0;
    archive(first, archive.version);
    if (archive.version < 2 || archive.version > Archive<Real>::present_version) {
      throw std::invalid_argument(sentence("the saved state has format version ", archive.version,
                                           "; use the scriplus that wrote it"));
    }
    Mesh mesh;
    std::vector<double> parameters, present;
    archive(mesh, parameters, present);
    if (present.size() != parameters.size()) archive.refuse();
    // A system may since have gained parameters that, at zero, leave it as it was.
    for (int k = 0; k <= std::ssize(parameters) && parameters.size() < first_parameters_.size();
         ++k) {
      if (first_parameters_[k] != 0 || (k < std::ssize(parameters) && parameters[k] == 0)) continue;
      parameters.insert(parameters.begin() + k, 0), present.insert(present.begin() + k, 0);
    }
    if (!mesh.resembles(first_mesh_) || parameters.size() != first_parameters_.size()) {
      archive.refuse();
    }
    if (!std::ranges::equal(parameters, first_parameters_, [](double a, double b) {
          return std::abs(a - b) <= 1e-12 * std::abs(a);
        })) {
      warnings.add("parameters", "the state was saved with other parameters than this run has");
    }
    for (std::size_t k = 0; k < present.size(); ++k) {
      if (present[k] == parameters[k]) present[k] = first_parameters_[k];
    }
    const bool renewed = present != model.analysis->parameters;
    if (renewed) adopt(present);
    control.archive(archive, renewed);
    archive.finish();
  }

  Setup<Real> setup_;
  Mesh first_mesh_;
  std::vector<double> first_parameters_ = model.analysis->parameters;

 public:
  Control<Real> control;
  Setter<Real> setter;

 private:
  Scratch scratch_;
  modular::Residue fingerprint_ = fingerprint(scratch_.system().detail);
  std::optional<Diagnostics<Real>> diagnostics_;
  int diagnosed_ = -1;  // the move after which they were made
  bool may_be_a_wall_;
};

template <std::floating_point Real>
Engine<Real>::~Engine() = default;

// See scriplus/engine_instance.hpp.
#ifdef SCRIPLUS_EXTERN_ENGINE
extern template class Domain<double>;
extern template class Solution<double>;
extern template class Diagnostics<double>;
extern template class Control<double>;
extern template class Setter<double>;
extern template class Engine<double>;
#endif

}  // namespace scriplus::detail
