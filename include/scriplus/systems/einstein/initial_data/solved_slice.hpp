// The solution of the constraints for given free data. docs/initial-data.md states the method. A
// prime is -Omega d/dOmega.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <limits>
#include <numbers>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "scriplus/algebra/finite.hpp"
#include "scriplus/spectral/collocation.hpp"
#include "scriplus/systems/einstein/initial_data/anderson.hpp"
#include "scriplus/systems/einstein/initial_data/free_data.hpp"
#include "scriplus/systems/einstein/initial_data/wave_values.hpp"

namespace scriplus::detail::initial_data {

[[noreturn]] inline void refuse_strong_wave() {
  throw std::invalid_argument(
      "the constraints have no solution that the iteration can reach; lower the amplitude");
}

template <std::floating_point Real>
class SolvedSlice {
  using Array = typename Collocation<Real>::Array;

 public:
  static constexpr int max_sweeps = 300;

  // The grid's nodes should be Gauss-Legendre: with alpha > 0 the integrals from scri extrapolate,
  // which costs digits and can stall the iteration. Beyond the outer end of the grid, which is
  // scri on a hyperboloidal slice, the data are Kerr's. Each rank of a division has all
  // coefficients, but the values on its own radii alone.
  SolvedSlice(const Collocation<Real>& grid, const FreeData<Real>& free,
              const einstein::KerrBackground& kerr, SliceKind kind = SliceKind::hyperboloidal,
              std::shared_ptr<Division<Real>> division = {})
      : grid_(grid),
        slab_(grid.radial(), std::move(division)),
        kind_(kind),
        kerr_(grid, kerr, kind),
        integration_(integration_matrix()),
        dipole_response_(dipole_response()),
        given_(given(free)),
        time_shift_(free.c),
        drift_(scalar(free.drift)),
        is_boosted_(free.is_boosted),
        free_shift_(free.b),
        free_twist_(free.p),
        free_twist_prime_(prime(free.p)),
        nu_(grid.zero_coefficients(1)),
        b_(grid.zero_coefficients(2)),
        X_(b_),
        u_(radial_profiles(1, 1)),
        v_(radial_profiles(2, grid.sphere().mmax() == 0 ? 2 : 4)) {
    if (free.matter.densities) take_matter(free);
    solve();
  }

  [[nodiscard]] const Collocation<Real>& grid() const { return grid_; }
  [[nodiscard]] int sweeps() const { return sweeps_; }
  [[nodiscard]] Real residual() const { return residual_; }
  // The largest violation of the Hamiltonian constraint at a point, which lmax leaves.
  [[nodiscard]] Real truncation() const { return truncation_; }

  // -mu of the innermost sphere: without spin, the Hawking mass at scri less its own.
  [[nodiscard]] Real wave_mass() const {
    Real mass = 0;
    for (int i = 0; i < grid_.radii(); ++i) mass -= grid_.radial().weight(i) * u_(0, 0, i);
    return mass;
  }

