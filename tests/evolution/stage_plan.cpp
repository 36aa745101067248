// The order of work in an exponential step.
#include "scriplus/stepping/stage_plan.hpp"

#include <doctest/doctest.h>

namespace scriplus::testing::stage_plan {
namespace {

using detail::Tableau;
using Plan = detail::StagePlan<double>;

TEST_CASE("without a linear part, Krogstad's method is the classical one") {
  const Plan plan(Tableau::krogstad());
  constexpr double nodes[] = {0.5, 0.5, 1}, sixths[] = {1, 2, 2, 1};
  for (int s = 0; s < 3; ++s) {
    REQUIRE(plan.rows[s].classical.size() == 1);
    CHECK(plan.rows[s].classical[0].stage == s);
    CHECK(plan.rows[s].classical[0].weight == nodes[s]);
  }
  for (int s = 0; s < 4; ++s)
    CHECK(6 * plan.weight(s) == doctest::Approx(sixths[s]).epsilon(1e-15));
}

TEST_CASE("no rate is overwritten while it is needed, and no term is multiplied twice") {
  const Tableau tableau = Tableau::stiff();
  const Plan plan(tableau);
  std::vector<int> held(plan.places);
  std::size_t products = 0;
  for (int s = 0; s < plan.stages(); ++s) {
    held[plan.place[s]] = s;
    for (const Tableau::Term& term : tableau.rows[s].terms) {
      for (const int needed : term.stages) CHECK(held[plan.place[needed]] == needed);
    }
    CHECK(plan.rows[s].kept.size() + plan.rows[s].once.size() == tableau.rows[s].terms.size());
    products += plan.rows[s].to_keep.size() + plan.rows[s].once.size();
  }
  CHECK(plan.places == 4);
  CHECK(products == 11);
}

}  // namespace
}  // namespace scriplus::testing::stage_plan
