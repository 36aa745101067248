// Anderson's acceleration of an iteration x <- x + correction(x).
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <deque>
#include <limits>
#include <numeric>
#include <vector>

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
    return std::inner_product(a.begin(), a.end(), b.begin(), Real(0));
  }
  static void add(Vector& sum, Real factor, const Vector& term) {
    for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += factor * term[k];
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
    for (Vector* part : {&change.correction, &change.result}) {
      for (Real& value : *part) value /= size;
    }
    history_.push_back(std::move(change));
  }

  std::deque<Pair> history_;
  Pair last_;
};

}  // namespace scriplus::detail::initial_data