  // The metric and its time derivative at [point * target.size() + radius], on any radial grid
  // within this one. The rates of the lapse and the shift are arbitrary so far.
  [[nodiscard]] std::vector<Perturbation<Real>> metric(const Radial<Real>& target) const {
    return metric(target, {0, target.size()});
  }
  // The same with some of those radii alone.
  [[nodiscard]] std::vector<Perturbation<Real>> metric(const Radial<Real>& target,
                                                       Interval kept) const {
    const Fields fields = synthesise();
    const Array nu_prime = grid_.values(0, slab_.part(prime(nu_)));
    const Graded<Real> c(grid_, 1, slab_.part(time_shift()));
    const Array c_prime = grid_.values(1, slab_.part(prime(time_shift())));
    std::vector<Stencil> stencils;
    for (int j = 0; j < target.size(); ++j)
      stencils.push_back(grid_.radial().stencil(target.node(j)));

    const int longitudes = grid_.sphere().longitudes();
    std::vector<Perturbation<Real>> metric, ray(slab_.columns()),
        ring(stencils.size() * longitudes);
    metric.reserve(std::size_t{1} * kept.size() * grid_.points());
    for (int point = 0; point < grid_.points(); ++point) {
      for (int k = 0, i = slab_.own().begin; k < slab_.columns(); ++k, ++i) {
        ray[k] = constraints(fields, point, i)
                     .metric({.is_boosted = is_boosted_,
                              .nu_prime = nu_prime(0, point, k),
                              .drift = drift_(point, k),
                              .c = dyad::components(c(point, k)),
                              .c_prime = dyad::components(Graded<Real>::at(c_prime, point, k)),
                              .Dc = c.gradient(point, k),
                              .keeps_ingoing = matter_ && !is_boosted_},
                             slope(i));
      }
      for (int j = 0; j < target.size(); ++j) {
        Perturbation<Real>& sum = ring[point % longitudes * target.size() + j] = {};
        const Interval held = slab_.own() & Interval{stencils[j].first, stencils[j].end()};
        for (int i = held.begin; i < held.end; ++i) {
          const auto weight = static_cast<Real>(stencils[j].at(i));
          for (int a = 0; a < 4; ++a) {
            for (int b = a; b < 4; ++b) sum[a][b] = sum[a][b] + weight * ray[column(i)][a][b];
          }
        }
      }
      if ((point + 1) % longitudes != 0) continue;
      // All parts of a perturbation are numbers that add.
      slab_.sum(reinterpret_cast<Real*>(ring.data()),
                ring.size() * (sizeof ring[0] / sizeof(Real)));
      for (auto first = ring.begin(); first != ring.end(); first += target.size()) {
        metric.insert(metric.end(), first + kept.begin, first + kept.end);
      }
    }
    return metric;
  }

 private:
  using V = Pack<Real>;
  using Scalar = GradedScalar<Real>;
  using Residuals = initial_data::Residuals<Real>;

  // The unknowns; mu and u depend on the radius alone.
  struct Fields {
    Array mu, u, c;
    SweptParts<Real> swept;
  };
  // What the sweeps leave as it is.
  struct Given {
    SphereShapes<Real> shapes;
    Scalar P, gap;
  };

  [[nodiscard]] Array prime(const Array& f) const {
    Array result = grid_.radial_derivative(f);
    for (std::size_t k = 0; k < result.size(); ++k) {
      result.data()[k] *= -omega(static_cast<int>(k % grid_.radii()));
    }
    return result;
  }

  [[nodiscard]] int column(int i) const { return i - slab_.own().begin; }
  [[nodiscard]] Scalar scalar(const Array& f) const {
    return {grid_, slab_.part(f), slab_.part(prime(f))};
  }

  [[nodiscard]] Given given(const FreeData<Real>& free) const {
    return {{grid_, slab_.part(free.size), slab_.part(prime(free.size)), slab_.part(free.shear),
             slab_.part(prime(free.shear))},
            scalar(free.P),
            scalar(free.gap)};
  }

  [[nodiscard, gnu::flatten]] Wave<Real> wave(const Fields& f, int point, int i) const {
    Wave<Real> wave{};
    given_.shapes.fill(wave, point, column(i)), f.swept.fill(wave, point, column(i));
    wave.P = given_.P(point, column(i)), wave.gap = given_.gap(point, column(i));
    // A change of mass adds the same to P and to H.
    const RoundSphere<Real> own = round_sphere(i);
    wave.P.value -= f.mu(0, 0, i) * own.by_mass;
    wave.P.prime += omega(i) * f.u(0, 0, i) * own.by_mass - f.mu(0, 0, i) * own.by_mass_prime;
    return wave;
  }

  [[nodiscard]] Densities<Real> densities(const Fields& f, const Wave<Real>& change, int point,
                                          int i) const {
    if (!matter_) return {};
    const KerrSphere<Real>& kerr = kerr_(point, i);
    const long double N = std::exp(static_cast<long double>(change.nu));
    const long double out = kerr.outgoing.value * N + drift_(point, column(i)).value;
    const long double in = kerr.ingoing.value / (is_boosted_ ? N : 1);
    const auto c =
        dyad::vector([&](int a) -> long double { return kerr.c[a] + f.c(a, point, column(i)); });
    return matter_->densities(point, i, {kerr, change, omega(i)},
                              {.lapse = (out + in) / 2, .F = (out - in) / 2, .c = c});
  }

