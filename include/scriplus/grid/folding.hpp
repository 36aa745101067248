// Arrays of coefficients with a symmetry: how it is found, and how they go to a sector of the
// sphere and back. All but the finding is done row by row, and so on any set of radii.
#pragma once

#include <limits>

#include "scriplus/grid/domain.hpp"

namespace scriplus::detail {

// Calls visit(l, m, mode) for each mode of a whole sphere.
template <std::floating_point Real>
void for_each_mode(const Sphere<Real>& sphere, const auto& visit) {
  for (int l = 0, mode = 0; l <= sphere.lmax(); ++l) {
    for (int mmax = std::min(l, sphere.mmax()), m = -mmax; m <= mmax; ++m) visit(l, m, mode++);
  }
}

// Adds the harmonics of one field whose coefficients are not exactly zero.
template <std::floating_point Real>
void occupy(Occupation& found, const Sphere<Real>& sphere, const Planes<Real>& array,
            const Shape& shape) {
  using std::abs;
  const auto stride = static_cast<std::ptrdiff_t>(array.shape()[2]);
  for (int part = 0; part < shape.planes; ++part) {
    const Real* plane = &array(shape.first + part, 0, 0);
    for_each_mode(sphere, [&](int l, int m, int mode) {
      if (found.has_like(l, m, part)) return;
      Pack<Real> sum(Real(0));
      for (int i = 0; i < stride; i += lanes<Real>) sum += abs(load(plane + mode * stride + i));
      if constexpr (lanes<Real> == 1) {
        if (sum != 0) found.add(l, m, part);
      } else if (!xsimd::all(sum == Pack<Real>(Real(0)))) {
        found.add(l, m, part);
      }
    });
  }
}

// With what the other ranks have found on their radii.
template <std::floating_point Real>
Occupation on_all_ranks(Occupation found, const Domain<Real>& domain) {
  if (domain.slab.is_whole()) return found;
  const int mmax = domain.sphere.mmax();
  const auto each_kind = [mmax](const auto& visit) {
    for (int k = 0; k < 4 * (2 * mmax + 1); ++k) visit(k, k % 2, k / 4 - mmax, k / 2 % 2);
  };
  std::vector<float> seen(4 * (2 * mmax + 1));
  each_kind([&](int k, int l, int m, int part) { seen[k] = found.has_like(l, m, part) ? 1 : 0; });
  domain.slab.sum(seen.data(), seen.size());
  each_kind([&](int k, int l, int m, int part) {
    if (seen[k] > 0) found.add(l, m, part);
  });
  return found;
}

// Calls visit(row) for each row of one field that a symmetry forbids.
template <std::floating_point Real>
void for_each_forbidden(const Symmetry& symmetry, const Sphere<Real>& sphere, const Shape& shape,
                        auto& array, const auto& visit) {
  for (int part = 0; part < shape.planes; ++part) {
    for_each_mode(sphere, [&](int l, int m, int mode) {
      if (symmetry.allows(l, m, part)) return;
      visit(std::span<Real>(&array(shape.first + part, mode, 0), array.shape()[2]));
    });
  }
}

// Of a field that has been sampled and transformed, the rows that hold round-off alone on every
// sphere, in its values and in its rates. They are counted from its first plane.
template <std::floating_point Real>
[[gnu::cold]] std::vector<int> rows_of_round_off(const Real* values, const Real* rates, int rows,
                                                 std::ptrdiff_t stride) {
  constexpr Real round_off = 16 * std::numeric_limits<Real>::epsilon();
  std::vector<bool> matters(rows);
  for (std::ptrdiff_t i = 0; i < stride; ++i) {
    Real value = std::numeric_limits<Real>::min(), rate = value;
    for (int row = 0; row < rows; ++row) {
      value = std::max(value, std::abs(values[row * stride + i]));
      rate = std::max(rate, std::abs(rates[row * stride + i]));
    }
    // Either may be a difference of terms of the other's size, in a wider type.
    for (int row = 0; row < rows; ++row) {
      if (std::abs(values[row * stride + i]) > round_off * (value + rate / 256) ||
          std::abs(rates[row * stride + i]) > round_off * (rate + value / 256)) {
        matters[row] = true;
      }
    }
  }
  std::vector<int> found;
  for (int row = 0; row < rows; ++row) {
    if (!matters[row]) found.push_back(row);
  }
  return found;
}

// The rows that a sector has of one field, from an array on the whole sphere and back to one. The
// other rows are left as they are.
template <std::floating_point Real>
void fold(const Sphere<Real>& sector, const Shape& shape, const Planes<Real>& whole,
          Planes<Real>& folded) {
  for (int part = 0; part < shape.planes; ++part) {
    for (int row = 0, plane = shape.first + part; const int mode : sector.modes_held(part)) {
      std::copy_n(&whole(plane, mode, 0), whole.shape()[2], &folded(plane, row++, 0));
    }
  }
}
template <std::floating_point Real>
void unfold(const Sphere<Real>& sector, const Shape& shape, const Planes<Real>& folded,
            Planes<Real>& whole) {
  for (int part = 0; part < shape.planes; ++part) {
    for (int row = 0, plane = shape.first + part; const int mode : sector.modes_held(part)) {
      std::copy_n(&folded(plane, row++, 0), whole.shape()[2], &whole(plane, mode, 0));
    }
  }
}

// The sector whose points are alike to those of a whole, unshifted sphere, and to no others.
inline Sector sector_of_grid(Sector whole, const Symmetry& symmetry) {
  whole.symmetry = symmetry;
  whole.longitudes /= std::gcd(whole.longitudes, symmetry.period);
  if (symmetry.has(by_half_period) && whole.longitudes % 2 != 0) whole.longitudes *= 2;
  return whole;
}

// The sector with the fewest longitudes that are at least as dense as those of a whole sphere.
inline Sector sector_like(Sector whole, const Symmetry& symmetry) {
  const int period = symmetry.period == 0 ? whole.longitudes : symmetry.period;
  whole.symmetry = symmetry;
  whole.longitudes = (whole.longitudes + period - 1) / period;
  if (symmetry.has(by_half_period)) whole.longitudes += whole.longitudes % 2;
  return whole;
}

// The usual sphere projects the product of any two harmonics exactly. That is needless where error
// control has made the highest ones negligible: this one confuses with them only what lies `spare`
// degrees further beyond the negligible. A high lmax tells of a spectrum that falls slowly, and
// gets more to spare. A background that depends on theta keeps all rings, since it is not small.
// The longitudes are a multiple of four, so that they have the commonest symmetries themselves.
inline Sector lean_sphere(const Mesh& mesh, const Invariance& equations) {
  Sector sector = whole_sphere(mesh.lmax, mesh.axisymmetric);
  if (mesh.lmax < 4 || !equations.axisymmetric) return sector;
  const int spare = std::max(2, mesh.lmax - (equations.spherical ? 8 : 12));
  if (equations.spherical) sector.rings = mesh.lmax + 1 + spare / 2;
  if (mesh.axisymmetric) return sector;
  sector.longitudes = (2 * mesh.lmax + spare + 4) / 4 * 4, sector.shifted = true;
  return sector;
}

}  // namespace scriplus::detail
