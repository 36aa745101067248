// Spin-weighted spheroidal harmonics, as sums of the spherical ones of docs/waveforms.md.
//
// With x = cos(theta), S solves Teukolsky's angular equation
//   ((1 - x^2) S')' + (c^2 x^2 - 2 c s x + s + A - (m + s x)^2 / (1 - x^2)) S = 0.
// On the harmonics sY_lm, x is a tridiagonal matrix, so A is an eigenvalue of the pentadiagonal
// matrix (l - s)(l + s + 1) + 2 c s x - c^2 x^2. Its label l is the one that it has at c = 0.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstdlib>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace scriplus::kerr {

// S is the sum of mixing(l) sY_lm over l = lmin ... lmax. It has unit norm, and the coefficient of
// its own l is real and positive.
struct Spheroidal {
  std::complex<double> separation;  // A, which is (l - s)(l + s + 1) at c = 0
  int lmin = 0, lmax = -1;
  std::vector<std::complex<double>> coefficients;  // From lmin on

  std::complex<double> mixing(int l) const {
    return l < lmin || l > lmax ? 0 : coefficients[l - lmin];
  }
};

inline constexpr int largest_l = 64;
inline constexpr int largest_oblateness = 64;  // Of |c|

}  // namespace scriplus::kerr

namespace scriplus::detail {

inline void require_harmonic(int s, int l, int m) {
  if (s < -2 || s > 2) {
    throw std::invalid_argument("the spin weight is s = " + std::to_string(s) +
                                "; choose -2 <= s <= 2");
  }
  if (l < std::abs(s) || l > kerr::largest_l || m < -l || m > l) {
    throw std::invalid_argument(
        "l = " + std::to_string(l) + " and m = " + std::to_string(m) +
        " are out of range for s = " + std::to_string(s) +
        "; choose max(|s|, |m|) <= l <= " + std::to_string(kerr::largest_l));
  }
}

// One eigenvalue A and its eigenvector, which follow c in small moves.
class SpheroidalBranch {
 public:
  using Real = long double;
  using Complex = std::complex<Real>;

  SpheroidalBranch(int s, int l, int m)
      : s_(s),
        l_(l),
        m_(m),
        lmin_(std::max(std::abs(s), std::abs(m))),
        separation_(spherical(l)),
        vector_(l - lmin_ + 1) {
    vector_.back() = 1;
    extend();
    take_rayleigh_quotient();
  }

  Complex separation() const { return separation_; }
  Complex slope() const { return slope_; }  // dA/dc

  // The branch at a nearby c, by Rayleigh's iteration. There is none if the eigenvector turns so
  // far that it might be another's.
  std::optional<SpheroidalBranch> moved_to(Complex c, Real tolerance) const {
    SpheroidalBranch next = *this;
    next.c_ = c;
    next.take_rayleigh_quotient();
    for (int iteration = 0; iteration < 12; ++iteration) {
      const Real turn = next.iterate();
      if (std::abs(next.vector_.back()) + std::abs(next.vector_.end()[-2]) > tolerance) {
        next.extend();
      } else if (turn * turn < tolerance) {
        if (angle(vector_, next.vector_) < 0.25L) return next;
        break;
      }
    }
    return std::nullopt;
  }

  kerr::Spheroidal harmonic() const {
    kerr::Spheroidal result{std::complex<double>(separation_), lmin_, lmin_ + size() - 1, {}};
    const Complex own = vector_[l_ - lmin_];
    for (const Complex& entry : vector_) {
      result.coefficients.emplace_back(entry * std::conj(own) / std::abs(own));
    }
    result.coefficients[l_ - lmin_].imag(0);
    return result;
  }

 private:
  using Vector = std::vector<Complex>;

  int size() const { return static_cast<int>(vector_.size()); }
  Real spherical(int l) const { return static_cast<Real>(l - s_) * (l + s_ + 1); }

  // x sY_l = above(l) sY_(l+1) + along(l) sY_l + above(l - 1) sY_(l-1).
  Real along(int l) const { return l == 0 ? 0 : -static_cast<Real>(m_ * s_) / (l * (l + 1)); }
  Real above(int l) const {
    if (l < lmin_) return 0;
    const Real k = l + 1;
    return std::sqrt((k * k - m_ * m_) * (k * k - s_ * s_) / (4 * k * k - 1)) / k;
  }

  // The entries of x and of x^2 in a row, from the diagonal to the right.
  struct Row {
    std::array<Real, 3> x, x2;
  };

  void extend() {
    vector_.resize(vector_.size() + 4);
    for (int l = lmin_ + static_cast<int>(rows_.size()); l < lmin_ + size(); ++l) {
      const Real down = above(l - 1), same = along(l), up = above(l);
      rows_.push_back(
          {{same, up, 0},
           {down * down + same * same + up * up, up * (same + along(l + 1)), up * above(l + 1)}});
    }
  }