  [[nodiscard]] SphereConstraints<Real> constraints(const Fields& f, int point, int i) const {
    const Wave<Real> change = wave(f, point, i);
    return {kerr_(point, i), change, omega(i), densities(f, change, point, i)};
  }

  // The same at a pack of radii from i on, where Kerr is this.
  [[nodiscard]] SphereConstraints<V> constraints(const Fields& f, const KerrSphere<V>& kerr,
                                                 int point, int i) const {
    std::array<Wave<Real>, lanes<Real>> changes;
    for (int k = 0; k < lanes<Real>; ++k) changes[k] = wave(f, point, own(i + k));
    return {kerr, packed<Wave<V>, Real>([&](int k) -> const auto& { return changes[k]; }),
            packed<V, Real>([&](int k) { return omega(own(i + k)); }),
            packed<Densities<V>, Real>(
                [&](int k) { return densities(f, changes[k], point, own(i + k)); })};
  }
  [[nodiscard]] int own(int i) const { return std::min(i, slab_.own().end - 1); }

  [[nodiscard]] Residuals residuals() const {
    const Fields fields = synthesise();
    AlignedVector<KerrSphere<V>> ray(padded<Real>(slab_.columns()) / lanes<Real>);
    return {grid_, slab_, [&](int point, int i) {
              KerrSphere<V>& kerr = ray[column(i) / lanes<Real>];
              if (point % grid_.sphere().longitudes() == 0) {  // it is the same all round a ring
                kerr = packed<KerrSphere<V>, Real>(
                    [&](int k) -> const auto& { return kerr_(point, own(i + k)); });
              }
              return constraints(fields, kerr, point, i);
            }};
  }

  // With matter, c dt + b dR lies along dv, and alpha - f is Kerr's. The change that a far shell
  // makes in the coordinates then falls inwards with it, and starts no sharp outgoing wave.
  [[nodiscard]] Array time_shift() const {
    Array c = time_shift_;
    for (std::size_t k = 0; k < c.size() && matter_; ++k) {
      c.data()[k] += b_.data()[k] / (1 + slope(static_cast<int>(k % grid_.radii())));
    }
    return c;
  }

  // Far out, the slice sees ingoing matter strongly blueshifted. If that were left to kappa and X,
  // it would start a sharp outgoing wave. So P takes up the mass that lies in each direction.
  void take_matter(FreeData<Real> free) {
    matter_.emplace(free.matter, grid_);
    const Fields fields = synthesise();
    Array u = slab_.zeros(1, grid_.points());
    for (int point = 0; point < grid_.points(); ++point) {
      for (int i = slab_.own().begin; i < slab_.own().end; ++i) {
        const Real x = omega(i), four_pi = 4 * std::numbers::pi_v<Real>;
        const Real P = kerr_(point, i).P.value, H = P - x * x * kerr_(point, i).gap.value;
        const Densities<Real> here = densities(fields, wave(fields, point, i), point, i);
        u(0, point, column(i)) =
            -four_pi * (here.energy + P / H * here.radial) / std::pow(x, Real(4));
        largest_term_ = std::max(largest_term_, 4 * four_pi * std::abs(here.energy) / (x * x));
      }
    }
    largest_term_ = slab_.largest(largest_term_);
    const Array mu = integral(slab_.whole(grid_.coefficients(0, u)));
    for (int mode = 1; mode < grid_.modes(); ++mode) {
      for (int i = 0; i < grid_.radii(); ++i) {
        free.P(0, mode, i) -= mu(0, mode, i) * round_sphere(i).by_mass;
      }
    }
    given_ = given(free);
  }

  [[nodiscard]] Real omega(int i) const { return static_cast<Real>(grid_.radial().node(i)); }
  [[nodiscard]] Real slope(int i) const { return slope_of(kind_, omega(i)); }
  [[nodiscard]] RoundSphere<Real> round_sphere(int i) const { return {kind_, omega(i)}; }

