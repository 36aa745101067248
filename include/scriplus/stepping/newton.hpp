// Newton's correction to the stages of a Radau step, with the linearisation L about the background
// in place of the Jacobian. In the eigenvectors of the rule's derivative, it is one product with
// (eigenvalue / h - L)^-1 for each conjugate pair.
#pragma once

#include <atomic>

#include "scriplus/spectral/radau_rule.hpp"
#include "scriplus/spectral/resolvent.hpp"
#include "scriplus/stepping/linearisation.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
using Stages = std::array<Planes<Real>, RadauRule::stages>;

template <std::floating_point Real>
Real largest_of(const Real* values, std::size_t count) {
  using std::abs, std::max;
  Pack<Real> bound(Real(0));
  for (std::size_t k = 0; k < count; k += lanes<Real>) bound = max(bound, abs(load(values + k)));
  std::array<Real, lanes<Real>> parts{};
  detail::store(parts.data(), bound);
  return std::ranges::max(parts);
}

template <std::floating_point Real>
class Newton {
 public:
  [[gnu::cold]] Newton(Domain<Real>& domain, RightHandSide<Real>& rhs, const RadauRule& rule)
      : sphere_(domain.sphere),
        stride_(domain.radial.stride()),
        threads_(rhs.threads()),
        poles_(rule.poles) {
    Linearisation<Real> linearisation(domain, rhs);
    require_room(linearisation);
    for (auto& [planes, of_degree] : linearisation.measure()) {
      Group& group = groups_.emplace_back(planes, of_degree[0].size(), 2 * sphere_.waves());
      for (RowMatrix<Real>& L : of_degree) group.blocks.emplace_back(std::move(L));
    }
  }

  // Adds to the changes. Harmonics whose residual would move them by less than `tolerance` times
  // their group's size in `state` are left alone, as is the round-off of the transforms. Returns
  // whether there were any others.
  bool correct(Real dt, const Planes<Real>& state, Real tolerance, const Stages<Real>& residuals,
               Stages<Real>& changes) {
    // Steps that differ by round-off share their matrices, whichever came first.
    const int exponent = std::ilogb(dt) - 2 * std::numeric_limits<Real>::digits / 3;
    const Real h = std::ldexp(std::round(std::ldexp(dt, -exponent)), exponent);
    std::atomic corrected = false;
    in_parallel(threads_, [&](Team team) {
      for (std::size_t g = team.rank; g < groups_.size(); g += team.size) {
        Group& group = groups_[g];
        const auto size = [&](const auto& array) {
          return largest(array, group, 0, sphere_.lmax());
        };
        Real negligible = tolerance * size(state) / dt;
        for (const auto& r : residuals) negligible = std::max(negligible, round_off * size(r));
        for (int l = 0; l <= sphere_.lmax(); ++l) {
          const auto matters = [&](const auto& r) { return largest(r, group, l, l) > negligible; };
          if (std::ranges::none_of(residuals, matters)) continue;
          corrected = true;
          invert(group, group.blocks[l], h);
          for (int k = 0; k < pairs; ++k) apply(group, l, k, residuals, changes);
        }
      }
    });
    return corrected;
  }

 private:
  using V = Pack<Real>;
  static constexpr int stages = RadauRule::stages, pairs = RadauRule::pairs;
  static constexpr Real round_off = 100 * std::numeric_limits<Real>::epsilon();
  static constexpr double most_bytes = 2e9;

  struct Block {
    RowMatrix<Real> L;
    std::array<BandedMatrix<Real>, pairs> re, im;
    Real h = 0;  // the step that they belong to

    explicit Block(RowMatrix<Real> matrix) : L(std::move(matrix)) {
      for (int k = 0; k < pairs; ++k) {
        re[k] = BandedMatrix<Real>(L.size()), im[k] = BandedMatrix<Real>(L.size());
      }
    }
  };
  struct Group {
    std::vector<int> planes;
    Resolvent<Real> resolvent;
    AlignedVector<Real> in, by_re,
        by_im;                  // a row of real parts for each m, then the imaginary ones
    std::vector<Block> blocks;  // for each l

