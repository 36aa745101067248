// Krogstad's exponential form of the Runge-Kutta method, for the variables Q alone. Their outgoing
// transport and their terms in p / x are what is stiff. Wherever that linear part L is left out,
// the method is the classical one, so this class only overwrites the planes of Q in each stage.
#pragma once

#include "scriplus/evolution/right_hand_side.hpp"
#include "scriplus/stepping/phi_functions.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Exponential {
 public:
  static constexpr int most_radii = 256;  // its matrices are dense while they are made

  // L is measured on the right-hand side itself, about the background. Any L gives a method of
  // fourth order; the nearer it is to the truth, the longer the stable step. The arrays are
  // scratch.
  [[gnu::cold]] Exponential(Domain<Real>& domain, RightHandSide<Real>& rhs, Planes<Real>& probe,
                            Planes<Real>& at_rest, Planes<Real>& response)
      : size_(domain.radial.size()), stride_(domain.radial.stride()), phi_(size_) {
    const Real small = std::sqrt(std::numeric_limits<Real>::epsilon());
    std::ranges::fill(probe.storage(), 0);
    rhs(0, probe, at_rest);
    for (const Variable& variable : domain.layout().variables) {
      const Shape& Q = variable.shape;
      if (variable.role != Role::Q || Q.spin > domain.sphere.lmax()) continue;
      const int mode = domain.sphere.index(Q.spin, 0);
      const int rows = Q.planes * domain.sphere.modes();
      Block& block = blocks_.emplace_back(&probe(Q.first, 0, 0) - probe.data(), rows, size_);
      for (int j = 0; j < size_; ++j) {
        probe(Q.first, mode, j) = small;
        rhs(0, probe, response);
        probe(Q.first, mode, j) = 0;
        for (int i = 0; i < size_; ++i) {
          block.measured(j, i) = (response(Q.first, mode, i) - at_rest(Q.first, mode, i)) / small;
        }
      }
      block.L.assign(block.measured);
    }
  }

  // Leaves what the method treats explicitly.
  void subtract_linear_part(const Planes<Real>& state, Planes<Real>& rate) const {
    for (const Block& b : blocks_) {
      b.L.accumulate(state.data() + b.offset, rate.data() + b.offset, b.rows, -1);
    }
  }

  // The matrices belong to the step rounded to ten bits, with L scaled to match. So steps that
  // differ by round-off share them, and the result does not depend on which came first.
  void prepare(Real dt) {
    const int exponent = std::ilogb(dt) - 10;
    const Real h = std::ldexp(std::round(std::ldexp(dt, -exponent)), exponent);
    if (std::exchange(h_, h) == h) return;
    for (Block& b : blocks_) {
      phi_.of(h / 2, b.measured);
      phi_.store({0, 0.5, 0, 0}, b.half_1);
      phi_.store({0, 0, 1, 0}, b.half_2);
      phi_.double_argument();
      phi_.store({0, 1, 0, 0}, b.whole_1);
      phi_.store({0, 0, 2, 0}, b.whole_2);
      phi_.store({0, 0, 2, -4}, b.middle);
      phi_.store({0, 0, -1, 4}, b.last);
    }
  }

  // From the rate of stage s, Q of the next stage, or at last of the new state. The rate of Q is
  // used up.
  void finish_stage(int s, Real dt, const Planes<Real>& state, Planes<Real>& rate,
                    Planes<Real>& out, Team team) {
    for (Block& b : blocks_) {
      // A few rows at a time, which then stay in the cache through all the products.
      const auto end = team.end(b.rows);
      for (auto row = team.begin(b.rows); row < end; row += 16) {
        const auto begin = b.offset + row * stride_;
        finish_rows(b, s, dt, row, static_cast<int>(std::min<std::ptrdiff_t>(16, end - row)),
                    state.data() + begin, rate.data() + begin, out.data() + begin);
      }
    }
  }

 private:
  struct Block {
    std::ptrdiff_t offset;
    int rows;
    RowMatrix<Real> measured;
    BandedMatrix<Real> L, half_1, half_2, whole_1, whole_2, middle, last;
    AlignedVector<Real> first_rate, change, sum;

    Block(std::ptrdiff_t offset, int rows, int n)
        : offset(offset),
          rows(rows),
          measured(n),
          half_1(n),
          half_2(n),
          whole_1(n),
          whole_2(n),
          middle(n),
          last(n),
          first_rate(rows * padded<Real>(n)),
          change(first_rate),
          sum(first_rate) {}
  };

  void finish_rows(Block& b, int s, Real dt, std::ptrdiff_t row, int rows, const Real* y, Real* F,
                   Real* to) const {
    const int count = rows * stride_;
    const auto add = [count](const Real* x, Real sign, const Real* z, Real* result) {
      for (int k = 0; k < count; k += lanes<Real>) {
        detail::store(result + k, multiply_add(Pack<Real>(sign), load(z + k), load(x + k)));
      }
    };
    Real *first = &b.first_rate[row * stride_], *change = &b.change[row * stride_],
         *sum = &b.sum[row * stride_], *defect = F;
    if (s == 0) {
      std::copy_n(F, count, first);
    } else {
      // How far the rate has moved, beyond what L accounts for.
      add(F, -1, first, defect);
      b.L.accumulate(change, defect, rows, -h_ / dt);
    }
    if (s != 1) {
      std::fill_n(change, count, 0);
      (s == 0 ? b.half_1 : b.whole_1).accumulate(first, change, rows, dt);
    }
    if (s == 1) std::copy_n(defect, count, sum);
    if (s == 2) add(sum, 1, defect, sum);
    if (s == 3) b.middle.accumulate(sum, change, rows, dt);
    if (s > 0)
      (s == 1 ? b.half_2 : s == 2 ? b.whole_2 : b.last).accumulate(defect, change, rows, dt);
    add(y, 1, change, to);
  }

  int size_, stride_;
  PhiFunctions<Real> phi_;
  std::vector<Block> blocks_;
  Real h_ = 0;
};

}  // namespace scriplus::detail