  [[nodiscard]] Array radial_profiles(int planes, int modes) const {
    Array profiles =
        Array::from_shape({static_cast<std::size_t>(planes), static_cast<std::size_t>(modes),
                           static_cast<std::size_t>(grid_.radii())});
    profiles.fill(0);
    return profiles;
  }

  // Row j is the integral from the outer end of the polynomial that is 1 at node j alone.
  [[nodiscard]] Array integration_matrix() const {
    Array identity = radial_profiles(1, grid_.radii());
    for (int j = 0; j < grid_.radii(); ++j) identity(0, j, j) = 1;
    return grid_.radial_integral(identity);
  }

  // The inverse of 1 + Omega L^2 int. The matrix is almost triangular, with a diagonal above 1,
  // so Gauss-Jordan elimination needs no pivoting.
  [[nodiscard]] Array dipole_response() const {
    const int n = grid_.radii();
    Array a = radial_profiles(1, n);
    for (int i = 0; i < n; ++i) {
      const Real L = round_sphere(i).L;
      for (int j = 0; j < n; ++j) a(0, i, j) = omega(i) * L * L * integration_(0, j, i);
      a(0, i, i) += 1;
    }
    for (int k = 0; k < n; ++k) {
      const Real pivot = std::exchange(a(0, k, k), Real(1));
      for (int j = 0; j < n; ++j) a(0, k, j) /= pivot;
      for (int i = 0; i < n; ++i) {
        if (i == k) continue;
        const Real factor = std::exchange(a(0, i, k), Real(0));
        for (int j = 0; j < n; ++j) a(0, i, j) -= factor * a(0, k, j);
      }
    }
    return a;
  }

  [[nodiscard]] Array integral(const Array& f) const {
    Array result = f;
    result.fill(0);
    const int n = grid_.radii();
    for (std::size_t row = 0; row < f.size(); row += n) {
      for (int j = 0; j < n; ++j) {
        for (int i = 0; i < n; ++i)
          result.data()[row + i] += f.data()[row + j] * integration_(0, j, i);
      }
    }
    return result;
  }

  // The modes with l = 1 are 1 ... dipole_end() - 1.
  [[nodiscard]] int dipole_end() const { return static_cast<int>(v_.shape()[1]); }

  [[nodiscard]] std::array<Array*, 5> unknowns() { return {&nu_, &b_, &X_, &u_, &v_}; }

  // A strong wave can make the corrections overshoot, so that only a part of them may be taken.
  void solve() {
    for (const int parts : {1, 4}) {
      for (Array* unknown : unknowns()) std::ranges::fill(unknown->storage(), 0);
      if (iterate(parts)) return;
    }
    if (!matter_) refuse_strong_wave();
    throw std::invalid_argument(
        "the matter is too strong for a total mass of 1, and the constraints have no solution that "
        "the iteration can reach; lower the amplitude");
  }

  bool iterate(int parts) {
    Anderson<Real> mixing;
    Real tolerance = 0, best = std::numeric_limits<Real>::max();
    int stalled = 0;  // sweeps since the best
    for (sweeps_ = 0; sweeps_ <= max_sweeps; ++sweeps_) {
      const Residuals r = residuals();
      residual_ = r.largest(), truncation_ = r.pointwise;
      if (sweeps_ == 0) {
        tolerance = 4096 * std::numeric_limits<Real>::epsilon() * (residual_ + largest_term_ / 64);
      }
      // Within the tolerance, go on for as long as that helps.
      if (residual_ <= tolerance && residual_ >= best / 2) return true;
      stalled = residual_ < best ? 0 : stalled + 1;
      best = std::min(best, residual_);
      if (residual_ > 1000 || stalled > 40) return false;
      const std::vector<Real> present = take_unknowns(unknowns());
      correct_mass(r);
      correct_dipoles(r);
      correct_multipoles(r);
      std::vector<Real> correction = take_unknowns(unknowns());
      for (Real& value : correction) value /= static_cast<Real>(parts);
      put_unknowns(mixing.next(present, std::move(correction)), unknowns());
    }
    return false;
  }

