// The classical Runge-Kutta method, and the step at which it is stable.
#pragma once

#include "scriplus/evolution/monitors.hpp"
#include "scriplus/evolution/right_hand_side.hpp"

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
    }
    const Real step = Real(2.4) / std::exp(log_growth / counted);
    if (!(step > 0 && std::isfinite(step))) {
      throw std::invalid_argument(
          "the equations are singular where the fields vanish, so no time "
          "step can be found; give one in the settings");
    }
    return step;
  }

  [[nodiscard]] std::optional<std::string> objection() { return monitors_.objection(state, state); }

  // To the given time, in one step.
  void step_to(Real end) {
    constexpr Real nodes[] = {0, 0.5, 0.5, 1, 0};
    constexpr Real sixths[] = {1, 2, 2, 1};
    const Real dt = end - time;
    std::ranges::fill(gained_, 0);
    for (int s = 0; s < 4; ++s) {
      const Planes<Real>& input = s == 0 ? state : stage_;
      rhs_(s == 3 ? end : time + nodes[s] * dt, input, rate_);
      if (!finite(rate_)) {
        fail(monitors_.culprit(input, rhs_.differentiate(input)) +
             "; if the solution should be smooth, refine the grid or shorten the time step");
      }
      add_fluxes(sixths[s] * dt / 6);
      update(s == 0 ? state : next_, sixths[s] * dt / 6, nodes[s + 1] * dt);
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

  void update(const Planes<Real>& sum, Real to_sum, Real to_stage) {
    const auto packs = static_cast<std::ptrdiff_t>(state.size() / lanes<Real>);
    in_parallel(rhs_.threads(), [&](Team team) {
      for (auto k = team.begin(packs) * lanes<Real>; k < team.end(packs) * lanes<Real>;
           k += lanes<Real>) {
        const V rate = load(rate_.data() + k);
        detail::store(next_.data() + k, multiply_add(V(to_sum), rate, load(sum.data() + k)));
        detail::store(stage_.data() + k, multiply_add(V(to_stage), rate, load(state.data() + k)));
      }
    });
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
};

}  // namespace scriplus::detail