    Group(std::vector<int> planes, int n, int rows)
        : planes(std::move(planes)), resolvent(n), in(rows * n), by_re(in), by_im(in) {}
  };

  void require_room(const Linearisation<Real>& linearisation) const {
    double bytes = 0;
    for (const auto& group : linearisation.groups()) {
      const double n = static_cast<double>(group.planes.size()) * stride_;
      bytes += n * n * sizeof(Real) * ((stages + 1) * (sphere_.lmax() + 1) + 2);
    }
    if (bytes <= most_bytes) return;
    throw std::invalid_argument(sentence("implicit steps would need ", bytes / 1e9,
                                         " GB of matrices, and may have ", most_bytes / 1e9,
                                         "; use fewer radial points, or explicit steps"));
  }

  [[nodiscard]] int top_order(int l) const { return std::min(l, sphere_.mmax()); }

  Real largest(const Planes<Real>& array, const Group& group, int from_l, int to_l) const {
    const int first = sphere_.index(from_l, -top_order(from_l));
    const int count = (sphere_.index(to_l, top_order(to_l)) + 1 - first) * stride_;
    Real bound = 0;
    for (const int plane : group.planes)
      bound = std::max(bound, largest_of(&array(plane, first, 0), count));
    return bound;
  }

  void invert(Group& group, Block& block, Real h) const {
    if (std::exchange(block.h, h) == h) return;
    for (int k = 0; k < pairs; ++k) {
      group.resolvent.of(block.L, std::complex<Real>(poles_[k].eigenvalue) / h);
      block.re[k].assign(group.resolvent.re), block.im[k].assign(group.resolvent.im);
    }
  }

  void apply(Group& group, int l, int k, const Stages<Real>& residuals,
             Stages<Real>& changes) const {
    const Block& block = group.blocks[l];
    const int orders = 2 * top_order(l) + 1, imaginary = orders * block.L.size();
    // Visits each pack, with its place in the rows and in a state.
    const auto each_pack = [&](const auto& visit) {
      for (int m = -top_order(l), here = 0; m <= top_order(l); ++m) {
        for (const int plane : group.planes) {
          const auto there = &changes[0](plane, sphere_.index(l, m), 0) - changes[0].data();
          for (int i = 0; i < stride_; i += lanes<Real>, here += lanes<Real>)
            visit(here, there + i);
        }
      }
    };
    std::array<std::complex<Real>, stages> left, right;
    for (int i = 0; i < stages; ++i) {
      left[i] = std::complex<Real>(poles_[k].left[i]);
      right[i] = std::complex<Real>(2.0L * poles_[k].right[i]);
    }
    Real *in = group.in.data(), *by_re = group.by_re.data(), *by_im = group.by_im.data();

    each_pack([&](int here, std::ptrdiff_t there) {
      V x(Real(0)), y = x;
      for (int i = 0; i < stages; ++i) {
        const V residual = load(residuals[i].data() + there);
        x += V(left[i].real()) * residual, y += V(left[i].imag()) * residual;
      }
      detail::store(in + here, x), detail::store(in + here + imaginary, y);
    });
    block.re[k].multiply(in, by_re, 2 * orders);
    block.im[k].multiply(in, by_im, 2 * orders);
    each_pack([&](int here, std::ptrdiff_t there) {
      const V x = load(by_re + here) - load(by_im + here + imaginary);
      const V y = load(by_im + here) + load(by_re + here + imaginary);
      for (int i = 0; i < stages; ++i) {
        Real* Z = changes[i].data() + there;
        detail::store(Z, V(load(Z) + V(right[i].real()) * x - V(right[i].imag()) * y));
      }
    });
  }

  const Sphere<Real>& sphere_;
  int stride_, threads_;
  std::array<RadauRule::Pole, pairs> poles_;
  std::vector<Group> groups_;
};

}  // namespace scriplus::detail
