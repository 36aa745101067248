// How to follow a tableau with the fewest products and arrays.
#pragma once

#include <algorithm>
#include <concepts>
#include <vector>

#include "scriplus/stepping/tableau.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
struct StagePlan {
  struct Weighted {
    int stage;
    Real weight;
  };
  struct Kept {
    Tableau::Term term;
    int product;
  };
  struct Row {
    // At L = 0, in the rates themselves.
    std::vector<Weighted> classical;
    // A term that several rows have is multiplied out in the first, and its product is kept.
    std::vector<Kept> to_keep;
    std::vector<int> kept;
    std::vector<Tableau::Term> once;
  };

  std::vector<Row> rows;
  std::vector<int> place;  // of each stage's rate, which takes that of one that is no longer needed
  int places = 0, kept = 0;

  [[gnu::cold]] explicit StagePlan(const Tableau& tableau) : rows(tableau.rows.size()) {
    std::vector<Tableau::Term> all, repeated;
    std::vector<int> last_row(rows.size());  // that needs each rate
    for (int r = 0; r < stages(); ++r) {
      for (const Tableau::Term& term : tableau.rows[r].terms) {
        all.push_back(term);
        for (const int s : term.stages) last_row[s] = r;
      }
    }
    for (int r = 0; r < stages(); ++r) {
      rows[r].classical = classical(tableau, r);
      for (const Tableau::Term& term : tableau.rows[r].terms) {
        const auto is_same = [&](const Tableau::Term& other) {
          return other.coefficient == term.coefficient && other.stages == term.stages;
        };
        if (std::ranges::count_if(all, is_same) == 1) {
          rows[r].once.push_back(term);
          continue;
        }
        const auto k = static_cast<int>(std::ranges::find_if(repeated, is_same) - repeated.begin());
        if (k == kept) repeated.push_back(term), rows[r].to_keep.push_back({term, kept++});
        rows[r].kept.push_back(k);
      }
    }
    last_row[0] = stages();  // each D_j holds F_0
    for (std::vector<int> taken_until; const int last : last_row) {
      const auto s = static_cast<int>(place.size());
      const auto free = std::ranges::find_if(taken_until, [s](int row) { return row < s; });
      place.push_back(static_cast<int>(free - taken_until.begin()));
      if (place[s] == places) taken_until.resize(++places);
      taken_until[place[s]] = last;
    }
  }

  [[nodiscard]] int stages() const { return static_cast<int>(rows.size()); }
  // Of a stage in the new state, at L = 0.
  [[nodiscard]] Real weight(int s) const {
    const auto found = std::ranges::find(rows.back().classical, s, &Weighted::stage);
    return found == rows.back().classical.end() ? 0 : found->weight;
  }

 private:
  static std::vector<Weighted> classical(const Tableau& tableau, int row) {
    std::vector<Real> weights(row + 1);
    for (const Tableau::Term& term : tableau.rows[row].terms) {
      const Real weight = tableau.coefficients[term.coefficient].template classical<Real>();
      for (const int s : term.stages) weights[s] += weight, weights[0] -= s == 0 ? 0 : weight;
    }
    std::vector<Weighted> found;
    for (int s = 0; s <= row; ++s) {
      if (weights[s] != 0) found.push_back({s, weights[s]});
    }
    return found;
  }
};

}  // namespace scriplus::detail
