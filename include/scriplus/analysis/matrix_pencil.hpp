#pragma once

// After <complex.h>, I is a macro, and this library uses the name.
#pragma push_macro("I")
#undef I
#include <Eigen/Eigenvalues>
#pragma pop_macro("I")

#include <complex>
#include <span>
#include <vector>

#include "scriplus/analysis/pivoted_qr.hpp"

namespace scriplus::detail {

/// A term exp(-i frequency k) of samples numbered k, together with its mirror -conj(frequency).
struct PencilMode {
  std::complex<double> frequency;
  double strength;  ///< the norm of the term over the later samples
};

/// Splits equally spaced samples into exponentials by the matrix pencil method, which needs no
/// first guess. The real and imaginary parts are taken as two real signals with the same poles, so
/// a mode and its mirror are found as one. Offsets and tails become poles on the real axis.
class MatrixPencil {
 public:
  /// `lags` is at most half the number of samples, and more than any number of poles asked for.
  MatrixPencil(std::span<const std::complex<double>> samples, Eigen::Index lags)
      : real_(std::ssize(samples)), imaginary_(std::ssize(samples)), directions_(lags, lags) {
    for (Eigen::Index k = 0; k < real_.size(); ++k) {
      real_[k] = samples[k].real(), imaginary_[k] = samples[k].imag();
    }
    const Eigen::Index shifts = real_.size() - lags + 1;
    Eigen::MatrixXd hankel(2 * shifts, lags);
    for (Eigen::Index lag = 0; lag < lags; ++lag) {
      for (Eigen::Index k = 0; k < shifts; ++k) {
        hankel(k, lag) = real_[lag + k], hankel(shifts + k, lag) = imaginary_[lag + k];
      }
    }

    // Stewart's QLP decomposition. It sorts the directions by strength nearly as the singular
    // vectors would, at a tenth of their cost.
    const RealQR first(hankel);
    Eigen::MatrixXd transposed = Eigen::MatrixXd::Zero(lags, lags);
    for (Eigen::Index k = 0; k < lags; ++k) {
      for (Eigen::Index j = 0; j <= k; ++j) transposed(first.column(k), j) = first.r()(j, k);
    }
    const RealQR second(transposed);
    for (Eigen::Index lag = 0; lag < lags; ++lag) {
      Eigen::VectorXd unit = Eigen::VectorXd::Zero(lags);
      unit[lag] = 1;
      directions_.col(lag) = second.rotated(std::move(unit));
    }
    overlaps_ = Eigen::MatrixXd::Zero(lags, lags);
    for (Eigen::Index lag = 0; lag + 1 < lags; ++lag) {
      for (Eigen::Index j = 0; j < lags; ++j) {
        overlaps_.col(j) += directions_(j, lag + 1) * directions_.col(lag);
      }
    }
  }

  /// The modes of a model with this many poles, their strengths counted from sample `from` on.
  std::vector<PencilMode> modes(Eigen::Index pole_count, Eigen::Index from) const {
    const std::vector<std::complex<double>> poles = eigenvalues(shift(pole_count));
    if (poles.empty()) return {};
    const Eigen::Index count = real_.size();

    // A conjugate pair of poles gives a cosine and a sine. A growing term is scaled at its end.
    Eigen::MatrixXd basis(count, pole_count);
    for (Eigen::Index j = 0; j < pole_count; ++j) {
      if (poles[j].imag() < 0) continue;
      const bool grows = std::norm(poles[j]) > 1;
      const std::complex<double> ratio = grows ? 1.0 / poles[j] : poles[j];
      std::complex<double> power = 1;
      for (Eigen::Index k = 0; k < count; ++k, power *= ratio) {
        const Eigen::Index row = grows ? count - 1 - k : k;
        basis(row, j) = power.real();
        if (poles[j].imag() > 0) basis(row, j + 1) = power.imag();
      }
    }
    const RealQR fit(basis);
    const Eigen::VectorXd a = fit.solve(real_), b = fit.solve(imaginary_);

    std::vector<PencilMode> modes;
    for (Eigen::Index j = 0; j < pole_count; ++j) {
      if (poles[j].imag() <= 0) continue;
      const std::complex<double> cosine(a[j], b[j]), sine(a[j + 1], b[j + 1]);
      double sum = 0;
      for (Eigen::Index k = from; k < count; ++k) {
        sum += std::norm(cosine * basis(k, j) + sine * basis(k, j + 1));
      }
      modes.push_back({{std::arg(poles[j]), std::log(std::abs(poles[j]))}, std::sqrt(sum)});
    }
    return modes;
  }

 private:
  /// The map that best shifts the strongest directions by one sample. They are orthonormal, so
  /// without their last entries v the matrix of the normal equations is 1 - v v^T.
  [[nodiscard]] Eigen::MatrixXd shift(Eigen::Index count) const {
    const auto last = directions_.col(directions_.cols() - 1).head(count);
    const double rest = 1 - last.dot(last);
    Eigen::MatrixXd map(count, count);
    for (Eigen::Index j = 0; j < count; ++j) {
      const auto overlap = overlaps_.col(j).head(count);
      const double part = last.dot(overlap) / std::max(rest, 1e-15);
      for (Eigen::Index i = 0; i < count; ++i) map(i, j) = overlap[i] + part * last[i];
    }
    return map;
  }

  /// A pair is side by side, the one above the real axis first. None if the iteration fails.
  static std::vector<std::complex<double>> eigenvalues(const Eigen::MatrixXd& map) {
    // EigenSolver would compile the code for eigenvectors too.
    const Eigen::MatrixXd hessenberg =
        Eigen::HessenbergDecomposition<Eigen::MatrixXd>(map).matrixH();
    Eigen::RealSchur<Eigen::MatrixXd> schur(0);
    if (schur.computeFromHessenberg(hessenberg, hessenberg, false).info() != Eigen::Success) {
      return {};
    }
    const Eigen::MatrixXd& t = schur.matrixT();
    std::vector<std::complex<double>> values;
    for (Eigen::Index k = 0; k < t.rows(); k = std::ssize(values)) {
      if (k + 1 == t.rows() || t(k + 1, k) == 0) {
        values.emplace_back(t(k, k));
        continue;
      }
      const double half = (t(k, k) - t(k + 1, k + 1)) / 2;
      const double height = std::sqrt(std::abs(half * half + t(k + 1, k) * t(k, k + 1)));
      values.insert(values.end(), {{t(k, k) - half, height}, {t(k, k) - half, -height}});
    }
    return values;
  }

  Eigen::VectorXd real_, imaginary_;
  Eigen::MatrixXd directions_;  // one in each row, from the strongest on
  Eigen::MatrixXd overlaps_;    // of each with each other, shifted by one sample
};

}  // namespace scriplus::detail
