// What an integrator and the equations know of each other.
#pragma once

#include <memory>

#include "scriplus/grid/domain.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
struct Stage {
  Real time = 0;
  Real weight = 0;  // with which its fluxes count in the step
  // Its inflow data, as a combination of the samples that the method has taken. None give zero.
  std::span<const Real> inflow{};
};

template <std::floating_point Real>
class Problem {
 public:
  static constexpr int most_samples = 8;

  virtual ~Problem() = default;

  virtual Domain<Real>& space() = 0;
  [[nodiscard]] virtual int threads() const = 0;

  // Takes the inflow data at these times.
  virtual void sample_inflow(std::span<const Real> times) = 0;
  // Those of one time, for each row of a state. There may be none.
  [[nodiscard]] virtual std::span<const Real> inflow_sample(int k) const = 0;
  // The rate of a stage, which all ranks compute together. It throws if that is not finite.
  virtual void evaluate(const Stage<Real>& stage, const Planes<Real>& y, Planes<Real>& rate) = 0;
  // Drops the fluxes of this step's stages so far.
  virtual void forget_fluxes() = 0;
  // The rate at t = 0, without prescribed fields or a check, for measuring the equations. The only
  // inflow is `entering`, which has a number for each row.
  virtual void probe(const Planes<Real>& y, Planes<Real>& rate, const Real* entering = nullptr) = 0;
};

// How large a probe must be to show beside the rate of the zero state, which a source may give.
template <std::floating_point Real>
Real probe_size(const Domain<Real>& domain, const Planes<Real>& at_rest) {
  return std::sqrt(std::numeric_limits<Real>::epsilon()) *
         std::max(Real(1), domain.slab.largest(largest_of(at_rest)));
}

template <std::floating_point Real>
class Method {
 public:
  virtual ~Method() = default;

  // The same method for the same equations and radii on another sphere. Explicit ones have it.
  [[nodiscard]] virtual std::unique_ptr<Method> on(Problem<Real>& /*sector*/) const { return {}; }

  // It may give the memory of its stages back until the next step.
  virtual void rest() {}

  // From y at `start` to `next` at `end`. It returns false if the step is too long to be solved.
  // The result depends on nothing else, so that a resumed run repeats it.
  virtual bool step(Real start, Real end, const Planes<Real>& y, Planes<Real>& next) = 0;

  // The error of the step that was just taken, which goes like its length to `error_order`. By
  // default it is what two steps of half the length change.
  virtual void estimate_error(Real start, Real end, const Planes<Real>& y, const Planes<Real>& next,
                              Planes<Real>& error) {
    Planes<Real> halfway = y;
    step(start, (start + end) / 2, y, halfway);
    step((start + end) / 2, end, halfway, error);
    add_scaled(error, Real(-1), next, error);
  }
  [[nodiscard]] virtual int error_order() const { return 5; }

  // Takes from the rate of y the part that sets no limit on a step of this length. With a length of
  // 0 that is only what the method integrates exactly.
  virtual void leave_explicit_part(const Planes<Real>& /*y*/, Planes<Real>& /*rate*/,
                                   Real /*step*/) {}
};

}  // namespace scriplus::detail
