// Functions of position and parameters, evaluated once for a kernel to read.
#pragma once

#include "scriplus/grid/arrays.hpp"
#include "scriplus/grid/chart.hpp"
#include "scriplus/grid/slab.hpp"
#include "scriplus/spectral/sphere.hpp"

namespace scriplus::detail {

// The time of the stage at hand, and the rescaled prescribed fields then, as coefficients.
template <std::floating_point Real>
struct Given {
  Real time = 0;
  Planes<Real> prescribed;
};

// What every pass of a run shares.
template <std::floating_point Real>
struct Context {
  Analysis& analysis;
  Chart& chart;
  const Sphere<Real>& sphere;
  int threads;
  const Given<Real>& given;
  const Slab<Real>* slab = nullptr;  // of the grid, if there is one
};

// One set of values for each pack of radii, each ring or each point, as the functions demand.
template <std::floating_point Real>
class Table {
 public:
  using V = Pack<Real>;

  Table() = default;
  [[gnu::cold]] Table(const Context<Real>& context, const std::vector<long double>& sites,
                      std::span<const Expr> functions)
      : count_(static_cast<int>(functions.size())) {
    const Sphere<Real>& sphere = context.sphere;
    WideEvaluator evaluate(context.analysis.system.graph, functions);
    bool holds_phi = false;
    for (const int code : evaluate.symbols()) {
      if (Symbol::of(code).sort != Sort::direction) continue;
      rings_ = sphere.rings();
      if (Symbol::of(code).index == 2) continue;
      longitudes_ = sphere.longitudes(), holds_phi = true;
      if (sphere.mmax() == 0) {
        throw std::invalid_argument(
            "an expression depends on n_x or n_y, but the grid is axisymmetric; use n_z alone, or "
            "the whole sphere");
      }
    }
    const modular::Residue name = fingerprint(context.analysis, functions);
    const bool remembers = rings_ > 1 && !holds_phi && sizeof(Real) <= sizeof(double);
    std::vector<Real> rows(count_ * lanes<Real>);
    for (std::size_t first = 0; first < sites.size(); first += lanes<Real>) {
      for (int k = 0; k < rings_ * longitudes_; ++k) {
        for (int lane = 0; lane < lanes<Real>; ++lane) {
          const long double x = sites[std::min(first + lane, sites.size() - 1)];
          const Real theta = sphere.theta(k / longitudes_);
          const Real phi = holds_phi ? sphere.phi(k % longitudes_) : 0;
          const auto compute = [&]() -> const std::vector<Wide>& {
            return evaluate(at(context.chart.place(x, theta, phi), context.analysis.parameters));
          };
          const auto put = [&](const auto& values) {
            for (int i = 0; i < count_; ++i)
              rows[i * lanes<Real> + lane] = static_cast<Real>(values[i]);
          };
          remembers ? put(context.chart.remembered({name, x, theta}, compute)) : put(compute());
        }
        for (int i = 0; i < count_; ++i) values_.push_back(load(&rows[i * lanes<Real>]));
      }
    }
  }

  // The set of a ring's first point, and how far on that of the next is.
  [[nodiscard]] const V* on(std::ptrdiff_t pack, std::ptrdiff_t ring = 0) const {
    return values_.data() + (rings_ == 1 ? pack : pack * rings_ + ring) * longitudes_ * count_;
  }
  [[nodiscard]] int stride() const { return longitudes_ == 1 ? 0 : count_; }

 private:
  // Of the functions as one graph computes them, with the present parameters.
  static modular::Residue fingerprint(Analysis& analysis, std::span<const Expr> functions) {
    Graph& graph = analysis.system.graph;
    modular::Residue sum = std::bit_cast<std::uintptr_t>(&graph);
    const auto mix = [&sum](modular::Residue x) { sum = modular::random(sum + x); };
    for (const Expr& x : functions) mix(x.in(graph)), mix(graph.witness(x.in(graph)));
    for (const double value : analysis.parameters) mix(modular::from(value));
    return sum;
  }

  int count_ = 0, rings_ = 1, longitudes_ = 1;
  AlignedVector<V> values_;
};

}  // namespace scriplus::detail
