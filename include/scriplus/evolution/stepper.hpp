// Runge-Kutta steps of fourth order, and the choice of their length.
#pragma once

#include "scriplus/evolution/exponential.hpp"
#include "scriplus/evolution/monitors.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Stepper {
 public:
  Real time = 0;
  Planes<Real> state;
  // For each field, the energy that has left through scri, and that has entered as inflow.
  std::vector<Real> radiated, entered;

  Stepper(Domain<Real>& domain, RightHandSide<Real>& rhs)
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
  Real configure(const Settings& settings) {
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
    constexpr Real nodes[] = {0, 0.5, 0.5, 1, 0};
    constexpr Real sixths[] = {1, 2, 2, 1};
    const Real dt = end - time;
    if (exponential_) exponential_->prepare(dt);
    std::ranges::fill(gained_, 0);
    for (int s = 0; s < 4; ++s) {
      const Planes<Real>& input = s == 0 ? state : stage_;
      rhs_(s == 3 ? end : time + nodes[s] * dt, input, rate_, ranks_);
      if (!finite(rate_)) {
        fail(monitors_.culprit(input, rhs_.differentiate(input)) +
             "; if the solution should be smooth, refine the grid or shorten the time step");
      }
      add_fluxes(sixths[s] * dt / 6);
      in_parallel(rhs_.threads(), [&](Team team) {
        update(s == 0 ? state : next_, sixths[s] * dt / 6, nodes[s + 1] * dt, team);
        if (!exponential_) return;
        team.wait();
        exponential_->finish_stage(s, dt, state, rate_, s == 3 ? next_ : stage_, team);
      });
    }
    if (monitors_.dynamic()) {
      if (const auto why = monitors_.objection(next_, next_)) fail(*why);
    }
    std::swap(state, next_);
    time = end;
    for (std::size_t f = 0; f < radiated.size(); ++f) {
      radiated[f] += gained_[2 * f], entered[f] += gained_[2 * f + 1];
    }
  }

 private:
  using V = Pack<Real>;

  // The exponential method is stable at steps too long to be accurate. Light then moves no more
  // than this fraction of the mean spacing in a step.
  static constexpr Real resolved = Real(0.46);

  Real natural_step() {
    if (!exponential_) return stable_step();
    Reduction& r = domain_.reduction();
    const double speed =
        value_of(r.graph, r.on_background(-r.x[0] / r.t[0]), domain_.analysis->parameters,
                 domain_.chart.place(domain_.inner_edge / 1000));
    return std::min(stable_step(), resolved * static_cast<Real>(domain_.inner_edge /
                                                                domain_.radial.size() / speed));
  }

  // The region of stability holds the left half of a disc of radius 2.6. The rest is a margin for
  // data that change the speeds. The spectral radius is that of the background, by power iteration.
  Real stable_step() {
    constexpr int settling = 60, counted = 40;
    const Real small = std::sqrt(std::numeric_limits<Real>::epsilon());
    const std::size_t stride = domain_.radial.stride();
    std::ranges::fill(stage_.storage(), 0);
    rhs_(0, stage_, next_);
    for (std::size_t k = 0; k < rate_.size(); ++k) {
      const bool node = static_cast<int>(k % stride) < domain_.radial.size();
      const auto seed = modular::random(k / stride * domain_.radial.size() + k % stride);
      rate_.data()[k] = next_.data()[k] + (node ? static_cast<Real>(seed % 2001) - 1000 : 0);
    }
    Real log_growth = 0;
    for (int sweep = 0; sweep <= settling + counted; ++sweep) {
      Real largest = std::numeric_limits<Real>::min();
      for (std::size_t k = 0; k < rate_.size(); ++k) {
        largest = std::max(largest, std::abs(stage_.data()[k] = rate_.data()[k] - next_.data()[k]));
      }
      if (sweep > settling) log_growth += std::log(largest / small);
      for (Real& value : stage_.storage()) value *= small / largest;
      rhs_(0, stage_, rate_);
      // The first sweep only clears the harmonics that a spin weight does not have.
      if (exponential_ && sweep > 0) exponential_->subtract_linear_part(stage_, rate_);
    }
    const Real step = Real(2.4) / std::exp(log_growth / counted);
    if (!(step > 0 && std::isfinite(step))) {
      throw std::invalid_argument(
          "the equations are singular where the fields vanish, so no time "
          "step can be found; give one in the settings");
    }
    return step;
  }

  [[noreturn]] void fail(const std::string& why) const {
    throw EvolutionError(sentence("at t = ", time, ", ", why));
  }

  // Zero times anything finite is zero.
  static bool finite(const Planes<Real>& array) {
    V sum(Real(0));
    for (std::size_t k = 0; k < array.size(); k += lanes<Real>)
      sum += V(Real(0)) * load(array.data() + k);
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

  void add_fluxes(Real weight) {
    for (std::size_t f = 0; f < radiated.size(); ++f) {
      const Shape& U = domain_.layout().shape(static_cast<int>(f), Role::U);
      const Real* row = &rate_(U.first, 0, 0);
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
