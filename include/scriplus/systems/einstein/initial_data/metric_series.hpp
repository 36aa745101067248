// What pulses add to Kerr's metric, as a series in harmonics and in Legendre polynomials of Omega,
// which can be summed at any point.
#pragma once

#include <algorithm>
#include <array>
#include <complex>
#include <vector>

#include "scriplus/spectral/collocation.hpp"
#include "scriplus/systems/einstein/initial_data/dyad_tensors.hpp"
#include "scriplus/systems/einstein/initial_data/metric_variables.hpp"
#include "scriplus/systems/einstein/initial_data/point_harmonics.hpp"

namespace scriplus::detail::initial_data {

// A component on (dT, dR, R e^1, R e^2), and its derivatives. D is that of the unit sphere.
struct LocalChange {
  double value = 0, d_T = 0, d_R = 0;
  dyad::Vector<double> D{};
};

// Pulses change neither g_TA nor g_AB. Those are left out, so that no round-off enters the parts
// of the metric whose second radial derivatives the constraints hold.
class MetricSeries {
 public:
  // The grid has one Gauss-Legendre subdomain, and the metric is at [point * radii + radius].
  MetricSeries(const Collocation<double>& grid, const std::vector<Perturbation<double>>& metric)
      : harmonics_(grid.sphere()),
        from_(static_cast<double>(grid.radial().subdomain(0).from)),
        to_(static_cast<double>(grid.radial().subdomain(0).to)),
        radii_(grid.radii()) {
    for (int mode = 0; mode < grid.modes(); ++mode) {
      const int l = grid.sphere().degree(mode);
      rows_.push_back({.mode = mode,
                       .l = l,
                       .gradient = static_cast<double>(raising(0, l)),
                       .shear = static_cast<double>(raising(1, l)),
                       .divergence = static_cast<double>(lowering(1, l)),
                       .terms = std::vector<Term>(radii_)});
    }
    using G = const Perturbation<double>&;
    const auto take = [&](int first, int spin, const auto& component) {
      auto values = grid.zero_values(spin == 0 ? 1 : 2);
      for (std::size_t k = 0; k < values.size(); ++k) {
        values.data()[k] = component(metric[k % metric.size()], k / metric.size());
      }
      expand(first, grid.coefficients(spin, values));
    };
    take(TT, 0, [](G g, std::size_t) { return g[0][0].value; });
    take(TR, 0, [](G g, std::size_t) { return g[0][1].value; });
    take(RR, 0, [](G g, std::size_t) { return g[1][1].value; });
    take(RA, 1, [](G g, std::size_t a) { return g[1][2 + a].value; });
    take(RR_rate, 0, [](G g, std::size_t) { return g[1][1].rate; });
    take(RA_rate, 1, [](G g, std::size_t a) { return g[1][2 + a].rate; });
    take(size_rate, 0, [](G g, std::size_t) { return (g[2][2].rate + g[3][3].rate) / 2; });
    take(shear_rate, 2, [](G g, std::size_t a) {
      return a == 0 ? (g[2][2].rate - g[3][3].rate) / 2 : g[2][3].rate;
    });
  }

  // The largest coefficient from this degree of the harmonics on, and from this of the polynomials.
  [[nodiscard]] double largest(int l = 0, int n = 0) const {
    double size = 0;
    for (const Row& row : rows_) {
      for (int k = n; k < std::ssize(row.terms) && row.l >= l; ++k) {
        size = std::max(size, largest_of(row.terms[k]));
      }
    }
    return size;
  }

  // Ends each radial series where it falls below the bound. A symmetry empties many of them.
  void drop_below(double bound) {
    for (Row& row : rows_) {
      while (!row.terms.empty() && largest_of(row.terms.back()) <= bound) row.terms.pop_back();
    }
    std::erase_if(rows_, [](const Row& row) { return row.terms.empty(); });
  }

