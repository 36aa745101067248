// Expressions on the grid, the reduction constraints, and the energy balance.
#pragma once

#include "scriplus/evolution/scratch.hpp"
#include "scriplus/evolution/solution.hpp"
#include "scriplus/kernel/compiled_expression.hpp"

namespace scriplus {

// Of one wave field: rate = inner_flux - scri_flux + bulk + numerical, up to the error of the
// radial scheme's summation by parts. Fluxes count outwards.
template <std::floating_point Real>
struct EnergyBalance {
  Real energy, rate;
  Real inner_flux, scri_flux;
  Real bulk;       // the work of sources, curvature and damping
  Real numerical;  // that of boundary terms and dissipation
};

namespace detail {

template <std::floating_point Real>
class Diagnostics {
 public:
  Diagnostics(Solution<Real>& run, Scratch& scratch)
      : run_(run), domain_(run.domain), scratch_(scratch), whole_{&run, {}} {}

  // Expressions in the variables: at the points of the sphere, or as the coefficients of one field
  // if its spin weight is given. `compiled` is their kernel, if a user has made one. A
  // `site` that is not negative is the x at which alone the result is wanted.
  Planes<Real> evaluate(const Scratch::Trace& trace, const Planes<Real>& state,
                        const Planes<Real>& slopes, std::optional<int> spin = {},
                        const ExpressionKernel<Real>* compiled = nullptr, long double site = -1) {
    return with(trace, compiled, compiled, [&](const Formulas& formulas) {
      return apply(whole_, formulas, state, &slopes, spin, compiled, site);
    });
  }

  // The same of the run's own state, on one sector of the sphere if the expressions have the
  // state's symmetry. Values are then given at its points alone; the others differ only in sign.
  // A trace that never changes may have any address as its `key`, and is then made only once.
  Planes<Real> evaluate_on_sector(const Scratch::Trace& trace, std::optional<int> spin = {},
                                  const ExpressionKernel<Real>* compiled = nullptr,
                                  long double site = -1, const void* key = nullptr) {
    run_.set_clock(run_.time);
    Symmetry symmetry = run_.symmetry();
    symmetry.single = false;
    const Sector sector = sector_of_grid(run_.mesh(), symmetry);
    return with(trace, compiled, key != nullptr ? key : compiled, [&](const Formulas& formulas) {
      const bool folds = sector != domain_.sphere.sector() && keeps(formulas, spin, symmetry);
      if (folds && run_.fold_into(sector_, sector)) part_ = {sector_.get(), {}};
      Cache& on = folds && sector_ ? part_ : whole_;
      Planes<Real> result = apply(on, formulas, on.solution->state, nullptr, spin, compiled, site);
      if (&on == &whole_ || !spin) return result;
      const Shape shape = shapes_of(formulas, spin)[0];
      Planes<Real> whole =
          zero_planes<Real>(shape.planes, domain_.sphere.modes(), domain_.slab.columns());
      unfold(sector_->domain.sphere, shape, result, whole);
      return whole;
    });
  }

  // The coefficients of d_t U of one field, for any state on the sphere of the run's worker.
  Planes<Real> field_rate(int f, Solution<Real>& worker, const Planes<Real>& state) {
    const FieldEntry& field = domain_.field(f);
    const auto trace = [&](Reduction& r) {
      const Complex rate = r.rates(f).U;
      return field.components() == 1 ? std::vector{rate.re} : std::vector{rate.re, rate.im};
    };
    if (std::exchange(workers_seen_, run_.workers_made()) != run_.workers_made()) {
      worker_.functions.clear();
    }
    worker_.solution = &worker;
    return with(trace, nullptr, &field, [&](const Formulas& formulas) {
      return apply(&worker == &run_ ? whole_ : worker_, formulas, state, nullptr, field.spin,
                   nullptr, -1);
    });
  }

  // The values of a trace with a key, at all points.
  Planes<Real> values(const Scratch::Trace& trace, const void* key) {
    run_.set_clock(run_.time);
    return with(trace, nullptr, key, [&](const Formulas& formulas) {
      return apply(whole_, formulas, run_.state, nullptr, {}, nullptr, -1);
    });
  }

