// Exponential Runge-Kutta methods for y' = F(y) = L y + N(y), as data. With F_0 = F(y_n), and
// D_j = N(Y_j) - N(y_n) for the stages j = 1, 2, ..., each stage and the new state are
//
//   Y = y_n + h sum over terms of (a sum of phi functions of L) (a sum of F_0 or of the D_j).
#pragma once

#include <array>
#include <vector>

namespace scriplus::detail {

struct Tableau {
  // The weights of phi_1, phi_2 and phi_3, of h L / 2 and of h L.
  struct Coefficient {
    std::array<double, 3> half{}, whole{};

    // At L = 0.
    template <class Real>
    [[nodiscard]] Real classical() const {
      return Real(6 * (half[0] + whole[0]) + 3 * (half[1] + whole[1]) + half[2] + whole[2]) / 6;
    }
  };
  struct Term {
    int coefficient;
    std::vector<int> stages;
  };
  struct Row {
    double node;
    std::vector<Term> terms;
  };

  std::vector<Coefficient> coefficients;
  std::vector<Row> rows;  // for each stage after the first, and last for the new state

  // Next to scri each Q is tied to other variables, and one field's to another's, so there a stage
  // passes its error on undiminished. This is the method of Hochbruck and Ostermann, SIAM J. Numer.
  // Anal. 43 (2005) 1069, with its last two stages taken again from the parabola through them,
  // which raises the order in the mass at scri from 2 to beyond 3. It needs a little damping: its
  // region of stability holds the disc of radius 2.8 only from 2 degrees beyond the imaginary axis.
  static Tableau stiff() {
    return {{{.half = {0.5, 0, 0}},
             {.whole = {1, 0, 0}},
             {.half = {0, 1, 0}},
             {.whole = {0, 1, 0}},
             {.half = {0, 0.5, -0.5}, .whole = {0, 0.25, -1}},
             {.half = {0, -0.25, 0.5}, .whole = {0, -0.25, 1}},
             {.half = {0, -0.25, 0.5}},
             {.half = {0, 1, -1}},
             {.whole = {0, -1, 4}},
             {.whole = {0, 4, -8}}},
            {{0.5, {{0, {0}}}},
             {0.5, {{0, {0}}, {2, {1}}}},
             {1, {{1, {0}}, {3, {1, 2}}}},
             {0.5, {{0, {0}}, {4, {1, 2}}, {5, {3}}}},
             {0.5, {{0, {0}}, {6, {3}}, {7, {4}}}},
             {1, {{1, {0}}, {8, {3}}, {9, {5}}}},
             {1, {{1, {0}}, {8, {6}}, {9, {5}}}}}};
  }

  // Krogstad, J. Comput. Phys. 203 (2005) 72. It loses order at scri, and serves only to go on from
  // a state of format version 1 as that run would have.
  static Tableau krogstad() {
    return {{{.half = {0.5, 0, 0}},
             {.whole = {1, 0, 0}},
             {.half = {0, 1, 0}},
             {.whole = {0, 2, 0}},
             {.whole = {0, 2, -4}},
             {.whole = {0, -1, 4}}},
            {{0.5, {{0, {0}}}},
             {0.5, {{0, {0}}, {2, {1}}}},
             {1, {{1, {0}}, {3, {2}}}},
             {1, {{1, {0}}, {4, {1, 2}}, {5, {3}}}}}};
  }
};

}  // namespace scriplus::detail
