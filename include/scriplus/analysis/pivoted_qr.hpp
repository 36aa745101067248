// The one decomposition behind all linear fits. Eigen factorises, and its factors are applied to
// one vector at a time: its own solve() brings blocked matrix products, which are slow to compile
// and gain nothing at these sizes.
#pragma once

// After <complex.h>, I is a macro, and this library uses the name.
#pragma push_macro("I")
#undef I
#include <Eigen/Core>
#include <Eigen/QR>
#pragma pop_macro("I")

#include <algorithm>
#include <complex>
#include <concepts>

namespace scriplus::detail {

/// Replaces x by R^-1 x, where R is the upper triangle of the first rows and columns of `r`.
template <class Matrix, class Vector>
void substitute_back(const Matrix& r, Vector& x) {
  for (Eigen::Index k = x.size() - 1; k >= 0; --k) {
    x[k] /= r(k, k);
    x.head(k) -= x[k] * r.col(k).head(k);
  }
}

/// Of each unknown of R x = b, to noise of unit size in each entry of b.
inline Eigen::VectorXd response_to_noise(const Eigen::MatrixXcd& r, Eigen::Index unknowns) {
  Eigen::VectorXd squares = Eigen::VectorXd::Zero(unknowns);
  for (Eigen::Index k = 0; k < unknowns; ++k) {
    Eigen::VectorXcd column = Eigen::VectorXcd::Zero(k + 1);
    column[k] = 1;
    substitute_back(r, column);
    for (Eigen::Index j = 0; j <= k; ++j) squares[j] += std::norm(column[j]);
  }
  for (Eigen::Index j = 0; j < unknowns; ++j) squares[j] = std::sqrt(squares[j]);
  return squares;
}

/// The columns of A, taken from the most independent to the least, are those of Q R.
template <class Number>
  requires std::same_as<Number, double> || std::same_as<Number, std::complex<double>>
class PivotedQR {
 public:
  using Matrix = Eigen::Matrix<Number, Eigen::Dynamic, Eigen::Dynamic>;
  using Vector = Eigen::Matrix<Number, Eigen::Dynamic, 1>;

  explicit PivotedQR(const Matrix& a) : qr_(a) {}

  [[nodiscard]] Eigen::Index rank() const { return qr_.rank(); }
  /// R is its upper triangle.
  [[nodiscard]] const Matrix& r() const { return qr_.matrixQR(); }
  /// The column of A that is the k-th of R.
  [[nodiscard]] Eigen::Index column(Eigen::Index k) const {
    return qr_.colsPermutation().indices()[k];
  }

  /// The components of b along the columns of Q.
  [[nodiscard]] Vector rotated(Vector b) const {
    for (Eigen::Index k = 0; k < qr_.hCoeffs().size(); ++k) {
      const auto normal = r().col(k).tail(b.size() - k - 1);
      const Number part = qr_.hCoeffs()[k] * (b[k] + normal.dot(b.tail(normal.size())));
      b[k] -= part;
      b.tail(normal.size()) -= part * normal;
    }
    return b;
  }

  /// The x that makes |A x - b| least. A column that the others make needless gets zero.
  [[nodiscard]] Vector solve(const Vector& b) const {
    Vector ordered = rotated(b).head(qr_.nonzeroPivots());
    substitute_back(r(), ordered);
    Vector x = Vector::Zero(qr_.cols());
    for (Eigen::Index k = 0; k < ordered.size(); ++k) x[column(k)] = ordered[k];
    return x;
  }

 private:
  Eigen::ColPivHouseholderQR<Matrix> qr_;
};

using RealQR = PivotedQR<double>;
using ComplexQR = PivotedQR<std::complex<double>>;

}  // namespace scriplus::detail
