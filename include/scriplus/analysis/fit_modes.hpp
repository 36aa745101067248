// A least-squares fit of damped modes, with amplitudes and error estimates.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <stdexcept>
#include <string>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/analysis/mode_fit.hpp"
#include "scriplus/analysis/pivoted_qr.hpp"

namespace scriplus {
namespace detail::mode_fit {

using Complex = std::complex<double>;
using Eigen::Index;

inline constexpr int most_terms = 64;
/// The errors come from fits without this share of the window, and twice it, at either end.
inline constexpr double trim = 0.125;

inline int terms(const ModeModel& model) {
  int count = model.degree + 1;
  for (const DampedMode& mode : model.modes) count += mode.mirrored ? 2 : 1;
  return count;
}

/// b - A x.
inline Eigen::VectorXcd misfit_of(const Eigen::MatrixXcd& a, const Eigen::VectorXcd& x,
                                  Eigen::VectorXcd b) {
  for (Index j = 0; j < a.cols(); ++j) b -= x[j] * a.col(j);
  return b;
}

/// The model in one window. Amplitudes enter linearly, so only the frequencies are searched for.
class Window {
 public:
  Window(std::span<const double> times, std::span<const Complex> values, ModeModel model)
      : model_(std::move(model)) {
    const auto first = std::ranges::lower_bound(times, model_.start) - times.begin();
    const auto count = std::ranges::upper_bound(times, model_.end) - times.begin() - first;
    if (count < 2 * (terms(model_) + std::ssize(model_.modes))) {
      throw std::invalid_argument(
          "fit_modes has too few samples in its window; lengthen it, or use fewer terms");
    }
    times_ = times.subspan(first, count);
    values_ = Eigen::Map<const Eigen::VectorXcd>(&values[first], count);
  }

  /// The errors are those that the residual would cause if it were white noise.
  ModeFit fit() {
    refine_frequencies();
    const Eigen::MatrixXcd a = basis(model_.modes);
    const ComplexQR qr(a);
    if (qr.rank() < a.cols()) {
      throw std::invalid_argument(
          "fit_modes cannot tell its terms apart; remove a repeated frequency, or the mirror of a "
          "mode that does not oscillate");
    }
    const Eigen::VectorXcd c = qr.solve(values_);
    const double misfit = misfit_of(a, c, values_).norm();
    const double noise = misfit / std::sqrt(static_cast<double>(a.rows() - a.cols()));
    const Eigen::VectorXd spread = noise * sensitivity(a);

    ModeFit result{.modes = {}, .residual = misfit == 0 ? 0 : misfit / values_.norm()};
    const double lead = model_.origin - times_.front();
    Index column = 0, drift = a.cols();
    for (const DampedMode& mode : model_.modes) {
      FittedMode& out = result.modes.emplace_back();
      out.frequency = mode.frequency;
      for (Index k = column; mode.free && k <= column + (mode.mirrored ? 1 : 0); ++k) {
        const double error = spread[drift++] / std::abs(c[k]);
        out.frequency_error = k == column ? error : std::min(out.frequency_error, error);
      }
      const auto take = [&](Complex frequency, Complex& amplitude, double& error) {
        const Complex shift = std::exp(Complex(0, -lead) * frequency);
        amplitude = shift * c[column];
        error = std::abs(shift) * spread[column] + std::abs(amplitude * lead) * out.frequency_error;
        ++column;
      };
      take(mode.frequency, out.amplitude, out.amplitude_error);
      if (!mode.mirrored) continue;
      take(-std::conj(mode.frequency), out.mirror_amplitude, out.mirror_amplitude_error);
    }
    return result;
  }

 private:
  [[nodiscard]] Eigen::MatrixXcd basis(const std::vector<DampedMode>& modes) const {
    Eigen::MatrixXcd a(values_.size(), terms(model_));
    for (Index k = 0; k < a.rows(); ++k) {
      const double t = times_[k] - times_.front();
      Index column = 0;
      for (const DampedMode& mode : modes) {
        const Complex wave = std::exp(Complex(0, -t) * mode.frequency);
        a(k, column++) = wave;
        if (mode.mirrored) a(k, column++) = std::conj(wave);
      }
      const double angle = std::acos(2 * t / (times_.back() - times_.front()) - 1);
      for (int n = 0; n <= model_.degree; ++n) a(k, column++) = std::cos(n * angle);
    }
    return a;
  }

  /// The response of each coefficient to unit noise. After those of the basis come those of t times
  /// each term of free frequency, which is what a change of that frequency adds.
  [[nodiscard]] Eigen::VectorXd sensitivity(Eigen::MatrixXcd a) const {
    for (Index column = 0; const DampedMode& mode : model_.modes) {
      for (const Index end = column + (mode.mirrored ? 2 : 1); column < end; ++column) {
        if (!mode.free) continue;
        a.conservativeResize(Eigen::NoChange, a.cols() + 1);
        for (Index k = 0; k < a.rows(); ++k) {
          a(k, a.cols() - 1) = (times_[k] - times_.front()) * a(k, column);
        }
      }
    }
    const ComplexQR qr(a);
    const Eigen::VectorXd ordered = response_to_noise(qr.r(), a.cols());
    Eigen::VectorXd response(a.cols());
    for (Index k = 0; k < a.cols(); ++k) response[qr.column(k)] = ordered[k];
    return response;
  }

