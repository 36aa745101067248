// One quasinormal mode in the strain of a Kerr black hole, and the harmonics that it drives. The
// fits know the other frequencies that the strain may hold; see docs/physics.md. They need Eigen.
#pragma once

#include "scriplus/analysis/kerr_modes.hpp"
#include "scriplus/app/fits/term_search.hpp"
#include "scriplus/systems/einstein/scri/remnant.hpp"

namespace scriplus::einstein {

// Of a parent A exp(-i omega t) and the term Q exp(-i k omega t) that it drives at order k.
struct ModeCoupling {
  std::complex<double> ratio;                 // M^(k - 1) Q / A^k, with A in the parent's own h_lm
  std::complex<double> spheroidal_ratio;      // with A the coefficient of its spheroidal harmonic
  double error = 0;                           // of the fit, over the modulus of either
  std::complex<double> frequency, amplitude;  // k omega, and Q at t = window_start
  double window_start = 0, window_end = 0;
};

class KerrRinging {
  using Complex = std::complex<double>;
  using Term = detail::LikelyTerm;
  using Search = app::detail::TermSearch;

 public:
  // `index` names the mode exp(-i omega t) in h_lm with Re omega > 0, so the sign of its m is its
  // sense of rotation. There is no fit to ringing that is not well above `noise`, the error of the
  // strain. With s = 0 the series is that of a scalar. Throws as kerr::quasinormal_mode does.
  KerrRinging(app::ModeSeries strain, KerrRemnant hole, kerr::ModeIndex index, double noise = 0)
      : h_(std::move(strain)),
        hole_(hole),
        index_(index),
        mode_(kerr::quasinormal_mode(index, hole.spin)),
        noise_(noise) {
    const std::vector<Complex>& own = h_(index.l, index.m);
    if (own.empty())
      throw std::invalid_argument("KerrRinging needs a strain with at least one row");
    const auto peak = std::ranges::max_element(own, {}, [](Complex z) { return std::abs(z); });
    origin_ = h_.times[peak - own.begin()], peak_ = std::abs(*peak);
    if (is_sampled(omega())) linear_ = modes_in(index.l, index.m, index.n);
    std::erase_if(linear_, [this](const Shown& mode) { return mode.frequency == omega(); });
  }

  // Kerr's, in the units of the series.
  [[nodiscard]] Complex omega() const { return mode_.frequency / hole_.mass; }

  // The frequency of this mode in the strain. It is free in the fit, and only the others are
  // Kerr's. Where a fit that knows no frequency does better, that one counts.
  [[nodiscard]] std::optional<RingdownFit> fit_frequency() const {
    const bool turns = index_.m != 0 && std::abs(hole_.spin) > 1e-3;
    const std::optional<RingdownFit> blind = app::fit_frequency(
        h_, index_.l, index_.m, noise_, turns ? std::optional(1.0) : std::nullopt);
    if (!is_sampled(omega())) return blind;
    // Newton's method: a shift of the frequency adds t times the mode.
    app::detail::Estimate own{omega()};
    for (int step = 0; step < 3; ++step) {
      const Complex guess = own.value;
      own = parent(guess, 1e-2)
                .steadiest(
                    [guess](const auto& c) {
                      return detail::LikelyCoefficient{
                          guess + Complex(0, 1) * c[1].value / c[0].value,
                          c[1].error / std::abs(c[0].value)};
                    },
                    100 * noise_);
      if (!(own.error < 1e-3 && std::abs(own.value - omega()) < -omega().imag() / 10)) return blind;
      const double left = std::norm(own.value - guess) * (own.end - origin_);
      if ((own.error += left) > 4 * left) break;
    }
    const bool agree = blind && std::abs(blind->frequency - own.value) < 1e-2;
    if (agree && blind->error < own.error) return blind;
    return RingdownFit{own.value, own.error, own.start, own.end};
  }

  // The term of order 2 or 3 in the mode (l, order m) of `driven`, which is the strain again, or
  // its part of that order. Nothing unless the fit is sure of it to 20%, or at order 3 to 50%.
  [[nodiscard]] std::optional<ModeCoupling> fit_coupling(const app::ModeSeries& driven, int order,
                                                         int l) const {
    if (order != 2 && order != 3) {
      throw std::invalid_argument("fit_coupling has no order " + std::to_string(order) +
                                  "; choose 2 or 3");
    }
    if (driven.times != h_.times) {
      throw std::invalid_argument("fit_coupling needs a series at the times of the strain");
    }
    const Complex sought = static_cast<double>(order) * omega();
    if (!driven.has(l, order * index_.m) || !is_sampled(sought)) return {};
    const auto first = [](const auto& coefficients) { return coefficients.front(); };
    const app::detail::Estimate A = parent(omega(), 1e-6).steadiest(first, 100 * noise_);
    if (!(A.error < 0.1 * std::abs(A.value))) return {};
    Search child{h_.times, driven(l, order * index_.m), origin_,
                 driven_terms(order, l, std::abs(A.value))};
    // A cubic term is soon buried under slower ones, which only a long and even window can fix.
    if (order == 3) child.length = 24, child.emphases = {0, 0.1};
    const app::detail::Estimate Q = child.steadiest(first);
    const double error = Q.error / std::abs(Q.value) + order * A.error / std::abs(A.value);
    if (!(error < (order == 2 ? 0.2 : 0.5))) return {};
    const Complex ratio = std::pow(hole_.mass, order - 1) * Q.value / std::pow(A.value, order);
    return ModeCoupling{.ratio = ratio,
                        .spheroidal_ratio = ratio * std::pow(mode_.angular.mixing(index_.l), order),
                        .error = error,
                        .frequency = sought,
                        .amplitude = Q.value * std::exp(Complex(0, origin_ - Q.start) * sought),
                        .window_start = Q.start,
                        .window_end = Q.end};
  }

