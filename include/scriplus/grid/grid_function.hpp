// Pointwise expressions on the whole grid. A node on scri gets their limits there.
#pragma once

#include <optional>

#include "scriplus/grid/pass.hpp"
#include "scriplus/spectral/radial.hpp"

namespace scriplus::detail {

// It throws if there is none, and ends the message with the advice.
[[gnu::cold]] inline std::vector<Expr> limits_at_scri(Analysis& analysis,
                                                      std::span<const Expr> expressions,
                                                      double penalty, const char* advice) {
  const std::vector<Series> series = analysis.scri.expand(expressions);
  for (const Series& one : series) {
    const Message why = divergence(analysis.system.graph, analysis.falloff(), one, true);
    if (!why.empty()) throw std::invalid_argument(sentence("an expression ", why.view(), advice));
  }
  return analysis.scri.limits(series, penalty);
}

template <std::floating_point Real>
class GridFunction {
 public:
  // With no shapes the results are values at the points of the sphere. `penalty` is for rates: see
  // NearScri::limits. With `part`, the arrays have only those of this rank's nodes.
  [[gnu::cold]] GridFunction(const Context<Real>& context, const Radial<Real>& radial,
                             const Formulas& formulas, std::vector<Shape> shapes = {},
                             Kernel<Pack<Real>> compiled = nullptr, double penalty = 0,
                             std::optional<Interval> part = {})
      : shapes_(std::move(shapes)),
        outputs_(static_cast<int>(formulas.outputs.size())),
        rows_(shapes_.empty() ? context.sphere.points() : context.sphere.modes()),
        nodes_(part.value_or(context.slab != nullptr ? context.slab->own()
                                                     : Interval{0, radial.size()})),
        volume_(context, formulas, finite_sites(radial, nodes_), compiled) {
    if (radial.node(0) != 0 || (part && !part->contains(0))) return;
    const std::vector<Expr> limits =
        limits_at_scri(context.analysis, formulas.outputs, penalty,
                       ", where this grid has a node; rescale it, or use Gauss nodes");
    scri_.emplace(context, Formulas(context.analysis.reduction, limits), std::vector{0.0L});
    at_scri_ = zero_planes<Real>(outputs_, rows_, 1);
  }

  [[nodiscard]] int threads() const { return volume_.threads(); }
  [[nodiscard]] bool reads_slopes() const {
    return volume_.reads_slopes() || (scri_ && scri_->reads_slopes());
  }
  [[nodiscard]] Planes<Real> make_result() const {
    return zero_planes<Real>(outputs_, rows_, nodes_.size());
  }

  void operator()(const Planes<Real>& values, const Planes<Real>& slopes, Planes<Real>& out,
                  const Ranks& ranks = {}) {
    volume_.project(values, slopes, shapes_, out, ranks);
    if (!scri_ || !nodes_.contains(0)) return;
    scri_->project(values, slopes, shapes_, at_scri_);
    for (int k = 0; k < outputs_; ++k) {
      for (int row = 0; row < rows_; ++row) out(k, row, 0) = at_scri_(k, row, 0);
    }
  }

 private:
  // The kernel still runs on a node at scri, as if it were the next one, and is then overruled.
  static std::vector<long double> finite_sites(const Radial<Real>& radial, Interval nodes) {
    std::vector<long double> sites;
    for (int i = nodes.begin; i < nodes.end; ++i) {
      sites.push_back(radial.node(radial.node(i) == 0 ? 1 : i));
    }
    return sites;
  }

  std::vector<Shape> shapes_;
  int outputs_, rows_;
  Interval nodes_;  // those of this rank
  Pass<Real> volume_;
  std::optional<Pass<Real>> scri_;
  Planes<Real> at_scri_;
};

}  // namespace scriplus::detail
