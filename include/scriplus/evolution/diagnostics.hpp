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

// Values at the points of a sphere, or of a sector that stands for it.
template <std::floating_point Real>
struct Samples {
  const Sphere<Real>& sphere;  // it lasts until the next are taken
  Planes<Real> values;
};

// The weights with which the points integrate a function that has the symmetry of their sector.
template <std::floating_point Real>
std::vector<Real> solid_angles(const Sphere<Real>& sphere) {
  using V = Pack<Real>;
  const int count = sphere.longitudes();
  std::vector<Real> shares(count, Real(1) / static_cast<Real>(count)), weights;
  if (sphere.sector().folds_rings()) {
    AlignedVector<V> ring(count, V(Real(0))), waves(sphere.waves(), V(Real(0)));
    const char part = 0;
    for (int j = 0; j < count; ++j) {
      ring[j] = V(Real(1)), sphere.from_points(ring.data(), 1, waves.data(), &part);
      ring[j] = V(Real(0)), shares[j] = first_lane<Real>(waves[0]);
    }
  }
  for (int ring = 0; ring < sphere.rings(); ++ring) {
    const Real whole = sphere.weight(ring) * static_cast<Real>(sphere.sector().longitudes);
    for (const Real share : shares) weights.push_back(whole * share);
  }
  return weights;
}

// P - W psi(U) and A_A - D_A U, of all wave fields.
inline std::vector<Expr> reduction_violations(Reduction& r) {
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
}

