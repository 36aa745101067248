// The coefficient of one damped oscillation in a series that holds many others.
#pragma once

#include <numbers>

#include "scriplus/app/fits/ringing.hpp"

namespace scriplus::app::detail {

using scriplus::detail::LikelyCoefficient;
using scriplus::detail::LikelyTerm;

struct Estimate {
  std::complex<double> value;
  double error = HUGE_VAL;
  double start = 0, end = 0;  // of its window
};

// Fits of one series in windows that start ever later. The time of each term counts from `origin`.
struct TermSearch {
  static constexpr int starts = 11;
  static constexpr std::size_t most_terms = 110, enough_rows = 240;

  const std::vector<double>& times;
  const std::vector<std::complex<double>>& values;
  double origin;
  std::vector<LikelyTerm> terms;              // the first is the one that is sought
  double length = 16;                         // of a window, in its damping times
  std::array<double, 2> emphases{0.5, 0.25};  // that of the result, and one to check it by

  [[nodiscard]] std::complex<double> sought() const { return terms.front().frequency; }
  [[nodiscard]] double start(int i) const {
    return origin + i * std::min(-1 / sought().imag(), (times.back() - origin) / (1.6 * starts));
  }
  [[nodiscard]] double end(int i) const {
    return std::min(times.back(), start(i) - length / sought().imag());
  }

  // The coefficient of each term. Those that have faded by the start of the window are left out.
  // Without `emphasis`, the fit would hardly see the late times; with 1, it sees all alike.
  [[nodiscard]] std::vector<LikelyCoefficient> fit(int window, double emphasis) const {
    const double from = start(window), to = end(window);
    const double spacing = std::min((to - from) / enough_rows, 0.8 / sought().real());
    const auto stride = static_cast<std::size_t>(std::max(1.0, spacing / (times[1] - times[0])));
    std::vector<double> t;
    std::vector<std::complex<double>> f;
    for (std::size_t k = 0; k < times.size(); k += stride) {
      if (from <= times[k] && times[k] <= to)
        t.push_back(times[k] - origin), f.push_back(values[k]);
    }
    std::vector<std::pair<double, std::size_t>> ranked;
    for (std::size_t j = 0; j < terms.size(); ++j) {
      const double size = terms[j].size / terms[0].size *
                          std::exp((terms[j].frequency - sought()).imag() * (from - origin));
      if (size > 1e-9)
        ranked.emplace_back(j == 0 ? -HUGE_VAL : -size * std::pow(10, terms[j].power), j);
    }
    std::ranges::sort(ranked);
    ranked.resize(std::min(ranked.size(), most_terms));
    // The polynomial stands for the memory and the tail, and must not follow an oscillation.
    scriplus::detail::LikelyModel model{
        {},
        std::min(10, static_cast<int>(sought().real() * (to - from) / 5)),
        -emphasis * sought().imag()};
    for (const auto& [size, j] : ranked) model.terms.push_back(terms[j]);
    std::vector<LikelyCoefficient> all(terms.size());
    for (std::size_t k = 0; const LikelyCoefficient& c : likely_fit(t, f, model))
      all[ranked[k++].second] = c;
    return all;
  }

  // What `read` makes of the coefficients. A term that the model lacks shows as a drift with the
  // window, so this takes the fit that its neighbours confirm best. The sought term must be above
  // `noise` where that window starts.
  [[nodiscard]] Estimate steadiest(const auto& read, double noise = 0) const {
    using scriplus::detail::largest_or_nan;
    std::vector<LikelyCoefficient> found;
    for (int i = 0; i < starts && sought().real() * (end(i) - start(i)) > 6 * std::numbers::pi;
         ++i) {
      const std::vector<LikelyCoefficient> all = fit(i, emphases[0]);
      if (!(std::abs(all[0].value) * std::exp(sought().imag() * (start(i) - origin)) > noise))
        break;
      found.push_back(read(all));
    }
    // The checks by the other emphasis can only raise an error, so few windows need them.
    std::vector<std::pair<double, int>> ranked;
    const int last = static_cast<int>(found.size()) - 1;
    for (int i = 1; i < last; ++i) {
      const auto distance = [&](int k) { return std::abs(found[k].value - found[i].value); };
      const double drift =
          largest_or_nan({distance(i - 1), distance(i + 1), distance(std::min(i + 2, last))});
      if (const double least = found[i].error + 3 * drift; least < HUGE_VAL) {
        ranked.emplace_back(least, i);
      }
    }
    std::ranges::sort(ranked);
    std::vector<std::optional<std::complex<double>>> checks(found.size());
    Estimate best;
    for (auto [error, i] : ranked) {
      for (int k = i; k <= i + 1 && error < best.error; ++k) {
        if (!checks[k]) checks[k] = read(fit(k, emphases[1])).value;
        error = largest_or_nan({error, found[i].error + 3 * std::abs(*checks[k] - found[i].value)});
      }
      if (error < best.error) best = {found[i].value, error, start(i), end(i)};
    }
    return best;
  }
};

}  // namespace scriplus::app::detail
