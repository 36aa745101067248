// One quasinormal mode in the strain of a Kerr black hole, and the harmonics that it drives. The
// fits know the other frequencies that the strain may hold; see docs/physics.md. They need Eigen.
#pragma once

#include <map>

#include "scriplus/analysis/kerr_modes.hpp"
#include "scriplus/app/fits/ringing.hpp"
#include "scriplus/systems/einstein/scri/remnant.hpp"

namespace scriplus {
namespace detail::kerr_ringing {

using Complex = std::complex<double>;

// What a mode of the strain may hold beside the term that is sought, and a guess at its size over
// that term's, at the time of the peak.
struct Term {
  Complex frequency;
  double size = 1;
};

struct Estimate {
  Complex value;
  double error = 0;
  double start = 0, end = 0;
};

// Fits of one series, in windows that start ever later and with ever more terms.
struct Search {
  const app::ModeSeries& field;
  app::Harmonic mode;
  double origin;
  Complex sought;
  std::vector<Term> terms;

  static constexpr int starts = 12;
  static constexpr std::size_t most_terms = 44, most_rows = 320;

  // With the terms that are larger than `least` times the sought one at `start`. Nothing if the
  // samples cannot fix them.
  [[nodiscard]] std::optional<ModeFit> fit(double start, double least, bool is_free) const {
    const auto size = [&](const Term& term) {
      return term.size * std::exp((term.frequency - sought).imag() * (start - origin));
    };
    std::vector<Term> ranked = terms;
    std::ranges::stable_sort(ranked, std::greater(), size);
    ModeModel model{{{.frequency = sought, .free = is_free}}, start, end(start), origin};
    // The polynomial stands for the memory and the tail, and must not follow an oscillation.
    model.degree = std::min(8, static_cast<int>(sought.real() * (model.end - start) / 6));
    model.varies_window = false;
    for (const Term& term : ranked) {
      const auto is_same = [&](const DampedMode& m) {
        return std::abs(m.frequency - term.frequency) < 1e-5;
      };
      if (size(term) > least && model.modes.size() < most_terms &&
          std::ranges::none_of(model.modes, is_same)) {
        model.modes.push_back({term.frequency});
      }
    }
    try {
      return app::fit_model(thinned(start, model.end), mode.first, mode.second, model);
    } catch (const std::invalid_argument&) {
      return {};
    } catch (const std::runtime_error&) {
      return {};
    }
  }

  // The amplitude of the sought term at the origin, or else its frequency. A missing term shows as
  // a drift with the window or with the model, so this takes the fit that its neighbours confirm
  // best.
  [[nodiscard]] std::optional<Estimate> steadiest(const std::vector<double>& thresholds,
                                                  bool of_frequency, double noise = 0) const {
    std::map<std::pair<int, int>, Estimate> found;
    for (int i = 0; i < starts; ++i) {
      if (sought.real() * (end(start(i)) - start(i)) < 6 * std::numbers::pi) break;
      for (int j = 0; j < std::ssize(thresholds); ++j) {
        const std::optional<ModeFit> own = fit(start(i), thresholds[j], of_frequency);
        if (!own) continue;
        const FittedMode& m = own->modes.front();
        if (!(std::abs(m.amplitude) * std::exp(sought.imag() * (start(i) - origin)) > noise))
          continue;
        found[{i, j}] = {of_frequency ? m.frequency : m.amplitude,
                         of_frequency ? m.frequency_error : m.amplitude_error, start(i),
                         end(start(i))};
      }
    }
    std::optional<Estimate> best;
    for (auto [place, own] : found) {
      double spread = 0;
      for (const auto& [di, dj] : {std::pair{-1, 0}, {1, 0}, {2, 0}, {0, 1}, {1, 1}}) {
        const auto other = found.find({place.first + di, place.second + dj});
        spread = std::max(
            spread, other == found.end() ? HUGE_VAL : std::abs(other->second.value - own.value));
      }
      own.error = 2 * spread + 3 * own.error;
      if (own.error < (best ? best->error : std::abs(own.value))) best = own;
    }
    return best;
  }

