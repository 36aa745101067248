// How the waves depend on x = 1 / R, and which subdomains hold that.
#pragma once

#include <algorithm>
#include <complex>
#include <functional>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

#include "scriplus/spectral/radial.hpp"

namespace scriplus::detail::initial_data {

class RadialShape {
 public:
  using Complex = std::complex<long double>;

  // The function is needed for 0 < x <= edge, and vanishes at scri.
  RadialShape(std::string name, std::function<Complex(long double)> function, long double edge)
      : name_(std::move(name)), function_(std::move(function)) {
    // Evenly in sqrt(x), so that a wave far out is seen.
    constexpr int count = 4096;
    for (int k = 0; k < count; ++k) {
      const long double x = edge * std::pow((k + 0.5L) / count, 2);
      samples_.push_back({x, function_(x)});
      peak_ = std::max(peak_, std::abs(samples_.back().value));
    }
  }

  [[nodiscard]] const std::string& name() const { return name_; }

  // The largest error of the interpolant on a grid, over the peak.
  template <std::floating_point Real>
  [[nodiscard]] long double misfit(const Radial<Real>& radial) const {
    std::vector<Complex> at_nodes;
    for (int i = 0; i < radial.size(); ++i) {
      at_nodes.push_back(radial.node(i) == 0 ? 0 : function_(radial.node(i)));
    }
    return largest_error(0, HUGE_VALL, [&](long double x) {
      const Stencil stencil = radial.stencil(x);
      Complex sum;
      for (int i = 0; i < radial.size(); ++i) sum += stencil.at(i) * at_nodes[i];
      return sum;
    });
  }

  // The same in one subdomain of so many points.
  [[nodiscard]] long double misfit(long double from, long double to, int points) const {
    std::vector<long double> nodes;
    std::vector<Complex> at_nodes;
    for (int i = 0; i < points; ++i) {
      nodes.push_back(std::cos(std::numbers::pi_v<long double> * (i + 0.5L) / points));
      at_nodes.push_back(function_(from + (to - from) * (1 + nodes.back()) / 2));
    }
    const LagrangeBasis basis(nodes);
    return largest_error(from, to, [&](long double x) {
      const std::vector<long double> weights = basis.values(2 * (x - from) / (to - from) - 1);
      Complex sum;
      for (int i = 0; i < points; ++i) sum += weights[i] * at_nodes[i];
      return sum;
    });
  }

 private:
  struct Sample {
    long double x;
    Complex value;
  };

  [[nodiscard]] long double largest_error(long double from, long double to,
                                          const auto& interpolant) const {
    const auto first = std::ranges::lower_bound(samples_, from, {}, &Sample::x);
    const auto last = std::ranges::upper_bound(samples_, to, {}, &Sample::x);
    long double error = 0;
    for (auto sample = first; sample < last; ++sample) {
      error = std::max(error, std::abs(sample->value - interpolant(sample->x)));
    }
    return error == 0 ? 0 : error / peak_;
  }

  std::string name_;
  std::function<Complex(long double)> function_;
  std::vector<Sample> samples_;
  long double peak_ = 0;
};

// The ends, from scri to the edge, of the fewest subdomains of so many points that interpolate each
// shape within the bound. Nothing if that takes more than `most`.
inline std::optional<std::vector<long double>> subdomains_for(
    const std::vector<RadialShape>& shapes, long double edge, int points, long double bound,
    int most) {
  const auto holds = [&](long double from, long double to) {
    return std::ranges::all_of(
        shapes, [&](const RadialShape& shape) { return shape.misfit(from, to, points) <= bound; });
  };
  // From the edge outwards, so that what is left over lies at scri, where it limits no time step.
  std::vector<long double> ends{edge};
  while (!holds(0, ends.front())) {
    if (std::ssize(ends) >= most) return {};
    const long double to = ends.front();
    long double good = 0.99L * to, bad = to / 64;
    for (int halving = 0; halving < 8; ++halving) {
      const long double from = std::sqrt(good * bad);
      (holds(from, to) ? good : bad) = from;
    }
    ends.insert(ends.begin(), good);
  }
  ends.insert(ends.begin(), 0);
  return ends;
}

}  // namespace scriplus::detail::initial_data