  [[nodiscard]] Real largest(const Planes<Real>& values) const {
    return domain_.slab.largest(largest_here(values));
  }
  [[nodiscard]] Real largest_here(const Planes<Real>& values) const {
    const int radii = domain_.slab.columns();
    const int in_packs = all_finite(values) ? radii / lanes<Real> * lanes<Real> : 0;
    Real result = 0;
    for (std::size_t k = 0; k < values.size(); k += values.shape()[2]) {
      const Real* row = values.data() + k;
      result = std::max(result, largest_of(row, in_packs));
      for (int i = in_packs; i < radii; ++i) {
        if (!is_finite(row[i])) return row[i];
        result = std::max(result, std::abs(row[i]));
      }
    }
    return result;
  }

  // The largest of |P - W psi(U)| and |A_A - D_A U|.
  Real reduction_constraint() {
    const auto violations = [](Reduction& r) {
      std::vector<Expr> all;
      for (int f = 0; f < r.fields(); ++f) {
        const FieldEntry& field = r.system.fields[f];
        for (int H = 0; H < 4 && !field.ordinary; H += H == 0 ? 2 : 1) {
          const Complex violation = r.held(H, f) - r.along(H, f, r.rates(f).U);
          for (int c = 0; c < field.components(); ++c) {
            all.push_back(H == 0 ? r.W * violation[c] : violation[c]);
          }
        }
      }
      return all;
    };
    static const char key = 0;
    return largest(evaluate_on_sector(violations, {}, nullptr, -1, &key));
  }

  EnergyBalance<Real> energy(int f) {
    if (domain_.field(f).ordinary) {
      throw std::invalid_argument("a field with an ordinary equation has no energy");
    }
    const auto density = [f](Reduction& r) {
      return -0.5 * energy_form(r, r.t, r.values(f), r.values(f)) / r.dx_dr;
    };
    // Along the direction whose change of the variables stands in the place of the slopes.
    const auto change = [](Reduction& r, const Expr& x, const Expr& dx) {
      return Derivative(r.graph, on(Sort::state) | on(Sort::radius) | on(Sort::coordinate),
                        [&](Symbol s) {
                          if (s.sort == Sort::state) return leaf(r.graph, {Sort::slope, s.index});
                          return s.sort == Sort::radius ? dx / r.dx_dr : dx;
                        })(x);
    };
    const Planes<Real>& state = run_.state;
    Planes<Real> rate = domain_.make_state();
    const auto power = [&] {
      const auto trace = [&](Reduction& r) { return std::vector{change(r, density(r), 0)}; };
      return integral(evaluate(trace, state, rate), 0);
    };
    run_.rate(run_.time, state, rate);
    const Real total = power();
    run_.rhs.unforced(state, rate);
    const Real unforced = power();
    const auto balance = [&](Reduction& r) {
      const Expr flux = 0.5 * energy_form(r, r.r, r.values(f), r.values(f));
      return std::vector{density(r), flux, change(r, flux, 1)};
    };
    const Planes<Real> values = evaluate(balance, state, run_.rhs.differentiate(state));
    const auto through = [&](long double x) {
      return over_spheres(values, 1, domain_.radial.interpolation(x));
    };
    return {integral(values, 0),
            total,
            through(domain_.mesh.edge()),
            through(0),
            unforced - integral(values, 2),
            total - unforced};
  }

 private:
  using Key = std::pair<const Formulas*, std::optional<int>>;
  struct Cache {
    Solution<Real>* solution = nullptr;
    std::map<Key, GridFunction<Real>> functions;
  };

  static std::vector<Shape> shapes_of(const Formulas& formulas, std::optional<int> spin) {
    if (!spin) return {};
    return {{*spin, 0, static_cast<int>(formulas.outputs.size())}};
  }

  Planes<Real> with(const Scratch::Trace& trace, const ExpressionKernel<Real>* compiled,
                    const void* key, const std::function<Planes<Real>(const Formulas&)>& use) {
    const Expansion<Pack<Real>>* code = compiled != nullptr ? compiled->expansion : nullptr;
    const auto use_present = [&](const Formulas& formulas) {
      if (std::exchange(generation_, scratch_.generation()) != scratch_.generation()) {
        for (Cache* cache : {&whole_, &part_, &worker_}) cache->functions.clear();
        invariances_.clear();
      }
      return use(formulas);
    };
    return scratch_.with(trace, use_present,
                         {key, code != nullptr ? &code->checked_needs() : nullptr});
  }