  // Only a <= b is set, and the rates of g_Ta are left zero.
  [[nodiscard]] FourByFour<LocalChange> operator()(double omega, double theta, double phi) const {
    using Complex = std::complex<double>;
    const std::vector<Moving<double>> P =
        legendre(radii_, (2 * omega - from_ - to_) / (to_ - from_));
    const std::vector<PointHarmonics::BySpin> harmonics = harmonics_(theta, phi);
    FourByFour<LocalChange> g{};
    const std::array scalars{&g[0][0], &g[0][1], &g[1][1]};
    const double stretch = -2 * omega * omega / (to_ - from_);  // of the polynomials' argument
    Complex v, v_T, v_R, eth_v, ethbar_v, shear_T;
    double size_T = 0;
    for (const Row& row : rows_) {
      const auto [f, slope] = summed(row.terms, P);
      const PointHarmonics::BySpin& Z = harmonics[row.mode];
      const double Y = Z[0].real();
      for (int k = TT; k <= RR; ++k) {
        scalars[k]->value += f[k] * Y, scalars[k]->d_R += stretch * slope[k] * Y;
        scalars[k]->D[0] += row.gradient * f[k] * Z[1].real();
        scalars[k]->D[1] += row.gradient * f[k] * Z[1].imag();
      }
      const auto pair = [](const Term& term, int k) { return Complex(term[k], term[k + 1]); };
      v += pair(f, RA) * Z[1], v_R += stretch * pair(slope, RA) * Z[1];
      eth_v += row.shear * pair(f, RA) * Z[2], ethbar_v += row.divergence * Y * pair(f, RA);
      g[1][1].d_T += f[RR_rate] * Y, v_T += pair(f, RA_rate) * Z[1];
      size_T += f[size_rate] * Y, shear_T += pair(f, shear_rate) * Z[2];
    }
    using dyad::components;
    const dyad::Matrix<double> Dv = dyad::gradient(eth_v, ethbar_v);
    const dyad::Matrix<double> h_T = dyad::symmetric(shear_T, size_T);
    for (int a = 0; a < 2; ++a) {
      g[1][2 + a] = {
          components(v)[a], components(v_T)[a], components(v_R)[a], {Dv[0][a], Dv[1][a]}};
      for (int b = a; b < 2; ++b) g[2 + a][2 + b].d_T = h_T[a][b];
    }
    return g;
  }

 private:
  // The places in a term. A field with spin has two, and the last is padding.
  static constexpr int TT = 0, TR = 1, RR = 2, RA = 3, RR_rate = 5, RA_rate = 6, size_rate = 8,
                       shear_rate = 9, places = 12;
  using Term = std::array<double, places>;

  // One harmonic, with the factors of eth on spin 0 and 1, and of ethbar on spin 1.
  struct Row {
    int mode, l;
    double gradient, shear, divergence;
    std::vector<Term> terms;
  };

  static double largest_of(const Term& term) {
    const auto [least, most] = std::ranges::minmax(term);
    return std::max(-least, most);
  }

  // The first polynomials, whose rates are their derivatives.
  template <std::floating_point Real>
  static std::vector<Moving<Real>> legendre(int count, Real x) {
    std::vector<Moving<Real>> P(count);
    P[0] = {1, 0}, P[1] = {x, 1};
    for (int n = 1; n + 1 < count; ++n) {
      const Real ratio = Real(n) / Real(n + 1);
      P[n + 1] = {(1 + ratio) * x * P[n].value - ratio * P[n - 1].value,
                  P[n - 1].rate + Real(2 * n + 1) * P[n].value};
    }
    return P;
  }

  // A radial series, and its derivative.
  static std::array<Term, 2> summed(const std::vector<Term>& terms,
                                    const std::vector<Moving<double>>& P) {
    Term f{}, slope{};
    for (std::size_t n = 0; n < terms.size(); ++n) {
#pragma GCC unroll 12
      for (int k = 0; k < places; ++k) {
        f[k] += P[n].value * terms[n][k], slope[k] += P[n].rate * terms[n][k];
      }
    }
    return {f, slope};
  }

  // From the coefficients of a field at the nodes.
  void expand(int first, const Collocation<double>::Array& field) {
    const Quadrature rule = gauss_jacobi(radii_);
    std::vector<std::vector<Moving<long double>>> P;
    for (const long double x : rule.nodes) P.push_back(legendre(radii_, x));
    for (std::size_t plane = 0; plane < field.shape()[0]; ++plane) {
      for (Row& row : rows_) {
        const double* values = &field(plane, row.mode, 0);
        for (int n = 0; n < radii_; ++n) {
          long double sum = 0;
          for (int i = 0; i < radii_; ++i) sum += rule.weights[i] * P[i][n].value * values[i];
          row.terms[n][first + plane] = static_cast<double>((n + 0.5L) * sum);
        }
      }
    }
  }

  PointHarmonics harmonics_;
  double from_, to_;
  int radii_;
  std::vector<Row> rows_;
};

}  // namespace scriplus::detail::initial_data