 private:
  // A mode that shows in some h_lm. Overtones start ever larger, and nearly cancel.
  struct Shown {
    Complex frequency;
    double share;  // of its spheroidal harmonic
    int n;

    [[nodiscard]] double size() const { return std::ldexp(share, n); }
  };

  // Four rows to a period, and three periods after the peak.
  [[nodiscard]] bool is_sampled(Complex frequency) const {
    const std::vector<double>& t = h_.times;
    return peak_ > 0 && omega().real() * (t.back() - origin_) > 6 * std::numbers::pi &&
           frequency.real() * (t[1] - t[0]) < std::numbers::pi / 2;
  }

  // Overtones, mirror modes, and with spin the modes of other l.
  [[nodiscard]] std::vector<Shown> modes_in(int l, int m, int least_n = 0) const {
    std::vector<Shown> modes;
    for (int other = std::max({std::abs(index_.s), std::abs(m), l - 2});
         other <= std::min(l + 2, kerr::largest_l); ++other) {
      if (other != l && std::abs(hole_.spin) < 1e-9) continue;
      for (const int sense : {1, -1}) {
        const bool is_slow = sense * m * hole_.spin > 0.5 * std::abs(m);
        for (int n = 0; n <= least_n + (is_slow ? 6 : 4) - 2 * std::abs(other - l); ++n) {
          try {
            const kerr::Mode mode =
                kerr::quasinormal_mode({index_.s, other, sense * m, n}, hole_.spin);
            modes.push_back(
                {Complex(sense * mode.frequency.real(), mode.frequency.imag()) / hole_.mass,
                 std::abs(mode.angular.mixing(l)), n});
          } catch (const std::runtime_error&) {
            break;  // a high overtone that cannot be followed to this spin
          }
        }
      }
    }
    return modes;
  }

  // The mode, a shift of its frequency of this size, and then linear_.
  [[nodiscard]] Search parent(Complex frequency, double shift) const {
    std::vector<Term> terms{{frequency, 10 * peak_}, {frequency, shift * peak_, 1}};
    for (const Shown& mode : linear_) terms.push_back({mode.frequency, peak_ * mode.size()});
    // While it rings, the wave changes the hole, and so its own frequency.
    terms.push_back({omega() + Complex(0, 2 * omega().imag()), 10 * std::pow(peak_, 3)});
    if (index_.m == 0) {  // its own quadratic terms
      for (const Complex sum :
           {2.0 * omega(), -2.0 * std::conj(omega()), omega() - std::conj(omega())}) {
        terms.push_back({sum, peak_ * peak_});
      }
    }
    return {h_.times, h_(index_.l, index_.m), origin_, terms};
  }

  // The linear modes, as large as they are found to be beside a parent of this amplitude.
  [[nodiscard]] std::vector<Term> factors(double amplitude) const {
    std::vector<Term> terms{{omega(), 1}};
    const auto found = parent(omega(), 1e-6).fit(2, 0.5);
    for (std::size_t k = 0; k < linear_.size(); ++k) {
      // One of another l is larger than this harmonic shows.
      terms.push_back({linear_[k].frequency, std::abs(found[k + 2].value) / amplitude /
                                                 std::max(linear_[k].share, 0.05)});
    }
    terms.push_back({omega() + Complex(0, 2 * omega().imag()), 10 * amplitude * amplitude});
    // An offset and a drift. The tail is a continuum of damped terms, for which a few can stand.
    terms.insert(terms.end(), {{0, 1e-5 + amplitude / 10}, {0, 1e-5, 1}});
    for (const double rate : {0.03, 0.07, 0.13, 0.21, 0.33})
      terms.push_back({{0, -rate}, std::pow(rate, 4)});
    return terms;
  }

  // The products of the linear modes, with each other and with the quasinormal modes that the lower
  // orders have excited, and the modes that this order excites.
  [[nodiscard]] std::vector<Term> driven_terms(int order, int l, double amplitude) const {
    const std::vector<Term> linear = factors(amplitude);
    std::vector<Term> terms = linear;
    for (int k = 2; k <= order; ++k) {
      std::vector<Term> next;
      for (const Term& a : terms) {
        for (const Term& b : linear) {
          const Term product{a.frequency + b.frequency, 2 * a.size * b.size, a.power + b.power};
          const auto same = std::ranges::find_if(next, [&](const Term& term) {
            return term.power == product.power &&
                   std::abs(term.frequency - product.frequency) < 1e-9;
          });
          if (same == next.end()) {
            next.push_back(product);
          } else {
            same->size = std::max(same->size, product.size);
          }
        }
      }
      for (const Shown& own : modes_in(k == order ? l : k * index_.l, k * index_.m)) {
        next.push_back({own.frequency, own.size()});
        // The grid shifts the frequencies of these harmonics most.
        if (k == order) next.push_back({own.frequency, 3e-4 * own.size(), 1});
      }
      terms = std::move(next);
    }
    terms.front().size = 10;  // so that the guess does not pull on the result
    const double unit =
        amplitude * std::pow(0.15 * amplitude, order - 1) * (l == order * index_.l ? 1 : 0.2);
    for (Term& term : terms) term.size *= unit;
    return terms;
  }

  app::ModeSeries h_;
  KerrRemnant hole_;
  kerr::ModeIndex index_;
  kerr::Mode mode_;
  double noise_, origin_ = 0, peak_ = 0;
  std::vector<Shown> linear_;  // the others in the parent's harmonic
};

}  // namespace scriplus::einstein
