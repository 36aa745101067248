// Exponential Runge-Kutta steps. The linear part L acts on the variables Q alone, as their outgoing
// transport and their terms in p / x are what is stiff. On all others the method is the classical
// one that it becomes at L = 0.
#pragma once

#include "scriplus/grid/spill.hpp"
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
      finish_stage({s, dt, matrices, y, next});
    }
    return true;
  }

  void rest() override { rates_.clear(); }

  // What forces Q near scri is stiff too, but the step only passes on phi_1(h L) times it.
  void leave_explicit_part(const Planes<Real>& y, Planes<Real>& rate, Real step) override {
    for (const Block& block : blocks_) {
      if (block.linear < 0) continue;
      Real* rows = rate.data() + block.offset;
      linear_[block.linear].L.apply(slab_, routes_, y.data() + block.offset, rows, block.rows, -1,
                                    1);
      if (step == 0) continue;
      const AlignedVector<Real> forcing(rows, rows + block.rows * stride_);
      const Matrices& matrices = prepare(step);
      matrices.of(block, whole_step)
          .apply(slab_, matrices.routes, forcing.data(), rows, block.rows, {}, 1);
    }
  }

 private:
  static constexpr std::ptrdiff_t chunk = 16;
  static constexpr int whole_step = 1;  // the coefficient phi_1(h L) in every tableau

  // The rows of one plane.
  struct Block {
    std::ptrdiff_t offset;
    int rows;
    int linear = -1;    // its L, if it has one
    int stiff_row = 0;  // then its first row among those that have
  };
  struct Linear {
    RowMatrix<Real> measured;
    SlabMatrix<Real> L{};
  };
  struct Matrices {
    Real h = 0;
    std::vector<std::vector<SlabMatrix<Real>>> coefficients;  // for each L
    Routes routes;

    const SlabMatrix<Real>& of(const Block& block, int k) const {
      return coefficients[block.linear][k];
    }
  };
  // The stage whose rate has just been found, in a step from `state`.
  struct Now {
    int s;
    Real dt;
    const Matrices& matrices;
    const Planes<Real>& state;
    Planes<Real>& stage;
  };
  // A few rows of a block, which stay in the cache through all the products.
  struct Chunk {
    const Block& block;
    std::ptrdiff_t begin, stiff_row;
    int rows;
    Real* scratch;
  };

  [[gnu::cold]] Exponential(Problem<Real>& problem, Tableau tableau, int lengths,
                            std::vector<Linear> linear)
      : problem_(problem),
        tableau_(std::move(tableau)),
        size_(problem.space().radial.size()),
        slab_(problem.space().slab),
        stride_(slab_.stride()),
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
                           is_stiff(domain, variable) ? stiff : -1, stiff_rows_});
        if (is_stiff(domain, variable)) stiff_rows_ += blocks_.back().rows;
      }
      if (is_stiff(domain, variable)) ++stiff;
    }
    std::vector<SlabMatrix<Real>*> all;
    for (Linear& each : linear_)
      each.L = {}, each.L.own.assign(each.measured), all.push_back(&each.L);
    if (!slab_.is_whole()) routes_ = SlabMatrix<Real>::divide(slab_, all);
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
    const Real small = probe_size(domain, at_rest);
    const Interval own = domain.slab.own();
    for (const Variable& variable : domain.layout().variables) {
      if (!is_stiff(domain, variable)) continue;
      const Shape& Q = variable.shape;
      Linear& linear = all.emplace_back(RowMatrix<Real>(size));
      const int mode = domain.sphere.index(Q.spin, 0);
      for (int j = 0; j < size; ++j) {
        if (own.contains(j)) probe(Q.first, mode, j - own.begin) = small;
        background.probe(probe, response);
        if (own.contains(j)) probe(Q.first, mode, j - own.begin) = 0;
        for (int i = 0; i < own.size(); ++i) {
          linear.measured(j, own.begin + i) =
              (response(Q.first, mode, i) - at_rest(Q.first, mode, i)) / small;
        }
      }
      domain.slab.sum(&linear.measured(0, 0), std::size_t{1} * size * padded<Real>(size));
    }
    return all;
  }

  // With room for any band if it is the only one, so that a step allocates nothing.
  [[gnu::cold]] void add_matrices() {
    for (auto& of_one = kept_.emplace_back().coefficients; of_one.size() < linear_.size();) {
      of_one.emplace_back();
      for (std::size_t k = 0; k < halves_.size(); ++k) {
        of_one.back().push_back({BandedMatrix<Real>(lengths_ == 1 ? size_ : 0)});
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
        phi_.store(tableau_.coefficients[k].whole, halves_[k], matrices.coefficients[b][k].own);
      }
    }
    if (slab_.is_whole()) return;
    std::vector<SlabMatrix<Real>*> all;
    for (auto& of_one : matrices.coefficients) {
      for (SlabMatrix<Real>& matrix : of_one) all.push_back(&matrix);
    }
    matrices.routes = SlabMatrix<Real>::divide(slab_, all);
  }

  void each_chunk(const auto& visit) {
    in_parallel(problem_.threads(), [&](Team team) {
      for (const Block& block : blocks_) {
        const auto last = team.end(block.rows);
        for (auto row = team.begin(block.rows); row < last; row += chunk) {
          visit(Chunk{block, block.offset + row * stride_, block.stiff_row + row,
                      static_cast<int>(std::min<std::ptrdiff_t>(chunk, last - row)),
                      &scratch_[team.rank * chunk * stride_]});
        }
      }
    });
  }

  // Turns the rate of the stage into D_s, and writes the next stage over this one. Where Q is
  // spread over several ranks, each of the two needs what the others' columns add to it.
  void finish_stage(const Now& now) {
    if (!routes_.any && !now.matrices.routes.any) {
      return each_chunk(
          [&](const Chunk& c) { subtract(now, c, nullptr), combine(now, c, nullptr); });
    }
    const int origin = slab_.own().begin;
    Spill<Real> of_difference(slab_, routes_, stiff_rows_);
    each_chunk([&](const Chunk& c) {
      subtract(now, c, &of_difference);
      if (c.block.linear < 0) combine(now, c, nullptr);
    });
    if (now.s > 0) of_difference.deliver();
    Spill<Real> of_stage(slab_, now.matrices.routes, stiff_rows_);
    each_chunk([&](const Chunk& c) {
      if (c.block.linear < 0) return;
      Real* difference = rates_[now.s].data() + c.begin;
      if (now.s > 0) of_difference.add(c.stiff_row, c.rows, difference, stride_, origin);
      combine(now, c, &of_stage);
    });
    of_stage.deliver();
    each_chunk([&](const Chunk& c) {
      if (c.block.linear < 0) return;
      of_stage.add(c.stiff_row, c.rows, now.stage.data() + c.begin, stride_, origin);
    });
  }

  void subtract(const Now& now, const Chunk& c, const Spill<Real>* spill) {
    if (now.s == 0) return;
    const std::ptrdiff_t count = c.rows * stride_;
    Real* rate = rates_[now.s].data() + c.begin;
    add_scaled(rate, Real(-1), rates_[0].data() + c.begin, rate, count);
    if (c.block.linear < 0) return;
    if (spill != nullptr) spill->clear(c.stiff_row, c.rows);
    add_scaled(now.stage.data() + c.begin, Real(-1), now.state.data() + c.begin, c.scratch, count);
    linear_[c.block.linear].L.accumulate(c.scratch, rate, c.rows, -now.matrices.h / now.dt, spill,
                                         c.stiff_row);
  }

  void combine(const Now& now, const Chunk& c, const Spill<Real>* spill) {
    const std::ptrdiff_t count = c.rows * stride_;
    const auto rate = [&](int j) { return rates_[j].data() + c.begin; };
    Real* Y = now.stage.data() + c.begin;
    std::copy_n(now.state.data() + c.begin, count, Y);
    if (spill != nullptr) spill->clear(c.stiff_row, c.rows);
    for (const auto& [k, stages] : tableau_.rows[now.s].terms) {
      const Real* sum = rate(stages[0]);
      for (std::size_t j = 1; j < stages.size(); ++j) {
        add_scaled(std::exchange(sum, c.scratch), Real(1), rate(stages[j]), c.scratch, count);
      }
      if (c.block.linear >= 0) {
        now.matrices.of(c.block, k).accumulate(sum, Y, c.rows, now.dt, spill, c.stiff_row);
      } else if (const Real factor = tableau_.coefficients[k].template classical<Real>()) {
        add_scaled(Y, now.dt * factor, sum, Y, count);
      }
    }
  }

  Problem<Real>& problem_;
  Tableau tableau_;
  int size_;
  const Slab<Real>& slab_;
  std::ptrdiff_t stride_;
  int lengths_, stiff_rows_ = 0;
  PhiFunctions<Real> phi_;
  std::vector<RowMatrix<Real>> halves_;
  std::vector<Planes<Real>> rates_;  // F_0, and then the D_j
  std::vector<Real> weights_;        // of the stages, in the classical method
  AlignedVector<Real> scratch_;
  std::vector<Block> blocks_;
  std::vector<Linear> linear_;
  Routes routes_;  // of those
  std::vector<Matrices> kept_;
};

}  // namespace scriplus::detail