template <std::floating_point Real>
class Diagnostics {
 public:
  // `lean` says whether the run's steps are taken on a lean sphere.
  Diagnostics(Solution<Real>& run, Scratch& scratch, bool lean)
      : run_(run), domain_(run.domain), scratch_(scratch), is_lean_(lean) {
    whole_.solution = &run;
  }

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
    return with(trace, compiled, key != nullptr ? key : compiled, [&](const Formulas& formulas) {
      if (const Shape* held = spin ? variable_of(formulas, *spin) : nullptr) return rows_of(*held);
      const std::vector<Shape> shapes = shapes_of(formulas, spin);
      Cache& on = folded(part_, domain_.sphere.sector(), formulas, spin, shapes);
      Planes<Real> result = apply(on, formulas, on.solution->state, nullptr, spin, compiled, site);
      if (&on == &whole_ || !spin) return result;
      Planes<Real> whole =
          zero_planes<Real>(shapes[0].planes, domain_.sphere.modes(), domain_.slab.columns());
      unfold(on.solution->domain.sphere, shapes[0], result, whole);
      return whole;
    });
  }

  // A trace with a key, at as few points as the run's state allows: on a sector, and with about as
  // few longitudes as the run's steps take. Under a symmetry, the outputs in `tensors` must
  // behave as fields of these shapes do, and the others may change sign.
  [[gnu::noinline]] Samples<Real> sample(const Scratch::Trace& trace, const void* key,
                                         std::span<const Shape> tensors) {
    run_.set_clock(run_.time);
    Sector sphere = domain_.sphere.sector();
    if (is_lean_) {
      // The steps' own longitudes have their zeros on a harmonic just beyond lmax. These see it.
      const Sector lean = lean_sphere(run_.mesh(), domain_.model.invariance());
      if (lean.shifted) sphere.longitudes = lean.longitudes + 2;
    }
    Cache* on = nullptr;
    Planes<Real> values = with(trace, nullptr, key, [&](const Formulas& formulas) {
      Cache& part = sphere == domain_.sphere.sector() ? part_ : lean_;
      on = &folded(part, sphere, formulas, {}, tensors);
      return apply(*on, formulas, on->solution->state, nullptr, {}, nullptr, -1);
    });
    return {on->solution->domain.sphere, std::move(values)};
  }
  // Of one output that is a scalar.
  [[nodiscard]] Real mean_at_scri(const Samples<Real>& samples, int plane) const {
    return over_spheres(samples.sphere, samples.values, plane, domain_.to_scri()) /
           (4 * std::numbers::pi_v<Real>);
  }

  // The coefficients of d_t U of one field, for any state on the sphere of the run's worker. They
  // hold the terms at interfaces, but neither inflow nor dissipation.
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
      const Shape& U = domain_.layout().shape(f, Role::U);
      const auto is_other_slope = [&, planes = domain_.layout().planes()](int input) {
        return input >= planes &&
               (input < planes + U.first || input >= planes + U.first + U.planes);
      };
      Planes<Real> slopes;
      if (!domain_.slab.is_whole() ||
          std::ranges::any_of(formulas.program.tape.inputs, is_other_slope)) {
        slopes = worker.rhs.differentiate(state);
      } else {
        slopes = worker.domain.make_state();
        domain_.radial.differentiate(&state(U.first, 0, 0), &slopes(U.first, 0, 0),
                                     U.planes * worker.domain.sphere.modes());
      }
      worker.rhs.boundaries.penalise(state, nullptr, slopes);
      return apply(&worker == &run_ ? whole_ : worker_, formulas, state, &slopes, field.spin,
                   nullptr, -1);
    });
  }

  // Of the planes from `first` on, or of so many of them.
  [[nodiscard]] Real largest(const Planes<Real>& values, int first = 0, int planes = -1) const {
    return domain_.slab.largest(largest_here(values, first, planes));
  }
  [[nodiscard]] Real largest_here(const Planes<Real>& values, int first = 0,
                                  int planes = -1) const {
    using std::abs, std::max;
    const std::size_t stride = values.shape()[2], plane = values.shape()[1] * stride;
    const std::size_t end = planes < 0 ? values.size() : (first + planes) * plane;
    const int radii = domain_.slab.columns();
    // The padding holds any numbers. A sum keeps any NaN or infinity.
    std::vector<Real> bounds(stride), sums(stride);
    for (std::size_t i = 0; i < stride; i += lanes<Real>) {
      Pack<Real> bound(Real(0)), sum(Real(0));
      for (std::size_t k = first * plane + i; k < end; k += stride) {
        const Pack<Real> size = abs(load(values.data() + k));
        bound = max(bound, size), sum += size;
      }
      detail::store(&bounds[i], bound), detail::store(&sums[i], sum);
    }
    Real result = 0;
    for (int i = 0; i < radii; ++i) {
      if (!is_finite(sums[i])) return sums[i];
      result = std::max(result, bounds[i]);
    }
    return result;
  }

  Real reduction_constraint() {
    static const char key = 0;
    return largest(evaluate_on_sector(reduction_violations, {}, nullptr, -1, &key));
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
      return over_spheres(domain_.sphere, values, 1, domain_.radial.interpolation(x));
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
    std::unique_ptr<Solution<Real>> own;  // if that is on a sector, and not the run's worker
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
        for (Cache* cache : {&whole_, &part_, &lean_, &worker_}) cache->functions.clear();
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

  // The present state on the sector of this sphere that its symmetry leaves, if the formulas keep
  // that.
  Cache& folded(Cache& part, const Sector& sphere, const Formulas& formulas,
                std::optional<int> spin, std::span<const Shape> shapes) {
    Symmetry symmetry = run_.symmetry();
    symmetry.single = false;
    const Sector sector = sector_of_grid(sphere, symmetry);
    if (sector == domain_.sphere.sector()) return whole_;
    const Invariance& kept = invariance_of(formulas, spin, shapes);
    if (!kept.axisymmetric || (symmetry.under & ~kept.under).any()) return whole_;
    if (run_.fold_into(part.own, sector)) part.functions.clear();
    part.solution = part.own.get();
    return part.own ? part : whole_;
  }
  [[gnu::cold]] const Invariance& invariance_of(const Formulas& formulas, std::optional<int> spin,
                                                std::span<const Shape> shapes) {
    const auto [place, is_new] = invariances_.try_emplace({&formulas, spin});
    Invariance& kept = place->second;
    if (!is_new || holds_time(formulas)) return kept;
    kept = InvarianceTest::of(scratch_.analysis(), formulas.outputs, shapes);
    if (!spin && !shapes.empty()) {
      kept.under &= InvarianceTest::of(scratch_.analysis(), formulas.outputs, {}).under;
    }
    return kept;
  }

  // The variable that the formulas are, if the state holds them as they stand.
  [[nodiscard]] const Shape* variable_of(const Formulas& formulas, int spin) const {
    Graph& graph = scratch_.analysis().system.graph;
    const Ref first = formulas.outputs[0].in(graph);
    if (first <= 0 || graph.nodes[first].op != Op::symbol) return nullptr;
    const Symbol symbol = Symbol::of(graph.nodes[first].a);
    if (symbol.sort != Sort::state) return nullptr;
    const Shape& shape = domain_.layout().variable_at(symbol.index).shape;
    bool same = shape.spin == spin && shape.planes == std::ssize(formulas.outputs);
    for (int c = 0; same && c < shape.planes; ++c) {
      same = formulas.outputs[c].in(graph) == leaf(graph, {Sort::state, shape.first + c}).in(graph);
    }
    return same ? &shape : nullptr;
  }
  [[nodiscard]] Planes<Real> rows_of(const Shape& shape) const {
    Planes<Real> rows =
        zero_planes<Real>(shape.planes, domain_.sphere.modes(), domain_.slab.columns());
    std::copy_n(&run_.state(shape.first, 0, 0), rows.size(), rows.data());
    return rows;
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

  [[nodiscard]] Real over_spheres(const Sphere<Real>& sphere, const Planes<Real>& values, int plane,
                                  const std::vector<Real>& weights) const {
    Real sum = 0;
    for (int point = 0; const Real solid_angle : solid_angles(sphere)) {
      sum += solid_angle * domain_.own_part(weights, 0, &values(plane, point++, 0));
    }
    domain_.slab.sum(&sum, 1);
    return sum;
  }
  [[nodiscard]] Real integral(const Planes<Real>& values, int plane) const {
    std::vector<Real> weights(domain_.radial.size());
    for (int i = 0; i < domain_.radial.size(); ++i) weights[i] = domain_.radial.weight(i);
    return over_spheres(domain_.sphere, values, plane, weights);
  }

  Solution<Real>& run_;
  Domain<Real>& domain_;
  Scratch& scratch_;
  bool is_lean_;
  int generation_ = -1;
  Cache whole_, part_, lean_, worker_;
  int workers_seen_ = 0;
  std::map<Key, Invariance> invariances_;
};

}  // namespace detail
}  // namespace scriplus
