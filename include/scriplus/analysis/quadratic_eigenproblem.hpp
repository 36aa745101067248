// The solutions of (constant + lambda linear + lambda^2 quadratic) u = 0 near a given lambda.
#pragma once

// After <complex.h>, I is a macro, and this library uses the name.
#pragma push_macro("I")
#undef I
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#pragma pop_macro("I")

#include <algorithm>
#include <complex>
#include <limits>
#include <stdexcept>
#include <vector>

namespace scriplus::detail {

struct QuadraticEigenproblem {
  Eigen::MatrixXcd constant, linear;
  Eigen::VectorXcd quadratic;  // a diagonal
};

struct Eigenpair {
  std::complex<double> value;
  Eigen::VectorXcd vector;
  double rounding = 0;  // what the last digits of the matrices do to the value, if it was refined
};

// The operator on pairs (u, lambda u) whose eigenvalues are 1 / (lambda - shift).
class ShiftedInverse {
 public:
  using Matrix = Eigen::MatrixXcd;
  using Vector = Eigen::VectorXcd;

  ShiftedInverse(const QuadraticEigenproblem& K, std::complex<double> shift)
      : K_(K), shift_(shift), n_(K.quadratic.size()), scale_(n_) {
    Matrix shifted = K.constant + shift * K.linear;
    shifted.diagonal() += shift * shift * K.quadratic;
    // Rows near scri differ much in size, which would mislead the choice of pivots.
    for (Eigen::Index k = 0; k < n_; ++k) scale_[k] = 1 / shifted.row(k).norm();
    shifted = scale_.asDiagonal() * shifted;
    factors_.compute(shifted);
  }

  // Those pairs that have converged after so many steps of Arnoldi's method. The operator is far
  // from normal, so rounding costs those far from the shift many digits.
  [[nodiscard]] std::vector<Eigenpair> eigenpairs(Eigen::Index steps) const {
    steps = std::min(steps, 2 * n_);
    Matrix basis(2 * n_, steps), hessenberg = Matrix::Zero(steps + 1, steps);
    Vector next(2 * n_);
    for (Eigen::Index k = 0; k < 2 * n_; ++k) next[k] = std::polar(1.0, static_cast<double>(k * k));
    next = apply(next);
    for (Eigen::Index k = 0; k < steps; ++k) {
      next.normalize();
      basis.col(k) = next;
      next = apply(next);
      for (Eigen::Index j = 0; j < 2 * (k + 1); ++j) {  // Twice, for the rounding
        const std::complex<double> overlap = basis.col(j % (k + 1)).dot(next);
        next -= overlap * basis.col(j % (k + 1));
        hessenberg(j % (k + 1), k) += overlap;
      }
      hessenberg(k + 1, k) = next.norm();
      if (next.norm() == 0) steps = k + 1;
    }

    Eigen::ComplexSchur<Matrix> schur;
    schur.computeFromHessenberg(hessenberg.topLeftCorner(steps, steps),
                                Matrix::Identity(steps, steps));
    if (schur.info() != Eigen::Success) {
      throw std::runtime_error("the linearised equations are singular; try another grid");
    }
    std::vector<Eigenpair> pairs;
    const Matrix& T = schur.matrixT();
    for (Eigen::Index k = 0; k < steps; ++k) {
      Vector y = Vector::Unit(steps, k);
      for (Eigen::Index i = k - 1; i >= 0; --i) {
        for (Eigen::Index j = i + 1; j <= k; ++j) y[i] += T(i, j) * y[j] / (T(k, k) - T(i, i));
      }
      y = schur.matrixU() * y;
      y.normalize();
      if (!(std::abs(hessenberg(steps, steps - 1) * y[steps - 1]) < 1e-8 * std::abs(T(k, k))))
        continue;
      pairs.push_back({shift_ + 1.0 / T(k, k), basis.topLeftCorner(n_, steps) * y});
    }
    return pairs;
  }

  // The pair that is nearly this u at the shift, by inverse iteration.
  [[nodiscard]] Eigenpair refined(const Vector& u) const {
    Vector pair(2 * n_);
    pair.head(n_) = u, pair.tail(n_) = shift_ * u;
    std::complex<double> inverse;
    for (int sweep = 0; sweep < 8; ++sweep) {
      pair.normalize();
      const Vector next = apply(pair);
      inverse = pair.dot(next);
      pair = next;
    }
    const Vector vector = pair.head(n_).normalized();
    return {shift_ + 1.0 / inverse, vector, rounding(vector) / std::abs(inverse)};
  }

 private:
  // A residual r moves an eigenvalue near the shift by this part of its distance from there, where
  // r is a typical rounding error of each equation.
  [[nodiscard]] double rounding(const Vector& u) const {
    constexpr int trials = 4;
    std::vector<double> terms(n_);
    for (Eigen::Index j = 0; j < n_; ++j) {
      for (Eigen::Index k = 0; k < n_; ++k) {
        terms[k] +=
            std::norm(K_.constant(k, j) * u[j]) + std::norm(shift_ * K_.linear(k, j) * u[j]);
      }
    }
    double sum = 0;
    for (int trial = 1; trial <= trials; ++trial) {
      Vector residual = scale_;
      for (Eigen::Index k = 0; k < n_; ++k) {
        residual[k] *= std::polar(std::sqrt(terms[k]), static_cast<double>(trial * k * k));
      }
      const Vector response = factors_.solve(residual);
      sum += std::norm(u.dot(response));
    }
    return std::numeric_limits<double>::epsilon() * std::sqrt(sum / trials);
  }

  [[nodiscard]] Vector apply(const Vector& pair) const {
    const Vector u = pair.head(n_);
    Vector source = K_.linear * u;
    for (Eigen::Index k = 0; k < n_; ++k) {
      source[k] = -scale_[k] * (source[k] + K_.quadratic[k] * (shift_ * u[k] + pair[n_ + k]));
    }
    const Vector solved = factors_.solve(source);
    Vector result(2 * n_);
    result.head(n_) = solved, result.tail(n_) = u + shift_ * solved;
    return result;
  }

  const QuadraticEigenproblem& K_;
  std::complex<double> shift_;
  Eigen::Index n_;
  Vector scale_;
  Eigen::PartialPivLU<Matrix> factors_;
};

}  // namespace scriplus::detail
