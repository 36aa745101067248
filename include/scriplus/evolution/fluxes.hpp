// The energy that each field has lost through scri and gained as inflow in one step, summed over
// the stages with their own weights.
#pragma once

#include "scriplus/evolution/boundaries.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Fluxes {
 public:
  std::vector<Real> leaving, entering;

  explicit Fluxes(int fields) : leaving(fields), entering(fields) {}

  void forget() { std::ranges::fill(leaving, 0), std::ranges::fill(entering, 0); }

  // Returns whether the rate is sound on all ranks, which one sum tells with the fluxes.
  bool count(const Domain<Real>& domain, const Boundaries<Real>& boundaries, Real weight,
             const Planes<Real>& rate, bool sound) {
    const int fields = weight == 0 ? 0 : domain.model.fields();
    const auto U = [&](int f) -> const Shape& { return domain.layout().shape(f, Role::U); };
    const auto add = [&](int f, Real out, Real in) {
      leaving[f] += weight * out, entering[f] += weight * in;
    };
    if (domain.slab.is_whole()) {
      for (int f = 0; f < fields; ++f)
        add(f, domain.power_at_scri(rate, U(f)), boundaries.inflow(f));
      return sound;
    }
    // If one rank has all the nodes that reach to scri, it need send only the sum of squares.
    const bool is_split = domain.slab.of(0).end < std::ssize(domain.to_scri());
    std::vector<Real> sums{Real(sound ? 0 : 1)}, at_scri;
    for (int f = 0; f < fields; ++f) {
      sums.push_back(boundaries.inflow(f)), at_scri.clear();
      domain.add_own_parts(rate, U(f), domain.to_scri(), 0, is_split ? sums : at_scri);
      if (!is_split) sums.push_back(Domain<Real>::sum_of_squares(at_scri));
    }
    domain.slab.sum(sums.data(), sums.size());
    const Real* next = sums.data() + 1;
    for (int f = 0; f < fields; ++f) {
      const std::size_t rows = is_split ? U(f).planes * domain.sphere.modes() : 1;
      add(f, is_split ? Domain<Real>::sum_of_squares({next + 1, rows}) : next[1], next[0]);
      next += 1 + rows;
    }
    return sums[0] == 0;
  }
};

}  // namespace scriplus::detail
