// The transforms of fields with a symmetry. They take only the coefficients that it allows, and
// only one of each set of points that it makes alike.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <numbers>
#include <vector>

#include "scriplus/spectral/legendre.hpp"
#include "scriplus/spectral/symmetry.hpp"

namespace scriplus::detail {

// A grid on the sphere, and the symmetry of the fields on it.
struct Sector {
  Symmetry symmetry{};
  int rings = 1;         // from pole to pole
  int longitudes = 1;    // in one period; an even number if a motion holds half of that
  bool shifted = false;  // whether they start half a spacing from phi = 0

  bool operator==(const Sector&) const = default;

  [[nodiscard]] int highest_wave(int mmax) const {
    return symmetry.period == 0 ? 0 : mmax / symmetry.period;
  }
  [[nodiscard]] bool folds_rings() const {
    return symmetry.single || (symmetry.period > 0 && symmetry.mirror() != 0);
  }
};

// cos(n psi) or sin(n psi), where psi is phi times the period.
struct RingWave {
  int n;
  bool sine;
};

// Those that the real or the imaginary part of a field can hold on a ring, in the order in which a
// ring keeps them. Both parts have as many.
inline std::vector<RingWave> waves_of(const Sector& sector, int mmax, int part) {
  if (sector.symmetry.single) return {{1, false}, {1, true}};
  std::vector<RingWave> waves;
  const bool alternates = holds(sector.symmetry.mirror(), by_half_period);
  for (int n = 0; n <= sector.highest_wave(mmax); ++n) {
    if (sector.folds_rings()) {
      waves.push_back({n, (part + (alternates ? n : 0)) % 2 == 1});
      continue;
    }
    waves.push_back({n, false});
    if (n > 0) waves.push_back({n, true});
  }
  return waves;
}

inline constexpr int sector_block = vector_registers * 3 / 8;

// to[i * stride] is the sum over k of factors[k * width + i] term(k), for i below Size.
template <int Size, class Real, class V>
[[gnu::always_inline]] inline void spread(const Real* factors, std::ptrdiff_t width, int terms,
                                          const auto& term, V* to, std::ptrdiff_t stride) {
  V sums[Size];
#pragma GCC unroll 12
  for (int i = 0; i < Size; ++i) sums[i] = V(Real(0));
  for (int k = 0; k < terms; ++k, factors += width) {
    const V value = term(k);
#pragma GCC unroll 12
    for (int i = 0; i < Size; ++i) sums[i] = multiply_add(V(factors[i]), value, sums[i]);
  }
#pragma GCC unroll 12
  for (int i = 0; i < Size; ++i) to[i * stride] = sums[i];
}

// The transpose of that, which gives each sum to take(k, sum).
template <int Size, class Real, class V>
[[gnu::always_inline]] inline void collect(const Real* factors, std::ptrdiff_t width, int terms,
                                           const V* from, std::ptrdiff_t stride, const auto& take) {
  V values[Size];
#pragma GCC unroll 12
  for (int i = 0; i < Size; ++i) values[i] = from[i * stride];
  for (int k = 0; k < terms; ++k, factors += width) {
    V sum = V(factors[0]) * values[0];
#pragma GCC unroll 12
    for (int i = 1; i < Size; ++i) sum = multiply_add(V(factors[i]), values[i], sum);
    take(k, sum);
  }
}

// The transform in theta. The rows of E and of B are the harmonics that each may hold, and the
// shorter list is filled up with zeros. B must follow E in memory.
template <std::floating_point Real>
class SectorLegendre {
  using V = Pack<Real>;

 public:
  struct Harmonic {
    int l, m;
  };