  // Without `slopes` it takes those of the state, if it needs any.
  Planes<Real> apply(Cache& on, const Formulas& formulas, const Planes<Real>& state,
                     const Planes<Real>* slopes, std::optional<int> spin,
                     const ExpressionKernel<Real>* compiled, long double site) {
    const Expansion<Pack<Real>>* code = compiled != nullptr ? compiled->expansion : nullptr;
    const Domain<Real>& domain = on.solution->domain;
    const std::vector<Shape> shapes = shapes_of(formulas, spin);
    const Context<Real> context{scratch_.analysis(),    domain.context.chart, domain.sphere,
                                domain.context.threads, domain.given,         &domain.slab};
    const auto derivative = [&]() -> const Planes<Real>& {
      return slopes != nullptr ? *slopes : on.solution->rhs.differentiate(state);
    };
    if (site >= 0 && holds_time(formulas)) {
      return at_site(context, formulas, shapes, site, state, derivative());
    }
    GridFunction<Real>& function =
        on.functions
            .try_emplace({&formulas, spin}, context, domain.radial, formulas, shapes,
                         code != nullptr ? code->kernel : nullptr)
            .first->second;
    Planes<Real> result = function.make_result();
    function(state, function.reads_slopes() ? derivative() : state, result);
    return result;
  }

  [[gnu::cold]] bool keeps(const Formulas& formulas, std::optional<int> spin,
                           const Symmetry& symmetry) {
    const auto [place, is_new] = invariances_.try_emplace({&formulas, spin});
    Invariance& kept = place->second;
    if (is_new && !holds_time(formulas)) {
      kept = InvarianceTest::of(scratch_.analysis(), formulas.outputs, shapes_of(formulas, spin));
    }
    return kept.axisymmetric && (symmetry.under & ~kept.under).none();
  }

  [[nodiscard]] bool holds_time(const Formulas& formulas) const {
    Graph& graph = scratch_.analysis().system.graph;
    return std::ranges::any_of(formulas.outputs, [&](const Expr& x) {
      return (graph.depends(x.in(graph)) & on(Sort::time)) != 0;
    });
  }

  // No grid resolves a function of T out to scri. So its arguments are interpolated instead, and
  // every node gets the value that it has with those.
  [[gnu::cold]] Planes<Real> at_site(const Context<Real>& context, const Formulas& formulas,
                                     std::span<const Shape> shapes, long double x,
                                     const Planes<Real>& state, const Planes<Real>& slopes) const {
    const std::vector<Real> weights = domain_.radial.interpolation(x);
    const int modes = domain_.sphere.modes(), radii = domain_.slab.columns();
    const auto there = [&](const Planes<Real>& array) {
      const Shape all{0, 0, static_cast<int>(array.shape()[0])};
      Planes<Real> column = zero_planes<Real>(all.planes, modes, 1);
      for (std::size_t row = 0; const Real value : domain_.contracted(array, all, weights)) {
        column.data()[row++ * lanes<Real>] = value;
      }
      return column;
    };
    const Given<Real> given{context.given.time, there(context.given.prescribed)};
    const std::vector<Expr> outputs =
        x > 0 ? formulas.outputs
              : limits_at_scri(context.analysis, formulas.outputs, 0, "; rescale it");
    const int planes = shapes[0].planes;
    Planes<Real> value = zero_planes<Real>(planes, modes, 1);
    Pass<Real>({context.analysis, context.chart, context.sphere, 1, given},
               Formulas(context.analysis.reduction, outputs), {x})
        .project(there(state), there(slopes), shapes, value);
    Planes<Real> result = zero_planes<Real>(planes, modes, radii);
    for (int row = 0; row < planes * modes; ++row) {
      std::fill_n(result.data() + row * result.shape()[2], radii, value.data()[row * lanes<Real>]);
    }
    return result;
  }

  [[nodiscard]] Real over_spheres(const Planes<Real>& values, int plane,
                                  const std::vector<Real>& weights) const {
    Real sum = 0;
    for (int point = 0; point < domain_.sphere.points(); ++point) {
      sum += domain_.solid_angle(point) * domain_.own_part(weights, 0, &values(plane, point, 0));
    }
    domain_.slab.sum(&sum, 1);
    return sum;
  }
  [[nodiscard]] Real integral(const Planes<Real>& values, int plane) const {
    std::vector<Real> weights(domain_.radial.size());
    for (int i = 0; i < domain_.radial.size(); ++i) weights[i] = domain_.radial.weight(i);
    return over_spheres(values, plane, weights);
  }

  Solution<Real>& run_;
  Domain<Real>& domain_;
  Scratch& scratch_;
  int generation_ = -1;
  std::unique_ptr<Solution<Real>> sector_;
  Cache whole_, part_, worker_;
  int workers_seen_ = 0;
  std::map<Key, Invariance> invariances_;
};

}  // namespace detail
}  // namespace scriplus
