// Runge-Kutta steps of fourth order.
#pragma once

#include <atomic>
#include <functional>

#include "scriplus/evolution/monitors.hpp"
#include "scriplus/stepping/exponential.hpp"
#include "scriplus/stepping/time_step.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Stepper {
 public:
  Real time = 0;
  Planes<Real> state;
  // For each field, the energy that has left through scri, and that has entered as inflow.
  std::vector<Real> radiated, entered;
  // If set, it takes the place of the explicit methods, and writes the state at the given time.
  std::function<void(Real, Planes<Real>&)> method;

  [[gnu::cold]] Stepper(Domain<Real>& domain, RightHandSide<Real>& rhs)
      : state(domain.make_state()),
        radiated(domain.reduction().fields()),
        entered(radiated),
        domain_(domain),
        rhs_(rhs),
        monitors_(domain),
        next_(state),
        stage_(state),
        rate_(state),
        gained_(2 * radiated.size()) {}

  // Chooses the method, and returns its step. A step given by the user asks for the classical
  // method, unless the other is named.
  [[gnu::cold]] Real configure(const Settings& settings) {
    ranks_ = settings.ranks;
    const bool fits = domain_.radial.size() <= Exponential<Real>::most_radii;
    if (settings.integrator == Integrator::exponential && !fits) {
      throw std::invalid_argument(sentence("the exponential integrator takes at most ",
                                           Exponential<Real>::most_radii,
                                           " radial points; use runge_kutta"));
    }
    const auto use_exponential = [&] { exponential_.emplace(domain_, rhs_, stage_, next_, rate_); };
    if (settings.integrator == Integrator::exponential) use_exponential();
    if (settings.time_step > 0) return static_cast<Real>(settings.time_step);
    Real step = natural_step();
    if (settings.integrator == Integrator::automatic && fits &&
        domain_.inner == InnerBoundary::excision) {
      use_exponential();
      if (const Real longer = natural_step(); longer > Real(1.3) * step) {
        step = longer;
      } else {
        exponential_.reset();
      }
    }
    return static_cast<Real>(settings.courant) * step;
  }

  [[nodiscard]] std::optional<std::string> objection() { return monitors_.objection(state, state); }

  // To the given time, in one step.
  void step_to(Real end) {
    forget_fluxes();
    method ? method(end, next_) : runge_kutta(end);
    if (monitors_.dynamic()) {
      if (const auto why = monitors_.objection(next_, next_)) fail(*why);
    }
    std::swap(state, next_);
    time = end;
    for (std::size_t f = 0; f < radiated.size(); ++f) {
      radiated[f] += gained_[2 * f], entered[f] += gained_[2 * f + 1];
    }
  }

  // For `method`. The rate of a stage, whose fluxes count with this weight in the step.
  void evaluate(Real t, const Planes<Real>& stage, Planes<Real>& rate, Real weight) {
    rhs_(t, stage, rate, ranks_);
    add_fluxes(rate, weight);
    if (!finite(rate, Team{})) fail_on(stage);
  }
  void forget_fluxes() { std::ranges::fill(gained_, 0); }
  [[noreturn]] void fail(const std::string& why) const {
    throw EvolutionError(sentence("at t = ", time, ", ", why));
  }

 private:
  using V = Pack<Real>;

  void runge_kutta(Real end) {
    constexpr Real nodes[] = {0, 0.5, 0.5, 1, 0};
    constexpr Real sixths[] = {1, 2, 2, 1};
    const Real dt = end - time;
    if (exponential_) exponential_->prepare(dt);
    for (int s = 0; s < 4; ++s) {
      const Planes<Real>& input = s == 0 ? state : stage_;
      if (!exponential_) rhs_.boundaries.begin_stage(s, time, end);
      rhs_(s == 3 ? end : time + nodes[s] * dt, input, rate_, ranks_);
      add_fluxes(rate_, sixths[s] * dt / 6);
      std::atomic sound = true;
      in_parallel(rhs_.threads(), [&](Team team) {
        if (!finite(rate_, team)) sound = false;
        team.wait();
        if (!sound) return;
        update(s == 0 ? state : next_, sixths[s] * dt / 6, nodes[s + 1] * dt, team);
        if (!exponential_) return;
        team.wait();
        exponential_->finish_stage(s, dt, state, rate_, s == 3 ? next_ : stage_, team);
      });
      if (!sound) fail_on(input);
    }
  }

  [[gnu::cold]] Real natural_step() {
    const auto explicit_part = [&](const Planes<Real>& y, Planes<Real>& rate, bool first) {
      rhs_(0, y, rate);
      // The first call only clears the harmonics that a spin weight does not have.
      if (exponential_ && !first) exponential_->subtract_linear_part(y, rate);
    };
    return longest_step(domain_, spectral_radius(domain_, explicit_part, stage_, next_, rate_),
                        exponential_.has_value());
  }

  [[noreturn]] void fail_on(const Planes<Real>& stage) {
    fail(monitors_.culprit(stage, rhs_.differentiate(stage)) +
         "; if the solution should be smooth, refine the grid or shorten the time step");
  }

  // Zero times anything finite is zero.
  static bool finite(const Planes<Real>& array, Team team) {
    const auto packs = static_cast<std::ptrdiff_t>(array.size() / lanes<Real>);
    V sum(Real(0));
    for (auto k = team.begin(packs), end = team.end(packs); k < end; ++k) {
      sum += V(Real(0)) * load(array.data() + k * lanes<Real>);
    }
    std::array<Real, lanes<Real>> parts{};
    detail::store(parts.data(), sum);
    return std::ranges::all_of(parts, [](Real part) { return part == 0; });
  }

  void update(const Planes<Real>& sum, Real to_sum, Real to_stage, Team team) {
    const auto packs = static_cast<std::ptrdiff_t>(state.size() / lanes<Real>);
    const Real *rates = rate_.data(), *sums = sum.data(), *start = state.data();
    Real *next = next_.data(), *stage = stage_.data();
    for (auto k = team.begin(packs) * lanes<Real>, end = team.end(packs) * lanes<Real>; k < end;
         k += lanes<Real>) {
      const V rate = load(rates + k);
      detail::store(next + k, multiply_add(V(to_sum), rate, load(sums + k)));
      detail::store(stage + k, multiply_add(V(to_stage), rate, load(start + k)));
    }
  }

  void add_fluxes(const Planes<Real>& rate, Real weight) {
    for (std::size_t f = 0; f < radiated.size(); ++f) {
      const Shape& U = domain_.layout().shape(static_cast<int>(f), Role::U);
      const Real* row = &rate(U.first, 0, 0);
      for (int k = 0; k < U.planes * domain_.sphere.modes(); ++k, row += domain_.radial.stride()) {
        const Real news = Domain<Real>::contract(domain_.to_scri(), row);
        gained_[2 * f] += weight * news * news;
      }
      gained_[2 * f + 1] += weight * rhs_.boundaries.inflow(static_cast<int>(f));
    }
  }

  Domain<Real>& domain_;
  RightHandSide<Real>& rhs_;
  Monitors<Real> monitors_;
  Planes<Real> next_, stage_, rate_;
  std::vector<Real> gained_;
  Ranks ranks_;
  std::optional<Exponential<Real>> exponential_;
};

}  // namespace scriplus::detail
