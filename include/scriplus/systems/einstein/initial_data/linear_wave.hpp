// A packet or a quasinormal mode as an exact solution of the linearised equations, by its Hertz
// potential.
#pragma once

#include <functional>
#include <limits>
#include <numeric>

#include "scriplus/analysis/kerr_modes.hpp"
#include "scriplus/spectral/harmonics.hpp"
#include "scriplus/spectral/polynomials.hpp"
#include "scriplus/systems/einstein/initial_data/slice_change.hpp"

namespace scriplus::detail::initial_data {

class LinearWave {
 public:
  using Complex = Taylor::Complex;

  // Far out its potential is F(v) / R^5, and then its strain is -4 F''. That the potential is not
  // exactly ingoing hardly matters: in this gauge its outgoing part is suppressed by R^-4.
  LinearWave(const einstein::IngoingPacket& packet, const einstein::KerrBackground& kerr)
      : LinearWave(packet, kerr, kerr::spheroidal(-2, packet.l, packet.m, 0), false) {
    // F is a Gaussian in y = s / width times the sum of these waves in y, which are such that F''
    // is a Gaussian times exp(-i frequency s) + constant + linear term.
    const long double width = packet.width, cycles = width * packet.frequency;
    const Quadrature rule = gauss_jacobi(32 + static_cast<int>(3 * std::abs(cycles)));
    std::vector<std::pair<long double, long double>> parts;  // weight and wave number
    long double curvature = 0;                               // -F'' at the centre
    for (std::size_t j = 0; j < rule.nodes.size(); ++j) {
      const long double u = (1 + rule.nodes[j]) / 2, k = u * cycles;
      parts.emplace_back(rule.weights[j] * (1 - u) * std::exp((k * k - cycles * cycles) / 2), k);
      curvature += parts.back().first * (1 + k * k) / (width * width);
    }
    const long double centre = advanced_time<long double>(packet.radius);
    radial_ = [=](const KerrEvent& e) {
      // The spin's terms at the next order in 1 / R bend the fronts, and turn the phase.
      const Taylor twist = e.a / e.R, bend = 0.5L * e.a * twist * e.sin * e.sin;
      const Taylor phase = Taylor(Complex(0, 1)) * twist * (2 * e.cos + 1.0L * packet.m);
      const Taylor y = (e.v + bend - centre) * (1 / width);
      if (std::abs(y.value()) > 12) return Taylor();
      Taylor::Derivatives carrier{};
      for (const auto& [weight, k] : parts) {
        Complex term = std::polar(weight / (4 * curvature), -k * y.value().real());
        for (Complex& derivative : carrier) derivative += term, term *= Complex(0, -k);
      }
      return exp(phase - 0.5L * y * y - 5 * log(e.R)) * y.composed(carrier);
    };
    envelope_ = [](long double) { return 1.0L; };
  }

  // Its potential is conj(zeta)^4 Delta^2 R_+2 S_-2, where R_+2 is Leaver's series.
  LinearWave(const einstein::RingingMode& mode, const einstein::KerrBackground& kerr)
      : LinearWave(mode, kerr, quasinormal(mode, kerr.spin)) {}

  [[nodiscard]] int order() const { return m_; }

  // About as smooth in 1 / R as the wave's metric.
  [[nodiscard]] Complex shape(long double R) const {
    const KerrEvent event(kerr_, R, 1);
    return envelope_(R) * radial_(event).value() * std::pow(R, outgoing_ ? 1 : 5);
  }

  // On the rings at these angles, which must lie symmetrically about the equator. The change is the
  // real part of the result times exp(i m phi). Nothing means that it is negligible.
  [[nodiscard]] std::vector<SliceChange> on_sphere(long double R,
                                                   const std::vector<long double>& theta) const {
    const long double envelope = envelope_(R);
    if (envelope < std::numeric_limits<long double>::epsilon()) return {};
    Taylor radial = radial_(KerrEvent(kerr_, R, 1));
    if (radial.value() == 0.0L && radial.slope(Taylor::time) == 0.0L) return {};
    std::vector<SliceChange> rings;
    for (const long double polar : theta) {
      const KerrEvent event(kerr_, R, polar);
      if (!outgoing_) radial = radial_(event);
      const auto [tetrad, Psi] = potential(event, radial * Taylor(2 * envelope * amplitude_));
      rings.push_back(slice_change(event, tetrad, tetrad.metric(Psi), m_));
    }
    return with_parity(rings);
  }

  // With the tetrad that it belongs to.
  [[nodiscard]] std::pair<PrincipalTetrad, Taylor> potential(const KerrEvent& event) const {
    return potential(event, radial_(event));
  }

 private:
  LinearWave(const auto& wave, const einstein::KerrBackground& kerr, kerr::Spheroidal angular,
             bool outgoing)
      : kerr_(kerr),
        angular_(std::move(angular)),
        m_(wave.m),
        outgoing_(outgoing),
        mirror_(((wave.l + wave.m) % 2 == 0) == (wave.parity == einstein::Parity::even) ? 1 : -1),
        // With m = 0, the mirror image adds to the same harmonic.
        amplitude_(std::polar<long double>(wave.m == 0 ? 0.5 : 1, wave.phase) *
                   Complex(wave.amplitude / angular_.mixing(wave.l))) {
    if (wave.parity == einstein::Parity::odd) amplitude_ *= Complex(0, 1);
  }