  [[nodiscard]] double start(int i) const {
    return origin +
           i * std::min(-1 / sought.imag(), (field.times.back() - origin) / (1.5 * starts));
  }
  [[nodiscard]] double end(double start) const {
    return std::min(field.times.back(), start - 16 / sought.imag());
  }

 private:
  [[nodiscard]] app::ModeSeries thinned(double start, double end) const {
    const std::vector<double>& t = field.times;
    const double spacing = std::min((end - start) / most_rows, 0.8 / sought.real());
    const auto stride = static_cast<std::size_t>(std::max(1.0, spacing / (t[1] - t[0])));
    app::ModeSeries result;
    for (std::size_t k = 0; k < t.size(); ++k) {
      if (k % stride != 0 && k + 1 < t.size()) continue;
      result.times.push_back(t[k]), result.modes[mode].push_back(field(mode.first, mode.second)[k]);
    }
    return result;
  }
};

}  // namespace detail::kerr_ringing

namespace einstein {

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
  using Term = detail::kerr_ringing::Term;
  using Search = detail::kerr_ringing::Search;

 public:
  // `index` names the mode exp(-i omega t) in h_lm with Re omega > 0, so the sign of its m is its
  // sense of rotation. There is no fit to ringing that is not well above `noise`, the error of the
  // strain. Throws as kerr::quasinormal_mode does.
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
    origin_ = h_.times[peak - own.begin()];
    if (!is_sampled(omega())) return;
    linear_ = quasinormal_terms(index.l, index.m, index.n);
    // While it rings, the wave changes the hole, and so its own frequency.
    beside_ = linear_;
    beside_.push_back({omega() + Complex(0, 2 * omega().imag()), 10 * std::norm(*peak)});
  }

  // Kerr's, in the units of the series.
  [[nodiscard]] Complex omega() const { return mode_.frequency / hole_.mass; }

  // The frequency of this mode in the strain. It is free in the fit, and only the others are
  // Kerr's. Where a fit that knows no frequency does better, that one counts.
  [[nodiscard]] std::optional<RingdownFit> fit_frequency() const {
    const bool turns = index_.m != 0 && std::abs(hole_.spin) > 1e-3;
    const std::optional<RingdownFit> blind = app::fit_frequency(
        h_, index_.l, index_.m, noise_, turns ? std::optional(1.0) : std::nullopt);
    const bool is_sharp =
        blind && blind->error < 1e-7 && std::abs(blind->frequency - omega()) < 1e-3;
    if (is_sharp || !is_sampled(omega())) return blind;
    const auto own = parent().steadiest({1e-1, 1e-3, 1e-5, 1e-7}, true, 100 * noise_);
    if (!own || own->error > 1e-3 * std::abs(omega()) ||
        std::abs(own->value - omega()) > -omega().imag()) {
      return blind;
    }
    const bool agree = blind && std::abs(blind->frequency - own->value) < 1e-2 * std::abs(omega());
    if (agree && blind->error < own->error) return blind;
    return RingdownFit{own->value, own->error, own->start, own->end};
  }

  // The term of order 2 or 3 in the mode (l, order m) of `driven`, which is the strain again, or
  // its part of that order. Nothing unless the fit is sure of it to 20%.
  [[nodiscard]] std::optional<ModeCoupling> fit_coupling(const app::ModeSeries& driven, int order,
                                                         int l) const {
    if (order != 2 && order != 3) {
      throw std::invalid_argument("fit_coupling has no order " + std::to_string(order) +
                                  "; choose 2 or 3");
    }
    const Complex sought = static_cast<double>(order) * omega();
    if (!driven.has(l, order * index_.m) || !is_sampled(sought)) return {};
    const auto A = parent().steadiest({1e-1, 1e-3, 1e-5}, false, 100 * noise_);
    if (!A) return {};
    const Search child{
        driven, {l, order * index_.m}, origin_, sought, driven_terms(order, l, A->start)};
    const auto Q = child.steadiest({3e-2, 3e-3, 3e-4, 3e-5, 3e-6}, false);
    if (!Q) return {};
    const Complex ratio = std::pow(hole_.mass, order - 1) * Q->value / std::pow(A->value, order);
    const double error = Q->error / std::abs(Q->value) + order * A->error / std::abs(A->value);
    if (!(error < 0.2)) return {};
    return ModeCoupling{
        ratio,  ratio * std::pow(mode_.angular.mixing(index_.l), order),      error,
        sought, Q->value * std::exp(Complex(0, origin_ - Q->start) * sought), Q->start,
        Q->end};
  }

