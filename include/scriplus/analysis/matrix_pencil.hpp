#pragma once

// After <complex.h>, I is a macro, and this library uses the name.
#pragma push_macro("I")
#undef I
#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <Eigen/SVD>
#pragma pop_macro("I")

#include <complex>
#include <span>
#include <vector>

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
      : parts_(std::ssize(samples), 2) {
    for (Eigen::Index k = 0; k < parts_.rows(); ++k) {
      parts_(k, 0) = samples[k].real();
      parts_(k, 1) = samples[k].imag();
    }
    const Eigen::Index shifts = parts_.rows() - lags + 1;
    Eigen::MatrixXd hankel(2 * shifts, lags);
    for (Eigen::Index lag = 0; lag < lags; ++lag) {
      hankel.col(lag).head(shifts) = parts_.col(0).segment(lag, shifts);
      hankel.col(lag).tail(shifts) = parts_.col(1).segment(lag, shifts);
    }
    directions_ = Eigen::JacobiSVD<Eigen::MatrixXd>(hankel, Eigen::ComputeThinV).matrixV();
  }

  /// The modes of a model with this many poles, their strengths counted from sample `from` on.
  std::vector<PencilMode> modes(Eigen::Index pole_count, Eigen::Index from) const {
    const Eigen::VectorXcd poles = find_poles(pole_count);
    const Eigen::Index count = parts_.rows();

    // A conjugate pair of poles gives a cosine and a sine. A growing term is scaled at its end.
    Eigen::MatrixXd basis(count, poles.size());
    for (Eigen::Index j = 0; j < poles.size(); ++j) {
      const bool grows = std::abs(poles[j]) > 1;
      const std::complex<double> ratio = grows ? 1.0 / poles[j] : poles[j];
      std::complex<double> power = 1;
      for (Eigen::Index k = 0; k < count; ++k, power *= ratio) {
        basis(grows ? count - 1 - k : k, j) = poles[j].imag() < 0 ? power.imag() : power.real();
      }
    }
    const Eigen::MatrixXd amplitudes = least_squares(basis, parts_);

    // Eigen lists a pair side by side, the pole above the real axis first.
    std::vector<PencilMode> modes;
    for (Eigen::Index j = 0; j + 1 < poles.size(); ++j) {
      if (poles[j].imag() <= 0) continue;
      const Eigen::MatrixXd pair = basis.block(from, j, count - from, 2);
      modes.push_back({{std::arg(poles[j]), std::log(std::abs(poles[j]))},
                       pair.lazyProduct(amplitudes.middleRows(j, 2)).norm()});
    }
    return modes;
  }

 private:
  static Eigen::MatrixXd least_squares(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) {
    return Eigen::ColPivHouseholderQR<Eigen::MatrixXd>(a).solve(b);
  }

  /// The eigenvalues of the map that shifts the strongest directions by one sample.
  Eigen::VectorXcd find_poles(Eigen::Index count) const {
    const Eigen::Index rows = directions_.rows() - 1;
    const Eigen::EigenSolver<Eigen::MatrixXd> shift(
        least_squares(directions_.topLeftCorner(rows, count),
                      directions_.bottomLeftCorner(rows, count)),
        false);
    return shift.info() == Eigen::Success ? shift.eigenvalues() : Eigen::VectorXcd();
  }

  Eigen::MatrixXd parts_;
  Eigen::MatrixXd directions_;
};

}  // namespace scriplus::detail
