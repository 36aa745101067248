// The arrays that hold a state, and arithmetic on whole ones.
#pragma once

#include <algorithm>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/grid/threads.hpp"
#include "scriplus/spectral/array.hpp"
#include "scriplus/spectral/banded.hpp"

namespace scriplus {

// Axes: real plane, harmonic mode or point of the sphere, radius. The last is padded to whole
// packs.
template <std::floating_point Real>
using Planes = xt::xtensor<Real, 3, xt::layout_type::row_major, xsimd::aligned_allocator<Real, 64>>;

namespace detail {

template <std::floating_point Real>
Planes<Real> zero_planes(int planes, int rows, int radii) {
  const auto size = [](int n) { return static_cast<std::size_t>(n); };
  return Planes<Real>(
      typename Planes<Real>::shape_type{size(planes), size(rows), size(row_length<Real>(radii))},
      Real(0));
}

template <std::floating_point Real>
Real first_lane(Pack<Real> x) {
  std::array<Real, lanes<Real>> parts{};
  detail::store(parts.data(), x);
  return parts[0];
}

// out = x + factor y, for whole packs. Any of the three may be the same.
template <std::floating_point Real>
void add_scaled(const Real* x, Real factor, const Real* y, Real* out, std::ptrdiff_t count) {
  for (std::ptrdiff_t k = 0; k < count; k += lanes<Real>) {
    detail::store(out + k, multiply_add(Pack<Real>(factor), load(y + k), load(x + k)));
  }
}
template <std::floating_point Real>
void add_scaled(const Planes<Real>& x, Real factor, const Planes<Real>& y, Planes<Real>& out,
                Team team = {}) {
  const auto packs = static_cast<std::ptrdiff_t>(x.size() / lanes<Real>);
  const auto begin = team.begin(packs) * lanes<Real>;
  add_scaled(x.data() + begin, factor, y.data() + begin, out.data() + begin,
             team.end(packs) * lanes<Real> - begin);
}

template <std::floating_point Real>
Real largest_of(const Real* values, std::size_t count) {
  using std::abs, std::max;
  Pack<Real> bound(Real(0));
  for (std::size_t k = 0; k < count; k += lanes<Real>) bound = max(bound, abs(load(values + k)));
  std::array<Real, lanes<Real>> parts{};
  detail::store(parts.data(), bound);
  return std::ranges::max(parts);
}
template <std::floating_point Real>
Real largest_of(const Planes<Real>& array) {
  return largest_of(array.data(), array.size());
}

// A sum keeps any NaN or infinity.
template <std::floating_point Real>
bool all_finite(const Planes<Real>& array, Team team = {}) {
  const auto packs = static_cast<std::ptrdiff_t>(array.size() / lanes<Real>);
  Pack<Real> sum(Real(0));
  for (auto k = team.begin(packs), end = team.end(packs); k < end; ++k) {
    sum += load(array.data() + k * lanes<Real>);
  }
  std::array<Real, lanes<Real>> parts{};
  detail::store(parts.data(), sum);
  return std::ranges::all_of(parts, [](Real part) { return is_finite(part); });
}

}  // namespace detail
}  // namespace scriplus
