// Where quantities are positive on the background. At scri their leading terms decide; elsewhere
// they are sampled.
#pragma once

#include <limits>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/reduction/near_scri.hpp"

namespace scriplus::detail {

// The outermost place in 0 <= x < reach at which one of the margins is not positive.
class Positivity {
 public:
  static constexpr int radii = 48;
  static constexpr int directions = 14, directions_at_scri = 62;  // if anything depends on angle
  int failure = -1;                                               // the index of that margin
  double radius = 0;

  constexpr Positivity(Reduction& reduction, NearScri& scri, std::span<const Expr> margins,
                       double reach)
      : graph_(reduction.graph), parameters_(scri.parameters()) {
    std::vector<Expr> background, leading;
    for (const Expr& margin : margins) background.push_back(reduction.on_background(margin));
    for (const Series& series : scri.expand(background)) {
      // A margin whose terms cancel as far as they are known is left to the samples.
      leading.push_back(series.count > 0 ? series.coefficient[0] : series.is_zero() ? 0 : 1);
    }
    // In a leading term the coordinate stands for log x.
    WideEvaluator at_scri(graph_, leading);
    failure = first_failure(at_scri, directions_at_scri, -1e3, 0);
    radius = std::numeric_limits<double>::infinity();
    if (failure >= 0) return;

    WideEvaluator radius_at(graph_, std::array{Expr(graph_, reduction.system.radius)});
    WideEvaluator margins_at(graph_, background);
    const auto fails = [&](Wide x) {
      const Wide R = radius_at(at({x}, parameters_))[0];
      // Further out nothing is left of the digits, and the leading terms have spoken.
      const int found = R > 1e16 ? -1 : first_failure(margins_at, directions, x, R);
      if (found >= 0) failure = found, radius = static_cast<double>(R);
      return found >= 0;
    };
    Wide outside = 0;
    for (int i = 0; i < radii; ++i) {
      Wide inside = reach * (i + 0.5) / radii;
      if (fails(inside)) {
        for (int halving = 0; halving < 36; ++halving) {
          const Wide middle = (inside + outside) / 2;
          (fails(middle) ? inside : outside) = middle;
        }
        return;
      }
      outside = inside;
    }
  }

 private:
  // The directions lie on a spiral from pole to pole, by rational rotations.
  constexpr int first_failure(WideEvaluator& margins, int count, Wide x, Wide R) const {
    bool angular = false;
    for (const int code : margins.symbols()) angular |= Symbol::of(code).sort == Sort::direction;
    Place place{x, R};
    for (int d = 0; d < (angular ? count : 1); ++d) {
      if (angular) {
        place.cos_theta = 1 - 2.0L * d / (count - 1);
        place.sin_theta = elementary::sqrt(1 - place.cos_theta * place.cos_theta);
        const long double cosine = -0.8L * place.cos_phi - 0.6L * place.sin_phi;
        place.sin_phi = 0.6L * place.cos_phi - 0.8L * place.sin_phi, place.cos_phi = cosine;
      }
      const std::vector<Wide>& values = margins(at(place, parameters_));
      for (int k = 0; k < static_cast<int>(values.size()); ++k) {
        if (is_nan(static_cast<double>(values[k])) || !(values[k] > 0)) return k;
      }
    }
    return -1;
  }

  Graph& graph_;
  std::span<const double> parameters_;
};

}  // namespace scriplus::detail
