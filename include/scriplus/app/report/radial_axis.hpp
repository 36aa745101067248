// The radial axis of the report's space-time picture: equal steps in the compactified radius x.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <span>
#include <vector>

#include "scriplus/app/base/text.hpp"
#include "scriplus/app/report/figures.hpp"

namespace scriplus::app {

class RadialAxis {
 public:
  using Coordinate = std::function<double(double R)>;

  // From scri to `inner_radius`, for a map that gives x from R.
  RadialAxis(Coordinate x, double inner_radius)
      : x_(std::move(x)), inner_radius_(inner_radius), edge_(x_(inner_radius)) {}

  // A function on the nodes of a run, at the axis's places. It is NaN inside the grid's edge.
  [[nodiscard]] std::vector<double> sample(const auto& run, std::span<const double> values) const {
    const auto collocation = run.collocation();
    const auto& grid = collocation.radial();
    const long double edge = grid.subdomain(grid.subdomains() - 1).to;
    std::vector<double> profile(places, NAN);
    for (int k = 0; k < places; ++k) {
      const long double x = edge_ * k / (places - 1);
      if (x > edge * (1 + 1e-9)) break;
      const std::vector<double> weights = grid.interpolation(std::min(x, edge));
      profile[k] = std::inner_product(weights.begin(), weights.end(), values.begin(), 0.0);
    }
    return profile;
  }

  // Scri, the inner edge, and the roundest radii for which there is room.
  [[nodiscard]] std::vector<Tick> ticks() const {
    std::vector<Tick> result{{0, "scri"}, {1, rounded(inner_radius_, 3)}};
    for (const double digit : {1, 2, 5, 3, 4}) {
      for (int exponent = -6; exponent <= 9; ++exponent) {
        const double R = digit * std::pow(10, exponent);
        if (R <= inner_radius_) continue;
        const double position = x_(R) / edge_;
        const auto is_near = [&](const Tick& t) { return std::abs(t.position - position) < 0.075; };
        if (std::ranges::none_of(result, is_near)) {
          result.push_back({position, rounded(R, 3)});
        }
      }
    }
    return result;
  }

 private:
  static constexpr int places = 96;

  Coordinate x_;
  double inner_radius_, edge_;
};

}  // namespace scriplus::app
