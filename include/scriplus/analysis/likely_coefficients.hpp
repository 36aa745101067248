// A fit with more terms than the samples can fix. Plain least squares would give close frequencies
// huge coefficients that cancel. Here each coefficient is taken as a Gaussian variable of its
// guessed size, and the rest as white noise of the level that makes the samples most likely.
#pragma once

#include "scriplus/analysis/fit_modes.hpp"

namespace scriplus::detail {

/// `power` holds the squared sizes that the model expects of the orthogonal parts of the samples.
inline double likeliest_noise(const Eigen::VectorXd& power, const Eigen::VectorXcd& parts) {
  double best = parts.norm(), least = HUGE_VAL;
  for (int step = 0; step < 70; ++step) {
    const double noise = parts.norm() * std::pow(10, -0.2 * step);
    double cost = 0;
    for (Eigen::Index k = 0; k < parts.size(); ++k) {
      const double variance = noise * noise + (k < power.size() ? power[k] : 0);
      cost += std::norm(parts[k]) / variance + std::log(variance);
    }
    if (cost < least) least = cost, best = noise;
  }
  return best;
}

/// The means of the coefficients given the samples, and their standard deviations. There must be
/// several samples, at rising times.
inline std::vector<LikelyCoefficient> likely_coefficients(
    std::span<const double> times, std::span<const std::complex<double>> values,
    const LikelyModel& model) {
  using Complex = std::complex<double>;
  using QR = Eigen::ColPivHouseholderQR<Eigen::MatrixXcd>;
  const Eigen::Index rows = std::ssize(times), terms = std::ssize(model.terms);
  const Eigen::Index columns = terms + model.degree + 1;
  Eigen::VectorXcd samples = Eigen::Map<const Eigen::VectorXcd>(values.data(), rows);
  const double largest = samples.cwiseAbs().maxCoeff();
  if (largest == 0) return std::vector<LikelyCoefficient>(terms);

  // Each unknown is in units of its guessed size.
  Eigen::MatrixXcd basis(rows, columns);
  for (Eigen::Index k = 0; k < rows; ++k) {
    const double t = times[k], since = t - times.front();
    const double weight = std::exp(model.emphasis * since) / largest;
    for (Eigen::Index j = 0; const auto& [frequency, size, power] : model.terms) {
      basis(k, j++) = weight * size * std::pow(t, power) * std::exp(Complex(0, -t) * frequency);
    }
    const double angle = std::acos(2 * since / (times.back() - times.front()) - 1);
    for (int n = 0; n <= model.degree; ++n) {
      basis(k, terms + n) = weight * largest * std::pow(0.3, n) * std::cos(n * angle);
    }
    samples[k] *= weight;
  }

  // With pivoting, the diagonal of R serves for the singular values.
  const QR first(basis);
  const Eigen::Index rank = std::min(rows, columns);
  const Eigen::VectorXcd parts = first.householderQ().adjoint() * samples;
  const double noise = likeliest_noise(first.matrixR().diagonal().cwiseAbs2(), parts);

  Eigen::MatrixXcd held = Eigen::MatrixXcd::Zero(rank + columns, columns);
  held.topRows(rank) = first.matrixR().topRows(rank).triangularView<Eigen::Upper>();
  held.bottomRows(columns).diagonal().setConstant(noise);
  Eigen::VectorXcd right = Eigen::VectorXcd::Zero(rank + columns);
  right.head(rank) = parts.head(rank);
  const QR second(held);
  const Eigen::VectorXcd means = first.colsPermutation() * Eigen::VectorXcd(second.solve(right));
  const Eigen::VectorXd spread = first.colsPermutation() * mode_fit::response_to_noise(second);

  std::vector<LikelyCoefficient> result;
  for (Eigen::Index j = 0; const LikelyTerm& term : model.terms) {
    result.push_back({term.size * means[j], term.size * noise * spread[j]}), ++j;
  }
  return result;
}

}  // namespace scriplus::detail