  Complex entry(int i, int j) const {
    const Row& row = rows_[std::min(i, j)];
    const int k = std::abs(i - j);
    return (k == 0 ? spherical(lmin_ + i) : 0) + c_ * (2 * s_ * row.x[k] - c_ * row.x2[k]);
  }

  // The matrix is symmetric and not Hermitian, so the quotient takes no conjugate.
  void take_rayleigh_quotient() {
    Complex norm, diagonal, x, x2;
    for (int i = 0; i < size(); ++i) {
      norm += vector_[i] * vector_[i];
      diagonal += spherical(lmin_ + i) * vector_[i] * vector_[i];
      for (int k = 0; k < 3 && i + k < size(); ++k) {
        const Complex product = Real(k == 0 ? 1 : 2) * vector_[i] * vector_[i + k];
        x += rows_[i].x[k] * product;
        x2 += rows_[i].x2[k] * product;
      }
    }
    separation_ = (diagonal + c_ * (Real(2 * s_) * x - c_ * x2)) / norm;
    slope_ = Real(2) * (Real(s_) * x - c_ * x2) / norm;
  }

  // Solves (matrix - A) new = old by elimination with row exchanges, and returns the angle
  // between the two. A row is held from the column that is next to be eliminated.
  Real iterate() {
    const int n = size();
    std::vector<std::array<Complex, 5>> band(n);
    for (int i = 0; i < n; ++i) {
      const int first = std::max(i - 2, 0);
      for (int j = first; j < std::min(i + 3, n); ++j) band[i][j - first] = entry(i, j);
      band[i][i - first] -= separation_;
    }
    Vector v = vector_;
    for (int i = 0; i < n; ++i) {
      const int end = std::min(i + 3, n);
      for (int j = i + 1; j < end; ++j) {
        if (std::norm(band[j][0]) <= std::norm(band[i][0])) continue;
        std::swap(band[i], band[j]);
        std::swap(v[i], v[j]);
      }
      // The pivot vanishes where A is exact, and any tiny one then gives the eigenvector.
      const Real size2 = std::norm(band[i][0]);
      band[i][0] = size2 > 1e-60L ? std::conj(band[i][0]) / size2 : Complex(1e30L);
      for (int j = i + 1; j < end; ++j) {
        const Complex factor = band[j][0] * band[i][0];
        for (int k = 1; k < 5; ++k) band[j][k - 1] = band[j][k] - factor * band[i][k];
        band[j][4] = 0;
        v[j] -= factor * v[i];
      }
    }
    Real norm = 0;
    for (int i = n - 1; i >= 0; --i) {
      for (int k = 1; k < 5 && i + k < n; ++k) v[i] -= band[i][k] * v[i + k];
      v[i] *= band[i][0];
      norm += std::norm(v[i]);
    }
    for (Complex& value : v) value /= std::sqrt(norm);
    std::swap(v, vector_);
    take_rayleigh_quotient();
    return angle(v, vector_);
  }

  // The sine of the angle between two unit vectors, of which the second may be the longer.
  static Real angle(const Vector& u, const Vector& v) {
    Complex overlap;
    for (std::size_t i = 0; i < u.size(); ++i) overlap += std::conj(u[i]) * v[i];
    Real rest = 0;
    for (std::size_t i = 0; i < v.size(); ++i) {
      rest += std::norm(i < u.size() ? v[i] - overlap * u[i] : v[i]);
    }
    return std::sqrt(rest);
  }

  int s_, l_, m_, lmin_;
  Complex c_, separation_, slope_;
  Vector vector_;
  std::vector<Row> rows_;
};

}  // namespace scriplus::detail

namespace scriplus::kerr {

// The harmonic that sY_lm becomes along the straight line from 0 to c. For a mode, c = a omega.
inline Spheroidal spheroidal(int s, int l, int m, std::complex<double> c) {
  using Branch = scriplus::detail::SpheroidalBranch;
  scriplus::detail::require_harmonic(s, l, m);
  if (!(std::abs(c) <= largest_oblateness)) {
    throw std::invalid_argument("a spheroidal harmonic needs a finite c with |c| <= " +
                                std::to_string(largest_oblateness));
  }
  Branch branch(s, l, m);
  const double longest = 0.1 / std::max(std::abs(c), 0.1);
  for (double done = 0, step = longest; done < 1;) {
    const double target = std::min(done + step, 1.0);
    if (auto next = branch.moved_to(Branch::Complex(c) * Branch::Real(target), 1e-17L)) {
      branch = *std::move(next);
      done = target;
      step = std::min(1.5 * step, longest);
    } else if ((step /= 2) < 1e-9) {
      throw std::runtime_error("the label l = " + std::to_string(l) +
                               " is ambiguous, as two spheroidal harmonics meet at " +
                               std::to_string(done) + " times c; choose a smaller |c|");
    }
  }
  return branch.harmonic();
}

}  // namespace scriplus::kerr
