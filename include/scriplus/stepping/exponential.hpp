// Exponential Runge-Kutta steps. The linear part L acts on the variables Q alone, as their outgoing
// transport and their terms in p / x are what is stiff. On all others the method is the classical
// one that it becomes at L = 0.
#pragma once

#include <optional>

#include "scriplus/grid/transposition.hpp"
#include "scriplus/stepping/method.hpp"
#include "scriplus/stepping/phi_functions.hpp"
#include "scriplus/stepping/stage_plan.hpp"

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
    const Real* state = spread_ ? state_lines_.data() : y.data();
    Real* stage = spread_ ? stage_lines_.data() : next.data();
    if (spread_) spread_->gather(y.data(), state_lines_.data(), problem_.threads());
    for (int s = 0; s < plan_.stages(); ++s) {
      const int node = s == 0 ? 0 : static_cast<int>(2 * tableau_.rows[s - 1].node);
      Planes<Real>& rate = rates_[plan_.place[s]];
      problem_.evaluate({times[node], plan_.weight(s) * dt, inflow[node]}, s == 0 ? y : next, rate);
      if (spread_) spread_->gather(rate.data(), stiff_rate(s), problem_.threads());
      in_parallel(problem_.threads(), [&](Team team) {
        finish_stiff({s, dt, state, stage}, matrices, team);
        finish_classical({s, dt, y.data(), next.data()}, team);
      });
      if (spread_) spread_->scatter(stage, next.data(), problem_.threads());
    }
    return true;
  }

  void rest() override {
    rates_.clear(), products_.clear(), rate_lines_.clear();
    state_lines_ = AlignedVector<Real>(), stage_lines_ = AlignedVector<Real>();
  }

  // What forces Q near scri is stiff too, but the step only passes on phi_1(h L) times it.
  void leave_explicit_part(const Planes<Real>& y, Planes<Real>& rate, Real step) override {
    const auto on_lines = [&](const Real* state, Real* rates) {
      for (const Block& block : stiff_) {
        Real* rows = rates + block.row * length_;
        linear_[block.linear].L.accumulate(state + block.row * length_, rows, block.rows, -1);
        if (step == 0) continue;
        const AlignedVector<Real> forcing(rows, rows + block.rows * length_);
        prepare(step).of(block, whole_step).multiply(forcing.data(), rows, block.rows);
      }
    };
    if (!spread_) return on_lines(y.data(), rate.data());
    AlignedVector<Real> state = spread_->make_lines(), rates = state;
    spread_->gather(y.data(), state.data(), 1), spread_->gather(rate.data(), rates.data(), 1);
    on_lines(state.data(), rates.data());
    spread_->scatter(rates.data(), rate.data(), 1);
  }

 private:
  static constexpr std::ptrdiff_t chunk = 16;  // rows, which stay in the cache through all products
  static constexpr int whole_step = 1;         // the coefficient phi_1(h L) in every tableau

  // The rows of one plane. Those of Q need all radii, so in a decomposed run they are lines of the
  // transposition, and otherwise the rows of the states themselves.
  struct Block {
    std::ptrdiff_t row;
    int rows;
    int linear = 0, line = 0;  // of Q: its L, and its first row in `products_`
  };
  struct Linear {
    RowMatrix<Real> measured;
    BandedMatrix<Real> L;
    std::vector<int> variables;  // that share it, by their first planes
  };
  struct Matrices {
    Real h = 0;
    std::vector<std::vector<BandedMatrix<Real>>> coefficients;  // for each L

    const BandedMatrix<Real>& of(const Block& block, int k) const {
      return coefficients[block.linear][k];
    }
  };
  // The stage whose rate has just been found, in a step from `state`. The next is written over it.
  struct Now {
    int s;
    Real dt;
    const Real* state;
    Real* stage;
  };
  struct Share {
    Real weight;
    const Real* numbers;
  };

  [[gnu::cold]] Exponential(Problem<Real>& problem, Tableau tableau, int lengths,
                            std::vector<Linear> linear)
      : problem_(problem),
        tableau_(std::move(tableau)),
        plan_(tableau_),
        size_(problem.space().radial.size()),
        lengths_(lengths),
        length_(padded<Real>(size_)),
        phi_(size_),
        halves_(tableau_.coefficients.size(), RowMatrix<Real>(size_)),
        scratch_(problem.threads() * chunk * length_),
        linear_(std::move(linear)) {
    find_blocks();
    add_matrices();
    if (lengths_ == 1) make_room();
  }

  [[gnu::cold]] void find_blocks() {
    const Domain<Real>& domain = problem_.space();
    std::vector<int> stiff_rows;
    for (const Variable& variable : domain.layout().variables) {
      const auto linear = std::ranges::find_if(linear_, [&](const Linear& each) {
        return std::ranges::count(each.variables, variable.shape.first) > 0;
      });
      for (int part = 0; part < variable.shape.planes; ++part) {
        // A sector may leave the last rows of either plane empty.
        const int first = (variable.shape.first + part) * domain.sphere.modes();
        const auto rows = static_cast<int>(domain.sphere.modes_held(part).size());
        if (linear == linear_.end()) {
          classical_.push_back({first, rows});
          continue;
        }
        stiff_.push_back({first, rows, static_cast<int>(linear - linear_.begin()), lines_});
        for (int row = 0; row < rows; ++row) stiff_rows.push_back(first + row);
        lines_ += rows;
      }
    }
    if (domain.slab.is_whole()) return;
    const Interval held = spread_.emplace(domain.slab, stiff_rows).held();
    for (Block& block : stiff_) {
      const Interval own = held & Interval{block.line, block.line + block.rows};
      block.row = block.line = std::max(own.begin - held.begin, 0), block.rows = own.size();
    }
    lines_ = held.size();
  }

  // Where the mesh changes, many a method is made that never takes a step.
  void make_room() {
    if (!rates_.empty()) return;
    for (int k = 0; k < plan_.places; ++k) rates_.push_back(problem_.space().make_state());
    for (int k = 0; k < plan_.kept; ++k) products_.emplace_back(lines_ * length_);
    if (!spread_) return;
    for (int k = 0; k < plan_.places; ++k) rate_lines_.push_back(spread_->make_lines());
    state_lines_ = spread_->make_lines(), stage_lines_ = spread_->make_lines();
  }

  [[gnu::cold]] static std::vector<Linear> measure(Problem<Real>& background) {
    const Domain<Real>& domain = background.space();
    const int size = domain.radial.size();
    Planes<Real> probe = domain.make_state(), at_rest = probe, response = probe;
    background.probe(probe, at_rest);
    const Real small = probe_size(domain, at_rest);
    const Interval own = domain.slab.own();
    // Of the lowest harmonic of Q to a profile in it. Both have all radii.
    const auto respond = [&](const Shape& Q, const auto& profile, Real* found) {
      const int mode = domain.sphere.index(Q.spin, 0);
      Real* row = &probe(Q.first, mode, 0);
      for (int i = 0; i < own.size(); ++i) row[i] = small * profile(own.begin + i);
      background.probe(probe, response);
      for (int i = 0; i < own.size(); ++i) {
        row[i] = (response(Q.first, mode, i) - at_rest(Q.first, mode, i)) / small;
      }
      domain.slab.gather(row, 0, 1, found);
      std::fill_n(row, own.size(), 0);
    };
    std::vector<Linear> all;
    std::vector<Real> found(size);
    for (const Variable& variable : domain.layout().variables) {
      const Shape& Q = variable.shape;
      if (variable.role != Role::Q || Q.spin > domain.sphere.lmax()) continue;
      if (!all.empty()) respond(Q, irregular, found.data());
      auto linear = std::ranges::find_if(
          all, [&](const Linear& each) { return explains(each.measured, found); });
      if (linear == all.end()) {
        linear = all.insert(all.end(), Linear{RowMatrix<Real>(size), {}, {}});
        for (int j = 0; j < size; ++j) {
          respond(Q, [j](int i) { return Real(i == j ? 1 : 0); }, &linear->measured(j, 0));
        }
        linear->L.assign(linear->measured);
      }
      linear->variables.push_back(Q.first);
    }
    return all;
  }

  // Fields of one kind mostly have the same L, which their response to one profile shows.
  static Real irregular(int i) { return Real(0.5) + static_cast<Real>(std::sin(i * i) / 4); }
  [[gnu::cold]] static bool explains(const RowMatrix<Real>& L, const std::vector<Real>& response) {
    const Real noise = 4 * std::sqrt(std::numeric_limits<Real>::epsilon());  // of a measurement
    for (int i = 0; i < L.size(); ++i) {
      Real gap = -response[i], size = 0;
      for (int j = 0; j < L.size(); ++j) gap += L(j, i) * irregular(j), size += std::abs(L(j, i));
      if (!(std::abs(gap) <= noise * size)) return false;
    }
    return true;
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

  // F_0, or the rate of a later stage until it has become D_s.
  Real* stiff_rate(int s) {
    return spread_ ? rate_lines_[plan_.place[s]].data() : rates_[plan_.place[s]].data();
  }

  // The sum of share(0) ... share(terms - 1), in one pass. `out` may be one of the first four.
  static void sum(std::size_t terms, const auto& share, Real* out, std::ptrdiff_t count) {
    for_blocks<4>(0, static_cast<int>(terms), [&]<int Terms>(int first) {
      Share shares[Terms];
#pragma GCC unroll 4
      for (int n = 0; n < Terms; ++n) shares[n] = share(first + n);
      for (std::ptrdiff_t k = 0; k < count; k += lanes<Real>) {
        Pack<Real> total = first == 0 ? Pack<Real>(Real(0)) : load(out + k);
#pragma GCC unroll 4
        for (int n = 0; n < Terms; ++n) {
          total = multiply_add(Pack<Real>(shares[n].weight), load(shares[n].numbers + k), total);
        }
        detail::store(out + k, total);
      }
    });
  }

  void finish_classical(const Now& now, Team team) {
    const auto& rates = plan_.rows[now.s].classical;
    const std::ptrdiff_t stride = problem_.space().slab.stride();
    for (const Block& block : classical_) {
      const auto at = (block.row + team.begin(block.rows)) * stride;
      const auto share = [&](int n) -> Share {
        if (n == std::ssize(rates)) return {1, now.state + at};
        return {now.dt * rates[n].weight, rates_[plan_.place[rates[n].stage]].data() + at};
      };
      sum(rates.size() + 1, share, now.stage + at,
          (team.end(block.rows) - team.begin(block.rows)) * stride);
    }
  }

  void finish_stiff(const Now& now, const Matrices& matrices, Team team) {
    Real* const scratch = &scratch_[team.rank * chunk * length_];
    for (const Block& block : stiff_) {
      for (auto row = team.begin(block.rows), end = team.end(block.rows); row < end; row += chunk) {
        const Block some{block.row + row, static_cast<int>(std::min(chunk, end - row)),
                         block.linear, block.line + static_cast<int>(row)};
        if (now.s > 0) subtract(now, some, matrices.h, scratch);
        combine(now, some, matrices, scratch);
      }
    }
  }

  // Turns the rate of the stage into D_s.
  void subtract(const Now& now, const Block& block, Real h, Real* scratch) {
    const std::ptrdiff_t at = block.row * length_, count = block.rows * length_;
    Real* rate = stiff_rate(now.s) + at;
    add_scaled(rate, Real(-1), stiff_rate(0) + at, rate, count);
    add_scaled(now.stage + at, Real(-1), now.state + at, scratch, count);
    linear_[block.linear].L.accumulate(scratch, rate, block.rows, -h / now.dt);
  }

  void combine(const Now& now, const Block& block, const Matrices& matrices, Real* scratch) {
    const std::ptrdiff_t at = block.row * length_, count = block.rows * length_;
    const auto& row = plan_.rows[now.s];
    const auto product = [&](int k) { return products_[k].data() + block.line * length_; };
    const auto rates = [&](const Tableau::Term& term) -> const Real* {
      if (term.stages.size() == 1) return stiff_rate(term.stages[0]) + at;
      const auto share = [&](int n) { return Share{1, stiff_rate(term.stages[n]) + at}; };
      return sum(term.stages.size(), share, scratch, count), scratch;
    };
    for (const auto& [term, k] : row.to_keep) {
      matrices.of(block, term.coefficient).multiply(rates(term), product(k), block.rows);
    }
    const auto share = [&](int n) -> Share {
      if (n == std::ssize(row.kept)) return {1, now.state + at};
      return {now.dt, product(row.kept[n])};
    };
    sum(row.kept.size() + 1, share, now.stage + at, count);
    for (const Tableau::Term& term : row.once) {
      matrices.of(block, term.coefficient)
          .accumulate(rates(term), now.stage + at, block.rows, now.dt);
    }
  }

  Problem<Real>& problem_;
  Tableau tableau_;
  StagePlan<Real> plan_;
  int size_, lengths_;
  int lines_ = 0;          // the rows of Q that this rank works on
  std::ptrdiff_t length_;  // of each
  PhiFunctions<Real> phi_;
  std::vector<RowMatrix<Real>> halves_;
  AlignedVector<Real> scratch_;
  std::vector<Block> classical_, stiff_;
  std::vector<Linear> linear_;
  std::vector<Matrices> kept_;
  std::vector<Planes<Real>> rates_;
  std::vector<AlignedVector<Real>> products_;  // of the terms that several stages have
  std::optional<Transposition<Real>> spread_;  // of a decomposed run, with its lines
  std::vector<AlignedVector<Real>> rate_lines_;
  AlignedVector<Real> state_lines_, stage_lines_;
};

}  // namespace scriplus::detail
