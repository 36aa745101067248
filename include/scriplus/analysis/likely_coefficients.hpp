// A fit with more terms than the samples can fix. Plain least squares would give close frequencies
// huge coefficients that cancel. Here each coefficient is taken as a Gaussian variable of its
// guessed size, and the rest as white noise of the level that makes the samples most likely.
#pragma once

#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "scriplus/analysis/mode_fit.hpp"
#include "scriplus/analysis/pivoted_qr.hpp"

namespace scriplus::detail {

/// The diagonal of `r` holds the sizes that the model expects of the orthogonal parts of the
/// samples.
inline double likeliest_noise(const Eigen::MatrixXcd& r, const Eigen::VectorXcd& parts) {
  const double whole = parts.norm();
  double best = whole, least = HUGE_VAL;
  for (int step = 0; step < 70; ++step) {
    const double noise = whole * std::pow(10, -0.2 * step);
    double cost = 0, product = 1;  // of variances, whose logarithm is taken only now and then
    for (Eigen::Index k = 0; k < parts.size(); ++k) {
      const double variance = noise * noise + (k < r.cols() ? std::norm(r(k, k)) : 0);
      cost += std::norm(parts[k]) / variance, product *= variance;
      if (k + 1 < parts.size() && product > 1e-100 && product < 1e100) continue;
      cost += std::log(product), product = 1;
    }
    if (cost < least) least = cost, best = noise;
  }
  return best;
}

/// Turns the triangular system R x = b into that of its least squares with the equations
/// noise x = 0. The last column of `system` is b. Only k + 1 of those equations hold the k-th
/// unknown when its turn comes.
inline void hold_near_zero(Eigen::MatrixXcd& system, double noise) {
  const Eigen::Index unknowns = system.rows();
  Eigen::MatrixXcd held = Eigen::MatrixXcd::Zero(unknowns, unknowns + 1);
  for (Eigen::Index k = 0; k < unknowns; ++k) {
    held(k, k) = noise;
    const auto below = held.col(k).head(k + 1);
    const std::complex<double> pivot = system(k, k);
    const double length = std::sqrt(std::norm(pivot) + below.squaredNorm());
    // Householder's reflection, along (lead, below).
    system(k, k) = -std::polar(length, std::arg(pivot));
    const std::complex<double> lead = pivot - system(k, k);
    const double scale = 1 / (length * std::abs(lead));
    for (Eigen::Index j = k + 1; j <= unknowns; ++j) {
      auto column = held.col(j).head(k + 1);
      const std::complex<double> part =
          scale * (std::conj(lead) * system(k, j) + below.dot(column));
      system(k, j) -= part * lead;
      column -= part * below;
    }
  }
}

/// The means of the coefficients given the samples, and their standard deviations. There must be
/// several samples, at rising times.
inline std::vector<LikelyCoefficient> likely_coefficients(
    std::span<const double> times, std::span<const std::complex<double>> values,
    const LikelyModel& model) {
  using Complex = std::complex<double>;
  const Eigen::Index rows = std::ssize(times), terms = std::ssize(model.terms);
  const Eigen::Index columns = terms + model.degree + 1;
  double largest = 0;
  for (const Complex value : values) largest = std::max(largest, std::abs(value));
  if (largest == 0) return std::vector<LikelyCoefficient>(terms);

  // Each unknown is in units of its guessed size.
  Eigen::MatrixXcd basis(rows, columns);
  Eigen::VectorXcd samples(rows);
  std::vector<Complex> waves(terms), ratios(terms);
  double spacing = 0;  // to which the ratios belong
  for (Eigen::Index k = 0; k < rows; ++k) {
    const double t = times[k], since = t - times.front();
    const double weight = std::exp(model.emphasis * since) / largest;
    const double step = times[std::min(k + 1, rows - 1)] - t;
    const bool is_new = k + 1 < rows && std::abs(step - spacing) > 1e-12 * step;
    if (is_new) spacing = step;
    for (Eigen::Index j = 0; j < terms; ++j) {
      const auto& [frequency, size, power] = model.terms[j];
      if (is_new) {
        waves[j] = size * std::exp(Complex(0, -t) * frequency);
        ratios[j] = std::exp(Complex(0, -step) * frequency);
      }
      basis(k, j) = (power == 0 ? weight : weight * std::pow(t, power)) * waves[j];
      waves[j] *= ratios[j];
    }
    // Chebyshev's polynomials, each smaller than the last.
    const double x = 2 * since / (times.back() - times.front()) - 1;
    double before = x, present = 1, factor = weight * largest;
    for (int n = 0; n <= model.degree; ++n, factor *= 0.3) {
      basis(k, terms + n) = factor * present;
      before = std::exchange(present, 2 * x * present - before);
    }
    samples[k] = weight * values[k];
  }

  // With pivoting, the diagonal of R serves for the singular values.
  const ComplexQR qr(basis);
  const Eigen::VectorXcd parts = qr.rotated(samples);
  const double noise = likeliest_noise(qr.r(), parts);
  Eigen::MatrixXcd system = Eigen::MatrixXcd::Zero(columns, columns + 1);
  for (Eigen::Index j = 0; j < columns; ++j) {
    for (Eigen::Index i = 0; i < std::min(j + 1, rows); ++i) system(i, j) = qr.r()(i, j);
    if (j < rows) system(j, columns) = parts[j];
  }
  hold_near_zero(system, noise);
  Eigen::VectorXcd means = system.col(columns);
  substitute_back(system, means);
  const Eigen::VectorXd spread = response_to_noise(system, columns);

  std::vector<LikelyCoefficient> result(terms);
  for (Eigen::Index k = 0; k < columns; ++k) {
    const Eigen::Index j = qr.column(k);
    if (j >= terms) continue;
    result[j] = {model.terms[j].size * means[k], model.terms[j].size * noise * spread[k]};
  }
  return result;
}

}  // namespace scriplus::detail