  // Of the rings in use. Each weight counts for the ring's image too.
  [[gnu::cold]] SectorLegendre(int lmax, int mmax, const Sector& sector,
                               const std::vector<long double>& theta,
                               const std::vector<long double>& weights)
      : rings_(static_cast<int>(theta.size())) {
    for (int part = 0; part < 2; ++part) {
      for (int l = 0; l <= lmax; ++l) {
        for (int m = -std::min(l, mmax); m <= std::min(l, mmax); ++m) {
          if (sector.symmetry.allows(l, m, part)) harmonics_[part].push_back({l, m});
        }
      }
      rows_ = std::max(rows_, static_cast<int>(harmonics_[part].size()));
    }
    for (int spin = 0; spin <= max_spin; ++spin) {
      std::vector<Factors> of_wave(sector.highest_wave(mmax) + 1);
      for (int part = 0; part < 2; ++part) {
        for (const auto [n, sine] : waves_of(sector, mmax, part)) {
          const int order = n * sector.symmetry.period;
          for (std::size_t ring = of_wave[n].size(); ring < theta.size(); ++ring) {
            of_wave[n].push_back(polar_factors(spin, lmax, order, theta[ring]));
          }
          add_wave(spin, part, order, sine, of_wave[n], weights);
          if (spin > 0) add_wave(-spin, part, order, sine, of_wave[n], weights);
        }
      }
    }
  }

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] const std::vector<Harmonic>& harmonics(int part) const { return harmonics_[part]; }
  [[nodiscard]] int waves() const { return static_cast<int>(tables_[max_spin].terms.size()) / 2; }

  // The rows are `stride` numbers apart, so they can be read where a state has them.
  void to_waves(int spin, int planes, const Real* E, std::ptrdiff_t stride, V* waves,
                std::ptrdiff_t ring_stride) const {
    const Table& table = tables_[max_spin + spin];
    const std::ptrdiff_t rings = rings_;
    const int count = planes * this->waves();
    for_blocks<sector_block>(0, rings_, [&]<int Rings>(int ring) {
      const Real* factors = table.synthesis.data() + ring;
      const int* rows = table.rows.data();
      for (int k = 0; k < count; ++k) {
        const int terms = table.terms[k];
        spread<Rings>(
            factors, rings, terms, [=](int j) { return load(E + rows[j] * stride); },
            waves + ring * ring_stride + k, ring_stride);
        factors += terms * rings, rows += terms;
      }
    });
  }

  void from_waves(int spin, int planes, const V* waves, std::ptrdiff_t ring_stride, V* E) const {
    const Table& table = tables_[max_spin + spin];
    const std::ptrdiff_t rings = rings_;
    const int count = planes * this->waves();
    std::fill_n(E, planes * rows_, V(Real(0)));
    for_blocks<sector_block>(0, rings_, [&]<int Rings>(int ring) {
      const Real* factors = table.analysis.data() + ring;
      const int* rows = table.rows.data();
      for (int k = 0; k < count; ++k) {
        const int terms = table.terms[k];
        collect<Rings>(factors, rings, terms, waves + ring * ring_stride + k, ring_stride,
                       [=](int j, V sum) { E[rows[j]] += sum; });
        factors += terms * rings, rows += terms;
      }
    });
  }

 private:
  using Factors = std::vector<std::vector<Polar<long double>>>;  // [ring][l]
  // Each wave of f1 and then of f2 is a sum of a few rows, with a factor for each ring.
  struct Table {
    std::vector<int> terms, rows;
    std::vector<Real> synthesis, analysis;
  };

  // See the formula for f1 and f2 in legendre.hpp.
  [[gnu::cold]] void add_wave(int spin, int part, int order, bool sine, const Factors& factors,
                              const std::vector<long double>& weights) {
    Table& table = tables_[max_spin + spin];
    int& terms = table.terms.emplace_back(0);
    if (order == 0 && sine) return;
    const long double circle = (order == 0 ? 2 : 1) * std::numbers::pi_v<long double>;
    const bool x_is_added = ((part == 1) == sine) == (spin > 0);
    for (int source = 0; source < 2; ++source) {
      const bool own = source == part;
      if (!own && (spin == 0 || order == 0)) continue;
      for (int row = 0; row < std::ssize(harmonics_[source]); ++row) {
        const auto [l, m] = harmonics_[source][row];
        if (l < std::abs(spin) || m != (sine == own ? -order : order)) continue;
        ++terms, table.rows.push_back(source * rows_ + row);
        for (int ring = 0; ring < rings_; ++ring) {
          const auto [w, x] = factors[ring][l];
          const long double factor = own ? w : x_is_added ? x : -x;
          table.synthesis.push_back(static_cast<Real>(factor));
          table.analysis.push_back(static_cast<Real>(circle * weights[ring] * factor));
        }
      }
    }
  }

