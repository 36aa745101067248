// Implicit steps by Radau IIA collocation. With Z_i the change of the state up to stage i, they
// solve
//
//   sum_j D_ij Z_j / h = F(t_i, y + Z_i)
//
// by iteration. The linearisation sets how fast that converges, and not what it converges to.
#pragma once

#include "scriplus/stepping/method.hpp"
#include "scriplus/stepping/newton.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Radau final : public Method<Real> {
 public:
  // The linearisation is measured on `background`, which has the same radii and degrees.
  [[gnu::cold]] Radau(Problem<Real>& problem, Problem<Real>& background)
      : problem_(problem),
        newton_(problem, background, rule_),
        is_autonomous_(!problem.space().model.analysis->system.holds_given()) {
    changes_.fill(problem.space().make_state());
    sizes_.resize(changes_[0].shape()[0] * changes_[0].shape()[1]);
    residuals_ = changes_;
  }

  bool step(Real start, Real end, const Planes<Real>& y, Planes<Real>& next) override {
    const Real dt = end - start;
    std::array<Real, stages> times{};
    for (int i = 0; i < stages; ++i) {
      times[i] = end - static_cast<Real>(1 - rule_.nodes[i]) * dt;
      std::ranges::fill(changes_[i].storage(), 0);
    }
    problem_.sample_inflow(times);
    const Real tolerance = std::pow(epsilon, Real(0.7));
    Real before = std::numeric_limits<Real>::max(), excess_before = 0;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      // The last correction is negligible, so the rates before it serve for the fluxes.
      problem_.forget_fluxes();
      // At first all stages are y, so without a source their rates differ by the inflow alone.
      const bool predicts = iteration == 0 && is_autonomous_;
      for (int i = 0; i < (predicts ? 1 : stages); ++i) {
        std::array<Real, stages> own{};
        own[i] = 1;
        add_scaled(y, Real(1), changes_[i], next);
        problem_.evaluate({times[i], static_cast<Real>(rule_.weights[i]) * dt, own}, next,
                          residuals_[i]);
      }
      if (predicts) predict();
      subtract_derivative(dt);
      // All that is above round-off is corrected once, which solves the linear equations.
      const Real excess =
          newton_.correct(dt, next, iteration == 0 ? 0 : tolerance, residuals_, sizes_, changes_);
      if (excess == 0 && !predicts) return true;

      // On a stiff grid the residuals never get that small, and the corrections stall instead.
      Planes<Real>& change = residuals_[0];
      std::swap(change, next);
      add_scaled(y, Real(1), changes_[stages - 1], next);
      add_scaled(change, Real(-1), next, change);
      if (!all_finite(next)) return false;
      // The eigenvalues of D exceed 8, so such a residual has moved the stages by less than the
      // tolerance. At the present rate of convergence, the next one would be left alone.
      if (!predicts && excess <= 8 && excess * excess <= excess_before) return true;
      excess_before = iteration == 0 ? 0 : excess;
      const Real moved = largest_of(change.data(), change.size());
      const Real size = largest_of(next.data(), next.size());
      if (moved >= before && moved <= std::sqrt(epsilon) * size) return true;
      if (size > std::sqrt(std::sqrt(std::numeric_limits<Real>::max()))) return false;
      before = moved;
    }
    return false;
  }

  // The highest Chebyshev coefficient of the polynomial through the stages. Half steps would need
  // matrices of their own.
  void estimate_error(Real /*start*/, Real /*end*/, const Planes<Real>& /*y*/,
                      const Planes<Real>& /*next*/, Planes<Real>& error) override {
    std::ranges::fill(error.storage(), 0);
    for (int i = 0; i < stages; ++i) {
      long double product = rule_.nodes[i] * (1 << (2 * stages - 1));
      for (int j = 0; j < stages; ++j) product *= j == i ? 1 : rule_.nodes[i] - rule_.nodes[j];
      add_scaled(error, static_cast<Real>(1 / product), changes_[i], error);
    }
  }
  [[nodiscard]] int error_order() const override { return stages; }

 private:
  using V = Pack<Real>;
  static constexpr int stages = RadauRule::stages, most_iterations = 40;
  static constexpr Real epsilon = std::numeric_limits<Real>::epsilon();
  static_assert(stages <= Problem<Real>::most_samples);

  void predict() {
    for (int i = 1; i < stages; ++i) {
      std::ranges::copy(residuals_[0].storage(), residuals_[i].data());
      newton_.add_inflow(problem_.inflow_sample(0), problem_.inflow_sample(i), residuals_[i]);
    }
  }

  // It also finds the largest residual of each row.
  void subtract_derivative(Real dt) {
    using std::abs, std::max;
    Real D[stages][stages];
    for (int i = 0; i < stages; ++i) {
      for (int j = 0; j < stages; ++j) D[i][j] = static_cast<Real>(-rule_.derivative[i][j] / dt);
    }
    const std::size_t stride = changes_[0].shape()[2];
    for (std::size_t row = 0; row < sizes_.size(); ++row) {
      V largest(Real(0));
      for (std::size_t k = row * stride; k < (row + 1) * stride; k += lanes<Real>) {
        V Z[stages];
#pragma GCC unroll 8
        for (int j = 0; j < stages; ++j) Z[j] = load(changes_[j].data() + k);
        for (int i = 0; i < stages; ++i) {
          V sum = load(residuals_[i].data() + k);
#pragma GCC unroll 8
          for (int j = 0; j < stages; ++j) sum = multiply_add(V(D[i][j]), Z[j], sum);
          detail::store(residuals_[i].data() + k, sum);
          largest = max(largest, abs(sum));
        }
      }
      std::array<Real, lanes<Real>> parts{};
      detail::store(parts.data(), largest);
      sizes_[row] = std::ranges::max(parts);
    }
  }

  Problem<Real>& problem_;
  RadauRule rule_ = radau_rule();
  Newton<Real> newton_;
  bool is_autonomous_;
  Stages<Real> changes_, residuals_;
  std::vector<Real> sizes_;
};

}  // namespace scriplus::detail
