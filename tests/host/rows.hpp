// A host's arrays, as the tests keep them.
#pragma once

#include <random>

#include "larger.hpp"
#include "scriplus/host.hpp"
#include "scriplus/spectral/array.hpp"

namespace scriplus::testing {

using Rows = xt::xtensor<double, 2>;

inline Rows zero_rows(std::size_t rows, std::size_t points) {
  return Rows(Rows::shape_type{rows, points}, 0.0);
}

inline Rows random_rows(std::size_t rows, std::size_t points, unsigned seed, double size = 1) {
  std::mt19937 random(seed);
  Rows result = zero_rows(rows, points);
  for (double& value : result.storage())
    value = std::uniform_real_distribution(-size, size)(random);
  return result;
}

// Of a and b, over the largest entry of b. A NaN gives infinity.
inline double relative_difference(const auto& a, const auto& b) {
  double difference = 0, largest = 0;
  for (std::size_t k = 0; k < b.size(); ++k) {
    if (std::isnan(a.data()[k] - b.data()[k])) return HUGE_VAL;
    difference = larger(difference, std::abs(a.data()[k] - b.data()[k]));
    largest = larger(largest, std::abs(b.data()[k]));
  }
  return difference / largest;
}

// A gradient along x that is one characteristic field must change the rates by its speed times
// itself. This gives the largest relative violation of that, and of the way back.
inline double characteristic_error(const host::Equations<>& equations, const host::Patch<>& patch,
                                   const Rows& state, const Rows& derivatives, int field) {
  Rows unit = zero_rows(state.shape()[0], patch.size());
  Rows vector = unit, speeds = unit, before = unit, after = unit, back = unit;
  std::fill_n(&unit(field, 0), patch.size(), 1e-3);
  patch.from_characteristic(state, unit, vector);
  patch.to_characteristic(state, vector, back);
  patch.speeds(state, derivatives, speeds);

  Rows steeper = derivatives;
  for (int k = 0; const host::Derivative& d : equations.derivatives()) {
    for (int i = 0; i < patch.size() && d.along == host::Along::x; ++i) {
      steeper(k, i) += vector(d.variable, i);
    }
    ++k;
  }
  patch.rates(state, derivatives, before);
  patch.rates(state, steeper, after);
  for (std::size_t k = 0; k < state.size(); ++k) {
    after.data()[k] +=
        unit.data()[k] - before.data()[k] - speeds(field, k % patch.size()) * vector.data()[k];
  }
  return larger(relative_difference(after, unit), relative_difference(back, unit));
}

// Made in one source file for both. It has a scalar and a covector, on tilted slices.
const host::Equations<>& tilted_equations();

}  // namespace scriplus::testing
