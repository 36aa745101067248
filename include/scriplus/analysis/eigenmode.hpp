// One mode of a linearised system: its frequency, and what can be done with its eigenfunction.
#pragma once

#include "scriplus/analysis/perturbation.hpp"
#include "scriplus/grid/multipoles.hpp"

namespace scriplus::mode_solver {

// A quantity f in a mode, on the standard harmonics. The real solution of amplitude A has
//   f = A exp(-i omega t) field + conj(A exp(-i omega t) conjugate),
// and both hold the mode's m alone. For a real scalar the two are equal.
struct Harmonics {
  detail::Multipoles<double> field, conjugate;
};

// It shares a run with the other modes of its search, so use them from one thread.
class Eigenmode {
 public:
  std::complex<double> frequency;  // omega of exp(-i omega t + i m phi)
  double error = 0;                // from its change on a coarser grid, and rounding
  double shape_error = 0;          // the change of the eigenfunction, over its largest value
  int l = 0, m = 0;                // l is the strongest degree
  int reflection = 0;              // its sign under theta -> pi - theta, or 0 if it has none

  // `U` has the rescaled fields in their rows of a perturbation.
  Eigenmode(std::shared_ptr<detail::Perturbation> space, std::complex<double> omega,
            const detail::Perturbation::Coefficients& U)
      : frequency(omega), m(space->m()), space_(std::move(space)) {
    Eigen::Index row = 0, radius = 0;
    U.cwiseAbs2().maxCoeff(&row, &radius);
    data_ = U / U(row, radius);
    std::vector<double> power(space_->degrees());
    for (int k = 0; k < U.rows(); ++k) {
      if (space_->variable(k).role != detail::Role::U) continue;
      power[space_->degree(k) - std::abs(m)] += data_.row(k).squaredNorm();
      if (const auto rate = space_->rate_row(k)) {
        data_.row(*rate) = std::complex<double>(0, -1) * omega * data_.row(k);
      }
    }
    l = std::abs(m) + static_cast<int>(std::ranges::max_element(power) - power.begin());
  }

  // The linear change of what the run's functions of these names give.
  [[nodiscard]] Harmonics at_scri(auto field) const {
    return harmonics([&](BasicEvolution<>& run) { return run.at_scri(field); });
  }
  [[nodiscard]] Harmonics at_radius(const Expression auto& expression, double R) const {
    return harmonics([&](BasicEvolution<>& run) { return run.at_radius(expression, R); });
  }
  [[nodiscard]] double largest(const Expression auto& expression) const {
    return largest_change([&](BasicEvolution<>& run) { return run.coefficients(expression); });
  }

  // Adds the real solution of this amplitude, as it is at t = 0, to the present fields of a run.
  // That must have the same system and parameters. Its grid may differ.
  void add_to(BasicEvolution<>& run, std::complex<double> amplitude = 1) const {
    space_->add(amplitude * data_, run);
  }

 private:
  static constexpr std::complex<double> phases[] = {{1, 0}, {0, 1}};

  // The two real solutions with A = 1 and A = i make the complex one.
  Harmonics harmonics(const std::function<Modes<double>(BasicEvolution<>&)>& look) const {
    using detail::Multipoles;
    std::optional<Harmonics> sum;
    for (const std::complex<double> phase : phases) {
      space_->visit(phase * data_, [&](double weight) {
        const auto f = Multipoles<double>::of(look(space_->run()));
        if (!sum) sum = {{f.spin(), f.lmax()}, {-f.spin(), f.lmax()}};
        // conj(sY_l,-m) = (-1)^(s + m) -sY_lm.
        const double sign = (f.spin() + m) % 2 == 0 ? 1 : -1;
        for (int k = std::abs(m); k <= f.lmax(); ++k) {
          sum->field(k, m) += weight / 2 * std::conj(phase) * f(k, m);
          sum->conjugate(k, m) += sign * weight / 2 * std::conj(phase * f(k, -m));
        }
      });
    }
    return *sum;
  }

  double largest_change(
      const std::function<BasicEvolution<>::Array(BasicEvolution<>&)>& look) const {
    double largest = 0;
    for (const std::complex<double> phase : phases) {
      std::vector<double> change;
      space_->visit(phase * data_, [&](double weight) {
        const BasicEvolution<>::Array values = look(space_->run());
        change.resize(values.size());
        for (std::size_t k = 0; k < change.size(); ++k) change[k] += weight * values.data()[k];
      });
      for (const double value : change)
        largest = detail::largest_or_nan({largest, std::abs(value)});
    }
    return largest;
  }

  std::shared_ptr<detail::Perturbation> space_;
  detail::Perturbation::Coefficients data_;  // U and d_t U
};

}  // namespace scriplus::mode_solver
