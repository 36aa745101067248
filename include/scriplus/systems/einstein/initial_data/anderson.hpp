// Anderson's acceleration of an iteration x <- x + correction(x).
#pragma once

#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <deque>
#include <limits>
#include <numeric>
#include <vector>

#include "scriplus/simd/pack.hpp"

namespace scriplus::detail::initial_data {

// It steps from the mixture of the last few iterates whose correction is least. On a linear problem
// that is much like GMRES, and so converges where the plain iteration overshoots.
template <std::floating_point Real>
class Anderson {
 public:
  using Vector = std::vector<Real>;

  [[nodiscard]] Vector next(const Vector& x, Vector correction) {
    Vector result = x;
    add(result, 1, correction);
    if (!last_.result.empty()) remember({correction, result});
    last_ = {correction, result};
    for (const Pair& known : history_)
      add(result, -dot(known.correction, correction), known.result);
    return result;
  }

 private:
  static constexpr std::size_t depth = 16;

  struct Pair {
    Vector correction, result;
  };

  static Real dot(const Vector& a, const Vector& b) {
    Pack<Real> sum(Real(0));
    std::size_t k = 0;
    for (; k + lanes<Real> <= a.size(); k += lanes<Real>) sum += load(&a[k]) * load(&b[k]);
    std::array<Real, lanes<Real>> parts{};
    detail::store(parts.data(), sum);
    return std::inner_product(a.data() + k, a.data() + a.size(), b.data() + k,
                              std::reduce(parts.begin(), parts.end()));
  }
  static void add(Vector& sum, Real factor, const Vector& term) {
    std::size_t k = 0;
    for (; k + lanes<Real> <= sum.size(); k += lanes<Real>) {
      detail::store(&sum[k], load(&sum[k]) + factor * load(&term[k]));
    }
    for (; k < sum.size(); ++k) sum[k] += factor * term[k];
  }
  static void add(Pair& sum, Real factor, const Pair& term) {
    add(sum.correction, factor, term.correction), add(sum.result, factor, term.result);
  }

  // The history holds differences, whose corrections are kept orthonormal. It starts afresh when
  // it is full, since what the equations were like far from the solution only misleads.
  void remember(Pair change) {
    if (history_.size() == depth) history_.clear();
    add(change, -1, last_);
    const Real before = std::sqrt(dot(change.correction, change.correction));
    for (const Pair& known : history_) {
      add(change, -dot(known.correction, change.correction), known);
    }
    const Real size = std::sqrt(dot(change.correction, change.correction));
    if (!(size > std::sqrt(std::numeric_limits<Real>::epsilon()) * before)) return history_.clear();
    for (const Real scale = 1 / size; Vector * part : {&change.correction, &change.result}) {
      for (Real& value : *part) value *= scale;
    }
    history_.push_back(std::move(change));
  }

  std::deque<Pair> history_;
  Pair last_;
};

}  // namespace scriplus::detail::initial_data