  LinearWave(const einstein::RingingMode& mode, const einstein::KerrBackground& kerr,
             const kerr::Mode& found)
      : LinearWave(mode, kerr, found.angular, true) {
    const Complex omega = found.frequency, i(0, 1);
    const long double a = kerr.spin, gap = std::sqrt(1 - a * a);
    const std::vector<Complex> series =
        LeaverFraction(2, mode.m, a, omega, Complex(found.angular.separation) - 4.0L).series();
    const Complex at_scri = std::accumulate(series.begin(), series.end(), Complex());
    radial_ = [=](const KerrEvent& e) {
      const Taylor distance = e.R - (1 - gap), z = (e.R - (1 + gap)) / distance;
      // The terms that matter, and their first three derivatives, by Horner's rule.
      const long double enough = 150 / std::max(-std::log(std::abs(z.value())), 1e-9L) + 8;
      Taylor::Derivatives sum{};
      for (auto n = static_cast<int>(std::min<long double>(enough, series.size())); n-- > 0;) {
        for (int k = monomials::highest; k >= 0; --k) {
          sum[k] = sum[k] * z.value().real() + (k > 0 ? sum[k - 1] * (1.0L * k) : series[n]);
        }
      }
      return exp(Taylor(i * omega) * (4 * log(distance / e.R) - e.t)) * z.composed(sum) /
             (Taylor(omega * omega * at_scri) * distance);
    };
    // A half at the given radius, and like R^-8 at scri.
    envelope_ = [cut = mode.radius](long double R) {
      return std::pow(-std::expm1(-1.838L * cut * cut / (R * R)), 4);
    };
  }

  static kerr::Mode quasinormal(const einstein::RingingMode& mode, double spin) try {
    return kerr::quasinormal_mode({-2, mode.l, mode.m, mode.overtone}, spin);
  } catch (const std::runtime_error& lost) {
    throw std::invalid_argument(lost.what());
  }

  [[nodiscard]] std::pair<PrincipalTetrad, Taylor> potential(const KerrEvent& event,
                                                             const Taylor& radial) const {
    const PrincipalTetrad tetrad(event, m_);
    const Taylor Psi = radial * event.theta.composed(harmonic(event.theta.value().real())) *
                       exp(Taylor(Complex(0, m_)) * event.turn);
    if (!outgoing_) return {tetrad, tetrad.continued(Psi)};
    const Taylor square = conj(event.zeta() * event.zeta());
    return {tetrad.reversed(), square * square * Psi};
  }

  // The harmonic of spin weight -2 at phi = 0. The derivative of Wigner's d^l_mn is a sum of its
  // neighbours in n.
  [[nodiscard]] Taylor::Derivatives harmonic(long double theta) const {
    constexpr int reach = monomials::highest, count = 2 * reach + 1;
    const int lmax = std::min(angular_.lmax, max_degree);
    std::array<ByDegree, count> d;
    for (int j = 0; j < count; ++j) d[j] = wigner_d(lmax, m_, 2 + j - reach, theta);
    Taylor::Derivatives result{};
    for (int l = angular_.lmin; l <= lmax; ++l) {
      const auto rung = [l](int n) { return std::sqrt(std::max(0.0L, (l - n) * (l + n + 1.0L))); };
      const Complex weight = Complex(angular_.mixing(l)) *
                             std::sqrt((2 * l + 1) / (4 * std::numbers::pi_v<long double>));
      std::array<long double, count> row;
      for (int j = 0; j < count; ++j) row[j] = d[j][l];
      for (Complex& derivative : result) {
        derivative += weight * row[reach];
        const auto old = row;
        for (int j = 1; j + 1 < count; ++j) {
          const int n = 2 + j - reach;
          row[j] = (rung(n) * old[j + 1] - rung(n - 1) * old[j - 1]) / -2;
        }
      }
    }
    return result;
  }

  // The potential gives h_lm alone, and its image in the equator gives h_l,-m.
  [[nodiscard]] std::vector<SliceChange> with_parity(const std::vector<SliceChange>& rings) const {
    std::vector<SliceChange> sum = rings;
    const std::array<long double, 2> flip{-1, 1};
    for (std::size_t ring = 0; ring < rings.size(); ++ring) {
      const SliceChange& image = rings[rings.size() - 1 - ring];
      sum[ring].P += mirror_ * image.P, sum[ring].gap += mirror_ * image.gap;
      sum[ring].drift += mirror_ * image.drift;
      for (int a = 0; a < 2; ++a) {
        sum[ring].c[a] += mirror_ * flip[a] * image.c[a];
        sum[ring].b[a] += mirror_ * flip[a] * image.b[a];
        sum[ring].p[a] += mirror_ * flip[a] * image.p[a];
        for (int b = 0; b < 2; ++b)
          sum[ring].h[a][b] += mirror_ * flip[a] * flip[b] * image.h[a][b];
      }
    }
    return sum;
  }

  einstein::KerrBackground kerr_;
  kerr::Spheroidal angular_;
  int m_;
  bool outgoing_;
  long double mirror_;
  Complex amplitude_;
  std::function<Taylor(const KerrEvent&)> radial_;    // a mode's does not depend on theta
  std::function<long double(long double)> envelope_;  // the cut-off, as a function of R
};

}  // namespace scriplus::detail::initial_data
