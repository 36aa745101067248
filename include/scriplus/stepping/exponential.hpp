// Exponential Runge-Kutta steps. The linear part L acts on the variables Q alone, as their outgoing
// transport and their terms in p / x are what is stiff. On all others the method is the classical
// one that it becomes at L = 0.
#pragma once

#include "scriplus/stepping/method.hpp"
#include "scriplus/stepping/phi_functions.hpp"
#include "scriplus/stepping/tableau.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Exponential final : public Method<Real> {
 public:
  static constexpr int most_radii = 256;  // its matrices are dense while they are made

  // L is measured on the right-hand side of `background`, which has the same radii. Any L gives a
  // method of fourth order; the nearer it is to the truth, the longer the stable step. The matrices
  // of so many lengths of step are kept.
  [[gnu::cold]] Exponential(Problem<Real>& problem, Problem<Real>& background, Tableau tableau,
                            int lengths)
      : Exponential(problem, std::move(tableau), lengths, measure(background)) {}

  [[nodiscard]] std::unique_ptr<Method<Real>> on(Problem<Real>& sector) const override {
    return std::unique_ptr<Exponential>(new Exponential(sector, tableau_, lengths_, linear_));
  }

  bool step(Real start, Real end, const Planes<Real>& y, Planes<Real>& next) override {
    // The inflow data of the nodes 0, 1/2 and 1.
    static constexpr Real inflow[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    const Real dt = end - start;
    const std::array times{start, start + dt / 2, end};
    const Matrices& matrices = prepare(dt);
    make_room();
    problem_.sample_inflow(times);
    for (int s = 0; s < std::ssize(rates_); ++s) {
      const int node = s == 0 ? 0 : static_cast<int>(2 * tableau_.rows[s - 1].node);
      problem_.evaluate({times[node], weights_[s] * dt, inflow[node]}, s == 0 ? y : next,
                        rates_[s]);
      in_parallel(problem_.threads(), [&](Team team) {
        for (const Block& block : blocks_) {
          // A few rows at a time, which then stay in the cache through all the products.
          const auto last = team.end(block.rows);
          for (auto row = team.begin(block.rows); row < last; row += chunk) {
            finish_stage(s, dt, matrices, block, block.offset + row * stride_,
                         static_cast<int>(std::min<std::ptrdiff_t>(chunk, last - row)), y, next,
                         &scratch_[team.rank * chunk * stride_]);
          }
        }
      });
    }
    return true;
  }

  // What forces Q near scri is stiff too, but the step only passes on phi_1(h L) times it.
  void leave_explicit_part(const Planes<Real>& y, Planes<Real>& rate, Real step) override {
    for (const Block& block : blocks_) {
      if (block.linear < 0) continue;
      Real* rows = rate.data() + block.offset;
      linear_[block.linear].L.accumulate(y.data() + block.offset, rows, block.rows, -1);
      if (step == 0) continue;
      const AlignedVector<Real> forcing(rows, rows + block.rows * stride_);
      prepare(step).of(block, whole_step).multiply(forcing.data(), rows, block.rows);
    }
  }

 private:
  static constexpr std::ptrdiff_t chunk = 16;
  static constexpr int whole_step = 1;  // the coefficient phi_1(h L) in every tableau

  // The rows of one plane.
  struct Block {
    std::ptrdiff_t offset;
    int rows;
    int linear = -1;  // its L, if it has one
  };
  struct Linear {
    RowMatrix<Real> measured;
    BandedMatrix<Real> L;
  };
  struct Matrices {
    Real h = 0;
    std::vector<std::vector<BandedMatrix<Real>>> coefficients;  // for each L

    const BandedMatrix<Real>& of(const Block& block, int k) const {
      return coefficients[block.linear][k];
    }
  };

  [[gnu::cold]] Exponential(Problem<Real>& problem, Tableau tableau, int lengths,
                            std::vector<Linear> linear)
      : problem_(problem),
        tableau_(std::move(tableau)),
        size_(problem.space().radial.size()),
        stride_(problem.space().radial.stride()),
        lengths_(lengths),
        phi_(size_),
        halves_(tableau_.coefficients.size(), RowMatrix<Real>(size_)),
        weights_(tableau_.rows.size()),
        scratch_(problem.threads() * chunk * stride_),
        linear_(std::move(linear)) {
    const Domain<Real>& domain = problem.space();
    for (int stiff = 0; const Variable& variable : domain.layout().variables) {
      // A sector may leave the last rows of either plane empty.
      for (int part = 0; part < variable.shape.planes; ++part) {
        blocks_.push_back({(variable.shape.first + part) * domain.sphere.modes() * stride_,
                           static_cast<int>(domain.sphere.modes_held(part).size()),
                           is_stiff(domain, variable) ? stiff : -1});
      }
      if (is_stiff(domain, variable)) ++stiff;
    }
    add_matrices();
    if (lengths_ == 1) make_room();
    for (const Tableau::Term& term : tableau_.rows.back().terms) {
      const Real weight = tableau_.coefficients[term.coefficient].template classical<Real>();
      for (const int s : term.stages) weights_[s] += weight, weights_[0] -= s == 0 ? 0 : weight;
    }
  }

  // Where the mesh changes, many a method is made that never takes a step.
  void make_room() {
    if (rates_.empty()) rates_.assign(weights_.size(), problem_.space().make_state());
  }

  static bool is_stiff(const Domain<Real>& domain, const Variable& variable) {
    return variable.role == Role::Q && variable.shape.spin <= domain.sphere.lmax();
  }

  [[gnu::cold]] static std::vector<Linear> measure(Problem<Real>& background) {
    const Domain<Real>& domain = background.space();
    const int size = domain.radial.size();
    std::vector<Linear> all;
    Planes<Real> probe = domain.make_state(), at_rest = probe, response = probe;
    background.probe(probe, at_rest);
    const Real small = probe_size(at_rest);
    for (const Variable& variable : domain.layout().variables) {
      if (!is_stiff(domain, variable)) continue;
      const Shape& Q = variable.shape;
      Linear& linear = all.emplace_back(RowMatrix<Real>(size));
      const int mode = domain.sphere.index(Q.spin, 0);
      for (int j = 0; j < size; ++j) {
        probe(Q.first, mode, j) = small;
        background.probe(probe, response);
        probe(Q.first, mode, j) = 0;
        for (int i = 0; i < size; ++i) {
          linear.measured(j, i) = (response(Q.first, mode, i) - at_rest(Q.first, mode, i)) / small;
        }
      }
      linear.L.assign(linear.measured);
    }
    return all;
  }

  // With room for any band if it is the only one, so that a step allocates nothing.
  [[gnu::cold]] void add_matrices() {
    for (auto& of_one = kept_.emplace_back().coefficients; of_one.size() < linear_.size();) {
      of_one.emplace_back();
      for (std::size_t k = 0; k < halves_.size(); ++k) {
        of_one.back().emplace_back(lengths_ == 1 ? size_ : 0);
      }
    }
  }

  // The matrices belong to the step rounded to ten bits, with L scaled to match. So steps that
  // differ by round-off share them, and the result does not depend on which came first.
  const Matrices& prepare(Real dt) {
    const int exponent = std::ilogb(dt) - 10;
    const Real h = std::ldexp(std::round(std::ldexp(dt, -exponent)), exponent);
    auto found = std::ranges::find(kept_, h, &Matrices::h);
    if (found == kept_.end()) {
      if (kept_.back().h != 0 && std::ssize(kept_) < lengths_) add_matrices();
      found = kept_.end() - 1;
      compute(*found, h);
    }
    std::rotate(kept_.begin(), found, found + 1);  // the last is the one that has waited longest
    return kept_.front();
  }

  [[gnu::cold]] void compute(Matrices& matrices, Real h) {
    matrices.h = h;
    for (std::size_t b = 0; b < linear_.size(); ++b) {
      phi_.of(h / 2, linear_[b].measured);
      for (std::size_t k = 0; k < halves_.size(); ++k) {
        phi_.write(tableau_.coefficients[k].half, halves_[k]);
      }
      phi_.double_argument();
      for (std::size_t k = 0; k < halves_.size(); ++k) {
        phi_.store(tableau_.coefficients[k].whole, halves_[k], matrices.coefficients[b][k]);
      }
    }
  }

  // Turns the rate of stage s into D_s, and writes the next stage over this one.
  void finish_stage(int s, Real dt, const Matrices& matrices, const Block& block,
                    std::ptrdiff_t begin, int rows, const Planes<Real>& state, Planes<Real>& stage,
                    Real* scratch) {
    const std::ptrdiff_t count = rows * stride_;
    const auto rate = [&](int j) { return rates_[j].data() + begin; };
    const Real* y = state.data() + begin;
    Real* Y = stage.data() + begin;
    if (s > 0) add_scaled(rate(s), Real(-1), rate(0), rate(s), count);
    if (s > 0 && block.linear >= 0) {
      add_scaled(Y, Real(-1), y, scratch, count);
      linear_[block.linear].L.accumulate(scratch, rate(s), rows, -matrices.h / dt);
    }
    std::copy_n(y, count, Y);
    for (const auto& [k, stages] : tableau_.rows[s].terms) {
      const Real* sum = rate(stages[0]);
      for (std::size_t j = 1; j < stages.size(); ++j) {
        add_scaled(std::exchange(sum, scratch), Real(1), rate(stages[j]), scratch, count);
      }
      if (block.linear >= 0) {
        matrices.of(block, k).accumulate(sum, Y, rows, dt);
      } else if (const Real factor = tableau_.coefficients[k].template classical<Real>()) {
        add_scaled(Y, dt * factor, sum, Y, count);
      }
    }
  }

  Problem<Real>& problem_;
  Tableau tableau_;
  int size_;
  std::ptrdiff_t stride_;
  int lengths_;
  PhiFunctions<Real> phi_;
  std::vector<RowMatrix<Real>> halves_;
  std::vector<Planes<Real>> rates_;  // F_0, and then the D_j
  std::vector<Real> weights_;        // of the stages, in the classical method
  AlignedVector<Real> scratch_;
  std::vector<Block> blocks_;
  std::vector<Linear> linear_;
  std::vector<Matrices> kept_;
};

}  // namespace scriplus::detail