  /// Real parts, then imaginary parts.
  [[nodiscard]] Eigen::VectorXcd residual(const std::vector<DampedMode>& modes) const {
    const Eigen::MatrixXcd a = basis(modes);
    const Eigen::VectorXcd misfit = misfit_of(a, ComplexQR(a).solve(values_), values_);
    Eigen::VectorXcd parts(2 * misfit.size());
    for (Index k = 0; k < misfit.size(); ++k) {
      parts[k] = misfit[k].real(), parts[misfit.size() + k] = misfit[k].imag();
    }
    return parts;
  }

  /// With the real and imaginary part of each free frequency changed in turn.
  [[nodiscard]] std::vector<DampedMode> moved(const Eigen::VectorXcd& change) const {
    std::vector<DampedMode> modes = model_.modes;
    for (Index k = 0; DampedMode & mode : modes) {
      if (!mode.free) continue;
      mode.frequency += Complex(change[k].real(), change[k + 1].real());
      k += 2;
    }
    return modes;
  }

  /// The method of Gauss and Newton, with steps halved until they help.
  void refine_frequencies() {
    const Index unknowns = 2 * std::ranges::count(model_.modes, true, &DampedMode::free);
    const double probe = 1e-5 / (times_.back() - times_.front());
    for (int sweep = 0; unknowns > 0; ++sweep) {
      if (sweep == 200) {
        throw std::runtime_error("fit_modes does not converge; free fewer frequencies");
      }
      const Eigen::VectorXcd here = residual(model_.modes);
      Eigen::MatrixXcd slopes(here.size(), unknowns);
      for (Index k = 0; k < unknowns; ++k) {
        Eigen::VectorXcd change = Eigen::VectorXcd::Zero(unknowns);
        change[k] = probe;
        slopes.col(k) = (residual(moved(-change)) - residual(moved(change))) / (2 * probe);
      }
      Eigen::VectorXcd step = ComplexQR(slopes).solve(here);
      const auto matters = [&] { return is_finite(step.norm()) && step.norm() > 1e-7 * probe; };
      while (matters() && !(residual(moved(step)).norm() < here.norm())) step /= 2;
      if (!matters()) return;
      model_.modes = moved(step);
    }
  }

  ModeModel model_;
  std::span<const double> times_;
  Eigen::VectorXcd values_;
};

inline void check(std::span<const double> times, std::span<const Complex> values,
                  const ModeModel& model) {
  const auto require = [](bool condition, const std::string& need) {
    if (!condition) throw std::invalid_argument("fit_modes needs " + need);
  };
  require(times.size() == values.size() && !times.empty(), "one value for each time");
  for (std::size_t k = 0; k < times.size(); ++k) {
    require(is_finite(times[k]) && is_finite(values[k].real()) && is_finite(values[k].imag()),
            "finite samples");
    require(k == 0 || times[k] > times[k - 1], "times that increase");
  }
  require(is_finite(model.start) && is_finite(model.end) && times.front() <= model.start &&
              model.start < model.end && model.end <= times.back(),
          "a window that lies within the times");
  require(is_finite(model.origin), "a finite origin");
  require(!model.modes.empty() && model.degree >= -1 && model.degree < most_terms &&
              terms(model) <= most_terms,
          "at least one mode, a degree of at least -1, and at most 64 terms in all");
  for (const DampedMode& mode : model.modes) {
    const double span = std::max(model.end, model.origin) - std::min(model.start, model.origin);
    require(is_finite(mode.frequency.real()) && is_finite(mode.frequency.imag()) &&
                std::abs(mode.frequency.imag()) * span < 300,
            "finite frequencies, and an origin and a window that its modes do not outrun");
  }
}

}  // namespace detail::mode_fit

/// Fits the model to the samples in its window; they need not be equally spaced. A mode that the
/// model lacks shows as a drift with the window. So each error is twice the largest change when up
/// to a quarter of the window is dropped from either end or the polynomial gains a degree, plus
/// three times what noise would cause.
/// Throws std::invalid_argument for a model that the samples cannot fix, and std::runtime_error if
/// free frequencies do not settle.
inline ModeFit fit_modes(std::span<const double> times,
                         std::span<const std::complex<double>> values, const ModeModel& model) {
  using namespace detail::mode_fit;
  check(times, values, model);
  const ModeFit central = Window(times, values, model).fit();

  std::vector<ModeModel> variants(5, model);
  const double cut = trim * (model.end - model.start);
  variants[0].start += cut, variants[1].start += 2 * cut;
  variants[2].end -= cut, variants[3].end -= 2 * cut;
  ++variants[4].degree;
  ModeFit result = central;
  for (ModeModel& variant : variants) {
    for (std::size_t k = 0; k < model.modes.size(); ++k) {
      variant.modes[k].frequency = central.modes[k].frequency;
    }
    const ModeFit other = Window(times, values, variant).fit();
    for (std::size_t k = 0; k < model.modes.size(); ++k) {
      const auto widen = [&](auto value, auto error) {
        const double change = std::abs(other.modes[k].*value - central.modes[k].*value);
        result.modes[k].*error =
            std::max(result.modes[k].*error, 2 * change + 3 * (central.modes[k].*error));
      };
      widen(&FittedMode::frequency, &FittedMode::frequency_error);
      widen(&FittedMode::amplitude, &FittedMode::amplitude_error);
      widen(&FittedMode::mirror_amplitude, &FittedMode::mirror_amplitude_error);
    }
  }
  return result;
}

}  // namespace scriplus
