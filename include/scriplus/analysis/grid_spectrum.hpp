// The eigenfunctions that one grid has near a frequency, both true and spurious.
#pragma once

#include "scriplus/analysis/mode_equations.hpp"

namespace scriplus::detail {

class GridSpectrum {
 public:
  using Coefficients = Perturbation::Coefficients;
  struct Candidate {
    std::complex<double> frequency;
    Coefficients U;
    std::size_t sector;
    int reflection;
    double rounding;
  };

  // A reflection of 1 or -1 keeps the sectors of that sign.
  GridSpectrum(Perturbation& space, int reflection) : space_(space), sectors_(find_sectors(space)) {
    if (reflection == 0) return;
    if (std::ranges::count(sectors_, 0, &ModeSector::reflection) > 0) {
      throw std::invalid_argument(
          "the equations mix the two signs of reflection in the equator; choose reflection = 0");
    }
    std::erase_if(sectors_,
                  [&](const ModeSector& sector) { return sector.reflection != reflection; });
  }

  void solve(std::complex<double> near, int count) {
    // A shift right on one mode would cost the others their digits.
    const auto aside = std::polar(0.01 * (std::abs(near) + 1 / space_.crossing()), 1.0);
    const ModeEquations equations(space_, sectors_);
    for (std::size_t s = 0; s < sectors_.size(); ++s) {
      const ShiftedInverse inverse(problems_.emplace_back(equations.problem(s)),
                                   -i * (near + aside));
      for (const Eigenpair& pair : inverse.eigenpairs(60 + 10 * count)) {
        candidates_.push_back(candidate(pair, s));
      }
    }
    std::ranges::sort(candidates_, {},
                      [&](const Candidate& one) { return std::abs(one.frequency - near); });
  }

  // The nearest first.
  [[nodiscard]] const std::vector<Candidate>& candidates() const { return candidates_; }

  [[nodiscard]] Candidate refined(const Candidate& rough) const {
    Eigen::VectorXcd u(problems_[rough.sector].quadratic.size());
    for (int radius = 0, k = 0; radius < rough.U.cols(); ++radius) {
      for (const int row : sectors_[rough.sector].unknowns) u[k++] = rough.U(row, radius);
    }
    // The offset keeps the matrix regular where the frequency is exact.
    const ShiftedInverse inverse(problems_[rough.sector],
                                 -i * rough.frequency + 1e-9 / space_.crossing());
    return candidate(inverse.refined(u), rough.sector);
  }

  // Of a coarser grid's candidates within this distance, the one that looks most alike.
  [[nodiscard]] const Candidate* partner(const Candidate& one, const GridSpectrum& coarse,
                                         double distance) const {
    const Candidate* best = nullptr;
    double least = 1;
    for (const Candidate& other : coarse.candidates_) {
      if (std::abs(other.frequency - one.frequency) > distance) continue;
      if (const double unlike = difference(one, coarse, other); unlike < least) {
        best = &other, least = unlike;
      }
    }
    return best;
  }

  // How far an eigenfunction is from being a multiple of one on a coarser grid, and from being
  // continuous, over its largest value.
  [[nodiscard]] double difference(const Candidate& one, const GridSpectrum& coarse,
                                  const Candidate& other) const {
    const Radial<double>& radial = space_.radial();
    const Perturbation& from = coarse.space_;
    Coefficients moved = space_.zero();
    for (int j = 0; j < radial.size(); ++j) {
      const Eigen::VectorXcd there =
          weighted(other.U, 0, from.radial().interpolation(radial.node(j)));
      for (int k = 0; k < there.size(); ++k) {
        moved(space_.row(from.plane(k), from.degree(k)), j) = there[k];
      }
    }
    moved *= moved.conjugate().cwiseProduct(one.U).sum() / moved.squaredNorm();
    moved -= one.U;
    double largest = largest_modulus(moved);
    for (int d = 1; d < radial.subdomains(); ++d) {
      largest = std::max(
          largest,
          largest_modulus(weighted(one.U, radial.first(d), radial.trace(d, End::lower)) -
                          weighted(one.U, radial.first(d - 1), radial.trace(d - 1, End::upper))));
    }
    return largest / largest_modulus(one.U);
  }

 private:
  static constexpr std::complex<double> i{0, 1};

  static Eigen::VectorXcd weighted(const Coefficients& z, int first,
                                   const std::vector<double>& weights) {
    Eigen::VectorXcd sum = Eigen::VectorXcd::Zero(z.rows());
    for (const double weight : weights) sum += weight * z.col(first++);
    return sum;
  }

  [[nodiscard]] Candidate candidate(const Eigenpair& pair, std::size_t s) const {
    Coefficients U = space_.zero();
    for (int radius = 0, k = 0; radius < U.cols(); ++radius) {
      for (const int row : sectors_[s].unknowns) U(row, radius) = pair.vector[k++];
    }
    return {i * pair.value, U, s, sectors_[s].reflection, pair.rounding};
  }

  Perturbation& space_;
  std::vector<ModeSector> sectors_;
  std::vector<QuadraticEigenproblem> problems_;
  std::vector<Candidate> candidates_;
};

}  // namespace scriplus::detail
