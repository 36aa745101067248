// Finds out whether a host's variables mean what the layer takes them for, and names the fault.
#pragma once

#include <numeric>

#include "scriplus/systems/einstein/layer/host_points.hpp"

namespace scriplus::detail::layer {

// The largest derivative of the metric, against which all errors are measured.
inline double steepness(const OnSphere& values) {
  double largest = 0;
  for (HarmonicVariables v : values) {
    v.g = {};
    for_entries([&](double x) { largest = std::max(largest, std::abs(x)); }, v);
  }
  return largest;
}

class Conventions {
 public:
  // Above the first an error is no truncation error, and above the second it spoils a waveform.
  static constexpr double refused = 1e-2, doubtful = 3e-4;

  Conventions(const einstein::HostSphere& host, const HostPoints& points)
      : radius_(host.radius), damped_(host.gauge.damped) {
    const auto& [lapse, shift, exponent, width] = damped_;
    if (!is_finite(lapse + shift) || lapse < 0 || shift < 0 || is_nan(width) || width <= 0 ||
        (exponent != 0 && exponent != 2 && exponent != 4)) {
      throw std::invalid_argument(
          "the damped harmonic gauge is out of range; choose strengths of at least 0, a positive "
          "width, and an exponent of 0, 2 or 4");
    }
    for (const Direction& direction : points.directions) {
      const Four<double>& H =
          given_.emplace_back(given_source(host.gauge, position(direction, radius_)));
      if (!std::ranges::all_of(H, is_finite<double>))
        throw std::invalid_argument("the host's gauge source is not finite on its sphere");
    }
  }

  static void require_metric(const OnSphere& values) {
    for (const HarmonicVariables& v : values) {
      double sum = 0;
      for_entries([&](double x) { sum += x; }, v);
      if (!is_finite(sum)) throw std::invalid_argument("the host's variables are not finite");
      if (!is_finite(Split(v.g).lapse) || v.g[0][0] >= 0) {
        throw std::invalid_argument(
            "the host's metric has no timelike d_t and spacelike slices at its sphere; give it the "
            "signature (-, +, +, +), with the time as index 0, well outside any horizon");
      }
      require_symmetry("g[a][b]", v.g), require_symmetry("Pi[a][b]", v.Pi);
      for (const Tensor& Phi : v.Phi) require_symmetry("Phi[i][a][b]", Phi);
    }
  }

  // The largest of Gamma_a + H_a, over the largest derivative of the metric.
  [[nodiscard]] double gauge_error(const OnSphere& values) const {
    return error_after(values, [](Guess&) {});
  }

  // If the gauge constraint fails, it tries the usual mistakes in turn.
  void require_gauge(const OnSphere& values) const {
    const double error = gauge_error(values);
    if (error <= refused) return;
    std::string cause =
        "check the stated gauge source, the order of the indices, that the components are "
        "Cartesian, and that the rates of the lapse and the shift obey the gauge";
    double least = error / 30;
    for (const auto& [mistake, undo] : mistakes()) {
      if (const double left = error_after(values, undo); left < least)
        least = left / 30, cause = mistake;
    }
    throw std::invalid_argument(
        sentence("the host's variables violate Gamma_a + H_a = 0 on its sphere, by ", error,
                 " of the metric's derivatives; ", cause));
  }

  // Whether the metric has changed in one step as Pi says that it does.
  static void require_rate(const OnSphere& before, const OnSphere& after, double dt) {
    double error = 0, rates = 0;
    for (std::size_t point = 0; point < after.size(); ++point) {
      const Tensor from = metric_of(before[point]).dg[0], to = metric_of(after[point]).dg[0];
      for (int a = 0; a < 4; ++a) {
        for (int b = a; b < 4; ++b) {
          const double change = (after[point].g[a][b] - before[point].g[a][b]) / dt;
          error = std::max(error, std::abs(change - (from[a][b] + to[a][b]) / 2));
          rates = std::max({rates, std::abs(from[a][b]), std::abs(to[a][b])});
        }
      }
    }
    if (error <= rates / 4 + refused * steepness(after) + 1e-14 / dt) return;
    throw std::invalid_argument(sentence(
        "in its first step the host's metric has changed at a rate that is off by ", error,
        " from what Pi and Phi say; hand over Pi_ab = -n^c d_c g_ab, and times in the unit "
        "of the host's coordinates"));
  }

 private:
  struct Guess {
    HarmonicVariables v;
    Four<double> given;
    einstein::DampedHarmonic damped;
  };
  using Undo = void (*)(Guess&);

  static void require_symmetry(const char* name, const Tensor& tensor) {
    for (int k = 0; k < 16; ++k) {
      const double x = tensor[k / 4][k % 4];
      if (std::abs(x - tensor[k % 4][k / 4]) <= 1e-12 + 1e-6 * std::abs(x)) continue;
      throw std::invalid_argument(sentence("the host's ", name,
                                           " is not symmetric in a and b; fill in ",
                                           "all its entries, with the indices in this order"));
    }
  }

  static void negate(Tensor& tensor) {
    for (int k = 0; k < 16; ++k) tensor[k / 4][k % 4] *= -1;
  }
  static void read_Pi_as_rate(Guess& guess) {
    HarmonicVariables& v = guess.v;
    v = variables_of({v.g, {v.Pi, v.Phi[0], v.Phi[1], v.Phi[2]}});
  }
  static void lower_source(Guess& guess) {
    const Four<double> up = guess.given;
    for (int a = 0; a < 4; ++a)
      guess.given[a] = std::inner_product(up.begin(), up.end(), guess.v.g[a].begin(), 0.0);
  }

  static std::vector<std::pair<const char*, Undo>> mistakes() {
    return {
        {"Pi has the opposite sign, and must be -n^c d_c g_ab", [](Guess& x) { negate(x.v.Pi); }},
        {"Pi is d_t g_ab, and must be -n^c d_c g_ab", read_Pi_as_rate},
        {"Pi is -d_t g_ab, and must be -n^c d_c g_ab",
         [](Guess& x) { negate(x.v.Pi), read_Pi_as_rate(x); }},
        {"Phi has the opposite sign, and must be d_i g_ab",
         [](Guess& x) { std::ranges::for_each(x.v.Phi, negate); }},
        {"the gauge source has the opposite sign, and must be -Gamma_a",
         [](Guess& x) { std::ranges::for_each(x.given, [](double& H) { H = -H; }); }},
        {"the gauge source has its index up, and must have it down", lower_source},
        {"they obey the gauge without its damped part, so leave that out",
         [](Guess& x) { x.damped = {}; }},
        {"they obey the gauge without its given part, so leave that out",
         [](Guess& x) { x.given = {}; }},
        {"they are harmonic, so state no gauge source",
         [](Guess& x) { x.given = {}, x.damped = {}; }}};
  }

  [[nodiscard]] double error_after(const OnSphere& values, Undo undo) const {
    double largest = 0;
    for (std::size_t point = 0; point < values.size(); ++point) {
      Guess guess{values[point], given_[point], damped_};
      undo(guess);
      for (const double Z : gauge_constraint(guess.v, radius_, guess.given, guess.damped))
        largest = std::max(largest, std::abs(Z));
    }
    return largest / std::max(steepness(values), 1e-12 / radius_);
  }

  double radius_;
  einstein::DampedHarmonic damped_;
  std::vector<Four<double>> given_;
};

}  // namespace scriplus::detail::layer