  [[nodiscard]] Fields synthesise() const {
    Array p = free_twist_, p_prime = free_twist_prime_, b = free_shift_;
    for (std::size_t k = 0; k < b.size(); ++k) b.data()[k] += b_.data()[k];
    const Array dipoles = integral(v_);
    for (int parity = 0; parity < 2; ++parity) {
      for (int mode = 1; mode < dipole_end(); ++mode) {
        for (int i = 0; i < grid_.radii(); ++i) {
          const Real x = omega(i);
          p(parity, mode, i) += x * x * dipoles(parity, mode, i);
          p_prime(parity, mode, i) -=
              x * x * (2 * dipoles(parity, mode, i) + x * v_(parity, mode, i));
        }
      }
    }
    return {.mu = integral(u_),
            .u = u_,
            .c = matter_ ? grid_.values(1, slab_.part(time_shift())) : Array(),
            .swept = {grid_, slab_.part(nu_), slab_.part(b), slab_.part(p), slab_.part(p_prime),
                      slab_.part(X_)}};
  }

  // The three corrections together invert the constraints, linearised about Schwarzschild. That
  // is near enough to Kerr for the sweeps to converge.
  void correct_mass(const Residuals& r) {
    const Real y00 = std::numbers::inv_sqrtpi_v<Real> / 2;
    Array du = u_;
    for (int i = 0; i < grid_.radii(); ++i) {
      du(0, 0, i) = y00 * r.hamiltonian(0, 0, i) / (4 * omega(i) * omega(i));
    }
    const Array dmu = integral(du);
    for (int i = 0; i < grid_.radii(); ++i) {
      u_(0, 0, i) += du(0, 0, i);
      nu_(0, 0, i) += omega(i) * (1 + slope(i)) * dmu(0, 0, i) / y00 - r.area(0, 0, i) / 2;
    }
  }

  // An odd dipole needs dv = source, and an even one dv + Omega L^2 int dv = source.
  void correct_dipoles(const Residuals& r) {
    for (int mode = 1; mode < dipole_end(); ++mode) {
      for (int j = 0; j < grid_.radii(); ++j) {
        const Real x = omega(j);
        const Real scale = round_sphere(j).L / (x * x * x);
        v_(1, mode, j) += scale * r.momentum(1, mode, j);
        for (int i = 0; i < grid_.radii(); ++i) {
          v_(0, mode, i) += dipole_response_(0, i, j) * scale * r.momentum(0, mode, j);
        }
      }
    }
  }

  void correct_multipoles(const Residuals& r) {
    for (int mode = 1; mode < grid_.modes(); ++mode) {
      const int l = grid_.sphere().degree(mode);
      const auto laplacian = static_cast<Real>(l * (l + 1));
      const auto div_covector = static_cast<Real>(lowering(1, l));
      const auto div_tensor = static_cast<Real>(lowering(2, l));
      for (int i = 0; i < grid_.radii(); ++i) {
        const Real x = omega(i);
        const Real dnu = ((2 - 6 * x) * r.area(0, mode, i) - r.hamiltonian(0, mode, i)) /
                         (2 * laplacian - 4 + 12 * x);
        nu_(0, mode, i) += dnu;
        b_(0, mode, i) -= (r.area(0, mode, i) + 2 * dnu) / div_covector;
        if (l < 2) continue;
        X_(0, mode, i) -= r.momentum(0, mode, i) / div_tensor;
        X_(1, mode, i) -= r.momentum(1, mode, i) / div_tensor;
      }
    }
  }

  Collocation<Real> grid_;
  Slab<Real> slab_;
  SliceKind kind_;
  KerrSpheres<Real> kerr_;
  Array integration_, dipole_response_;
  Given given_;
  Array time_shift_;
  Scalar drift_;
  bool is_boosted_;
  Array free_shift_, free_twist_, free_twist_prime_;
  Array nu_, b_, X_;  // coefficients
  Array u_;           // d(mass)/dOmega
  Array v_;           // d(p / Omega^2)/dOmega, for l = 1
  std::optional<MatterOnGrid<Real>> matter_;
  Real largest_term_ = 0;  // of the matter, in the Hamiltonian constraint; two such nearly cancel
  int sweeps_ = 0;
  Real residual_ = 0, truncation_ = 0;
};

}  // namespace scriplus::detail::initial_data