 private:
  [[nodiscard]] Search parent() const {
    return {h_, {index_.l, index_.m}, origin_, omega(), beside_};
  }

  // Four rows to a period, and three periods after the peak.
  [[nodiscard]] bool is_sampled(Complex frequency) const {
    const std::vector<double>& t = h_.times;
    return omega().real() * (t.back() - origin_) > 6 * std::numbers::pi &&
           frequency.real() * (t[1] - t[0]) < std::numbers::pi / 2;
  }

  // The modes that show in h_lm: overtones, mirror modes, and through the spheroidal harmonics
  // those of other l. Each is as large as its share of that harmonic.
  [[nodiscard]] std::vector<Term> quasinormal_terms(int l, int m, int least_n = 0) const {
    std::vector<Term> terms;
    for (int other = std::max({2, std::abs(m), l - 2}); other <= std::min(l + 2, kerr::largest_l);
         ++other) {
      if (other != l && std::abs(hole_.spin) < 1e-9) continue;
      for (const int sense : {1, -1}) {
        const bool is_slow = sense * m * hole_.spin > 0.5 * std::abs(m);
        for (int n = 0; n <= least_n + (is_slow ? 6 : 3) - std::abs(other - l); ++n) {
          try {
            const kerr::Mode mode = kerr::quasinormal_mode({-2, other, sense * m, n}, hole_.spin);
            terms.push_back(
                {Complex(sense * mode.frequency.real(), mode.frequency.imag()) / hole_.mass,
                 std::abs(mode.angular.mixing(l))});
          } catch (const std::runtime_error&) {
            break;  // a high overtone that cannot be followed to this spin
          }
        }
      }
    }
    return terms;
  }

  // All products of the linear terms, as large as they are found to be, and of them with the
  // quasinormal modes that lower orders have excited.
  [[nodiscard]] std::vector<Term> driven_terms(int order, int l, double settled) const {
    std::vector<Term> linear{{omega(), 1}};
    const Search search{h_, {index_.l, index_.m}, origin_, omega(), linear_};
    if (const auto fit = search.fit(std::min(settled, search.start(3)), 1e-4, false)) {
      for (const FittedMode& mode : std::span(fit->modes).subspan(1)) {
        linear.push_back({mode.frequency, std::abs(mode.amplitude / fit->modes[0].amplitude)});
      }
    }
    linear.push_back({0, 1e-4});  // the tail
    std::vector<Term> terms = linear;
    for (int k = 2; k <= order; ++k) {
      std::vector<Term> next;
      for (const Term& a : terms) {
        for (const Term& b : linear) next.push_back({a.frequency + b.frequency, a.size * b.size});
      }
      for (const Term& own : quasinormal_terms(k == order ? l : k * index_.l, k * index_.m)) {
        next.push_back(own);
        // The grid shifts these frequencies most, and a close twin takes up the shift.
        if (k == order) next.push_back({own.frequency + 1e-4, 3e-3 * own.size});
      }
      terms = std::move(next);
    }
    return terms;
  }

  app::ModeSeries h_;
  KerrRemnant hole_;
  kerr::ModeIndex index_;
  kerr::Mode mode_;
  double noise_, origin_ = 0;
  std::vector<Term> linear_, beside_;
};

}  // namespace einstein
}  // namespace scriplus