  int rings_, rows_ = 1;
  std::array<std::vector<Harmonic>, 2> harmonics_;
  std::array<Table, 2 * max_spin + 1> tables_;
};

// The transform in phi, on the half of a period that a mirror leaves. A single wave needs two
// longitudes, a quarter of a period apart. `parts` says of each plane whether it is a real part, 0,
// or an imaginary one, 1.
template <std::floating_point Real>
class FoldedFourier {
  using V = Pack<Real>;

 public:
  [[gnu::cold]] FoldedFourier(int mmax, const Sector& sector) : single_(sector.symmetry.single) {
    constexpr long double pi = std::numbers::pi_v<long double>;
    if (single_) {
      psi_ = {0, pi / 2};
      return;
    }
    const int count = sector.longitudes;
    const int axis = holds(sector.symmetry.mirror(), by_half_period) ? count : 0;
    std::vector<long double> shares;
    for (int place = sector.shifted ? 1 : 0; place < 2 * count; place += 2) {
      const int image = (2 * count + axis - place) % (2 * count);
      if (image < place) continue;
      psi_.push_back(pi * place / count), shares.push_back((image == place ? 1.0L : 2.0L) / count);
    }
    for (int part = 0; part < 2; ++part) {
      for (const auto [n, sine] : waves_of(sector, mmax, part)) {
        for (std::size_t j = 0; j < psi_.size(); ++j) {
          const long double value = sine ? std::sin(n * psi_[j]) : std::cos(n * psi_[j]);
          synthesis_.push_back(static_cast<Real>(value));
          analysis_.push_back(static_cast<Real>((n == 0 ? 1 : 2) * shares[j] * value));
        }
      }
    }
    waves_ = static_cast<int>(synthesis_.size() / psi_.size()) / 2;
  }

  [[nodiscard]] const std::vector<long double>& psi() const { return psi_; }

  void to_points(const V* waves, int planes, const char* parts, V* points) const {
    if (single_) {  // its two values are its two coefficients
      for (int p = 0; p < planes; ++p)
        points[p] = waves[2 * p], points[planes + p] = waves[2 * p + 1];
      return;
    }
    const auto size = static_cast<int>(psi_.size());
    for_blocks<sector_block>(0, size, [&, count = waves_]<int Points>(int j) {
      const Real* factors = synthesis_.data() + j;
      for (std::ptrdiff_t p = 0; p < planes; ++p) {
        spread<Points>(
            factors + parts[p] * count * size, size, count,
            [from = waves + p * count](int k) { return from[k]; }, points + j * planes + p, planes);
      }
    });
  }

  void from_points(const V* points, int planes, const char* parts, V* waves) const {
    if (single_) {
      for (int p = 0; p < planes; ++p)
        waves[2 * p] = points[p], waves[2 * p + 1] = points[planes + p];
      return;
    }
    const auto size = static_cast<int>(psi_.size());
    for_blocks<sector_block>(0, size, [&, count = waves_]<int Points>(int j) {
      const Real* factors = analysis_.data() + j;
      for (std::ptrdiff_t p = 0; p < planes; ++p) {
        collect<Points>(
            factors + parts[p] * count * size, size, count, points + j * planes + p, planes,
            [j, to = waves + p * count](int k, V sum) { to[k] = j == 0 ? sum : to[k] + sum; });
      }
    });
  }

 private:
  bool single_;
  int waves_ = 0;
  std::vector<long double> psi_;
  std::vector<Real> synthesis_, analysis_;  // [part][wave][longitude]
};

}  // namespace scriplus::detail
