// Krogstad's exponential form of the Runge-Kutta method, for the variables Q alone. Their outgoing
// transport and their terms in p / x are what is stiff. Wherever that linear part L is left out,
// the method is the classical one, so this class only overwrites the planes of Q in each stage.
#pragma once

#include "scriplus/evolution/phi_functions.hpp"
#include "scriplus/evolution/right_hand_side.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Exponential {
 public:
  static constexpr int most_radii = 256;  // its matrices are dense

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
      const Matrix zero(size_, stride_);
      const AlignedVector<Real> planes(rows * stride_);
      Block& block =
          blocks_.emplace_back(Block{&probe(Q.first, 0, 0) - probe.data(), rows, zero, zero, zero,
                                     zero, zero, zero, zero, planes, planes, planes, planes});
      for (int j = 0; j < size_; ++j) {
        probe(Q.first, mode, j) = small;
        rhs(0, probe, response);
        probe(Q.first, mode, j) = 0;
        for (int i = 0; i < size_; ++i) {
          block.L(j, i) = (response(Q.first, mode, i) - at_rest(Q.first, mode, i)) / small;
        }
      }
    }
  }

  // Leaves what the method treats explicitly.
  void subtract_linear_part(const Planes<Real>& state, Planes<Real>& rate) const {
    for (const Block& b : blocks_)
      b.L.accumulate(-1, state.data() + b.offset, rate.data() + b.offset, b.rows);
  }

  // The matrices belong to the step rounded to ten bits, with L scaled to match. So steps that
  // differ by round-off share them, and the result does not depend on which came first.
  void prepare(Real dt) {
    const int exponent = std::ilogb(dt) - 10;
    const Real h = std::ldexp(std::round(std::ldexp(dt, -exponent)), exponent);
    if (std::exchange(h_, h) == h) return;
    for (Block& b : blocks_) {
      phi_.of(h / 2, b.L);
      b.half_1.template assign<Real>(0, {{0.5, &phi_[1]}});
      b.half_2.template assign<Real>(0, {{1, &phi_[2]}});
      phi_.double_argument();
      b.whole_1.template assign<Real>(0, {{1, &phi_[1]}});
      b.whole_2.template assign<Real>(0, {{2, &phi_[2]}});
      b.middle.template assign<Real>(0, {{2, &phi_[2]}, {-4, &phi_[3]}});
      b.last.template assign<Real>(0, {{-1, &phi_[2]}, {4, &phi_[3]}});
    }
  }

  // From the rate of stage s, Q of the next stage, or at last of the new state.
  void finish_stage(int s, Real dt, const Planes<Real>& state, const Planes<Real>& rate,
                    Planes<Real>& out, Team team) {
    for (Block& b : blocks_) {
      const auto begin = team.begin(b.rows) * stride_;
      const auto rows = static_cast<int>(team.end(b.rows) - team.begin(b.rows));
      const int count = rows * stride_;
      const Real* y = state.data() + b.offset + begin;
      const Real* F = rate.data() + b.offset + begin;
      Real *first = b.first_rate.data() + begin, *change = b.change.data() + begin,
           *defect = b.defect.data() + begin, *sum = b.sum.data() + begin;
      if (s == 0) {
        std::copy_n(F, count, first);
        std::fill_n(change, count, 0);
        b.half_1.accumulate(dt, first, change, rows);
      } else {
        // How far the rate has moved, beyond what L accounts for.
        for (int k = 0; k < count; ++k) defect[k] = F[k] - first[k];
        b.L.accumulate(-h_ / dt, change, defect, rows);
      }
      if (s == 1) {
        b.half_2.accumulate(dt, defect, change, rows);
        std::copy_n(defect, count, sum);
      } else if (s == 2) {
        std::fill_n(change, count, 0);
        b.whole_1.accumulate(dt, first, change, rows);
        for (int k = 0; k < count; ++k) sum[k] += defect[k];
        b.whole_2.accumulate(dt, defect, change, rows);
      } else if (s == 3) {
        std::fill_n(change, count, 0);
        b.whole_1.accumulate(dt, first, change, rows);
        b.middle.accumulate(dt, sum, change, rows);
        b.last.accumulate(dt, defect, change, rows);
      }
      Real* to = out.data() + b.offset + begin;
      for (int k = 0; k < count; ++k) to[k] = y[k] + change[k];
    }
  }

 private:
  using Matrix = RowMatrix<Real>;
  struct Block {
    std::ptrdiff_t offset;
    int rows;
    Matrix L, half_1, half_2, whole_1, whole_2, middle, last;
    AlignedVector<Real> first_rate, change, defect, sum;
  };

  int size_, stride_;
  PhiFunctions<Real> phi_;
  std::vector<Block> blocks_;
  Real h_ = 0;
};

}  // namespace scriplus::detail
