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
#include "scriplus/spectral/radial.hpp"

namespace scriplus::app {

class RadialAxis {
 public:
  using Coordinate = std::function<double(double R)>;

  // From scri to `inner_radius`, for a map that gives x from R.
  RadialAxis(Coordinate x, double inner_radius)
      : x_(std::move(x)), inner_radius_(inner_radius), edge_(x_(inner_radius)) {}

  // A function on the nodes of a run, at the axis's places. It is NaN inside the grid's edge.
  [[nodiscard]] std::vector<double> sample(const auto& run, std::span<const double> values) const {
    std::vector<double> profile(places, NAN);
    for (std::size_t k = 0; const auto& [first, weights] : rows_on(run.collocation().radial())) {
      profile[k++] = std::inner_product(weights.begin(), weights.end(), &values[first], 0.0);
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
        if (position < room) break;  // and so are all larger radii
        const auto is_near = [&](const Tick& t) { return std::abs(t.position - position) < room; };
        if (std::ranges::none_of(result, is_near)) {
          result.push_back({position, rounded(R, 3)});
        }
      }
    }
    return result;
  }

 private:
  static constexpr int places = 96;
  static constexpr double room = 0.075;  // between two ticks

  // The weights of the nodes from `first` on, for the value at one place.
  struct Row {
    std::ptrdiff_t first;
    std::vector<double> weights;
  };

  // For the places on the grid. A run asks at each output time, so the latest are kept.
  template <std::floating_point Real>
  [[nodiscard]] const std::vector<Row>& rows_on(const scriplus::detail::Radial<Real>& grid) const {
    using Key = std::pair<double, std::vector<scriplus::detail::Subdomain>>;
    thread_local std::pair<Key, std::vector<Row>> kept;
    Key key{edge_, {}};
    for (int d = 0; d < grid.subdomains(); ++d) key.second.push_back(grid.subdomain(d));
    if (key == kept.first) return kept.second;

    const long double edge = key.second.back().to;
    std::vector<Row> rows;
    for (int k = 0; k < places; ++k) {
      const long double x = edge_ * k / (places - 1);
      if (x > edge * (1 + 1e-9)) break;
      const std::vector<Real> all = grid.interpolation(std::min(x, edge));
      const auto counts = [](Real weight) { return weight != 0; };
      const auto first = std::ranges::find_if(all, counts);
      rows.push_back(
          {first - all.begin(), {first, std::find_if(all.rbegin(), all.rend(), counts).base()}});
    }
    kept = {std::move(key), std::move(rows)};
    return kept.second;
  }

  Coordinate x_;
  double inner_radius_, edge_;
};

}  // namespace scriplus::app
