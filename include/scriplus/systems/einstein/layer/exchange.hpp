// Between a host's variables at its points and the layer's first-order variables at its edge. It is
// done at every stage, so the formulas run on packs of points.
#pragma once

#include <utility>

#include "scriplus/systems/einstein/layer/host_points.hpp"
#include "scriplus/systems/einstein/layer/spin_fit.hpp"
#include "scriplus/systems/einstein/metric/nodes.hpp"
#include "scriplus/systems/einstein/metric/snapshot.hpp"

namespace scriplus::detail::layer {

// The jets of Einstein's fields, from those of the ten Cartesian components of the metric, which
// stand in the place of the first ten fields.
inline std::vector<Expr> jets_from_cartesian(Scope& scope, metric::CoordinateCalculus& calculus) {
  Graph& graph = ScopeAccess::system(scope).graph;
  FourByFour<Expr> g, axes{{{1}}}, polar;
  for (int a = 0, k = 0; a < 4; ++a) {
    for (int b = a; b < 4; ++b) g[a][b] = g[b][a] = leaf(graph, {Sort::field, k++});
  }
  for (int k = 0; k < 9; ++k)
    axes[1 + k / 3][1 + k % 3] = leaf(graph, {Sort::direction, k % 3, k / 3});
  for (int j = 0; j < 4; ++j) {
    Four<Expr> row;
    for (int a = 0; a < 4; ++a) row[a] = Frame::contract(g[a], axes[j]);
    for (int k = 0; k < 4; ++k) polar[j][k] = Frame::contract(row, axes[k]);
  }
  const auto functions = initial_data::null_variables([&](int a, int b) { return polar[a][b]; });
  const auto flat = initial_data::null_variables(
      [](int a, int b) { return Expr(metric::minkowski<double>[a][b]); });
  auto without_fields = without(graph, on_fields);
  std::vector<Expr> jets;
  for (int k = 0; const Expr& background : metric::from_flat(scope)) {
    const Expr u = functions[k] - (flat[k] + without_fields(background));
    jets.push_back(u), ++k;
    for (int c = 0; c < 4; ++c) jets.push_back(calculus.along(c, u));
  }
  return jets;
}

// Rows are the coefficients of each plane in turn. The host's lengths are `mass` times ours.
class Exchange {
 public:
  [[gnu::cold]] Exchange(BasicEvolution<double>& run, const std::vector<double>& parameters,
                         const std::vector<Direction>& directions, SpinFit fit, double edge,
                         double mass)
      : fit_(std::move(fit)),
        variables_(metric::ask(run, metric::variables_of)),
        from_cartesian_(metric::formula_of(run, parameters, jets_from_cartesian)),
        to_variables_(metric::formula_of(run, parameters, metric::variables_from_jets)),
        from_variables_(metric::formula_of(run, parameters, metric::jets_from_variables)),
        to_cartesian_(metric::formula_of(run, parameters, metric::cartesian_from_jets)),
        points_(static_cast<int>(directions.size())),
        modes_(run.modes()),
        planes_(static_cast<int>(std::as_const(run).state().shape()[0])),
        x_(static_cast<double>(RunAccess::engine(run).model.chart.coordinate(edge))),
        edge_(edge),
        mass_(mass),
        axes_(table(9)),
        cartesian_(table(5 * metric::plane::count)),
        jets_(cartesian_),
        values_(table(planes_)) {
    for (int point = 0; point < fit_.stride(); ++point) {
      const auto& axes = directions[std::min(point, points_ - 1)].axes;
      for (int k = 0; k < 9; ++k) at(axes_, k, point) = static_cast<double>(axes[k / 3][k % 3]);
    }
  }

  [[nodiscard]] int rows() const { return planes_ * modes_; }

  std::vector<double> to_rows(const OnSphere& inside) {
    take(inside);
    apply(to_variables_, jets_, values_);
    std::vector<double> result(rows());
    for (const Variable& v : variables_)
      fit_.to_modes(v.shape, &at(values_, v.shape.first, 0),
                    &result[std::size_t{1} * v.shape.first * modes_]);
    return result;
  }

  OnSphere from_rows(std::span<const double> rows) {
    for (const Variable& v : variables_)
      fit_.to_values(v.shape, &rows[std::size_t{1} * v.shape.first * modes_],
                     &at(values_, v.shape.first, 0));
    apply(from_variables_, values_, jets_);
    apply(to_cartesian_, jets_, cartesian_);
    OnSphere result;
    result.reserve(points_);
    std::array<double, 50> numbers{};
    for (int point = 0; point < points_; ++point) {
      for (int k = 0; k < 50; ++k) numbers[k] = at(cartesian_, k, point) / (k % 5 == 0 ? 1 : mass_);
      result.push_back(variables_of(metric::cartesian_of<double>(numbers)));
    }
    return result;
  }

  // The coefficients of the fields themselves, or of their derivatives along d_T or d_R.
  enum class Part { value, d_T, d_R };
  std::vector<double> fields(const OnSphere& inside, Part part) {
    take(inside);
    std::vector<double> result(std::size_t{1} * metric::plane::count * modes_);
    for (int k = 0; k < metric::plane::count; ++k)
      std::copy_n(&at(jets_, 5 * k + static_cast<int>(part), 0), fit_.stride(), &at(values_, k, 0));
    for (const metric::MetricField& field : metric::metric_fields) {
      fit_.to_modes({field.spin, 0, field.components()}, &at(values_, field.plane, 0),
                    &result[std::size_t{1} * field.plane * modes_]);
    }
    return result;
  }

  // The largest difference between eth or ethbar of a field, and what Phi says that it is.
  double slip(const OnSphere& inside, const Sphere<double>& sphere) {
    const std::vector<double> u = fields(inside, Part::value);
    std::vector<double> stated(std::size_t{2} * modes_);
    double largest = 0;
    for (const metric::MetricField& field : metric::metric_fields) {
      for (int sign = 1; sign >= (field.spin == 0 ? 1 : -1); sign -= 2) {
        for (int point = 0; point < fit_.stride(); ++point) {
          const auto D = [&](int A, int part) {
            return part < field.components() ? at(jets_, 5 * (field.plane + part) + 3 + A, point)
                                             : 0;
          };
          at(values_, 0, point) = D(0, 0) - sign * D(1, 1),
                         at(values_, 1, point) = D(0, 1) + sign * D(1, 0);
        }
        fit_.to_modes({field.spin + sign, 0, 2}, values_.data(), stated.data());
        for (int k = 0; k < 2 * modes_; ++k) {
          const auto ladder = static_cast<double>(
              (sign > 0 ? raising : lowering)(field.spin, sphere.degree(k % modes_)));
          const double derived =
              k < field.components() * modes_ ? ladder * u[field.plane * modes_ + k] : 0;
          largest = std::max(largest, std::abs(stated[k] - derived));
        }
      }
    }
    return largest;
  }

 private:
  using V = Pack<double>;
  using Table = std::vector<double>;  // at [quantity][point]

  [[nodiscard]] Table table(int quantities) const {
    return Table(std::size_t{1} * quantities * fit_.stride());
  }
  double& at(Table& table, int quantity, int point) const {
    return table[std::size_t{1} * quantity * fit_.stride() + point];
  }

  void take(const OnSphere& inside) {
    for (int point = 0; point < fit_.stride(); ++point) {
      const auto [g, dg, driver] = metric_of(inside[std::min(point, points_ - 1)]);
      for (int a = 0, k = 0; a < 4; ++a) {
        for (int b = a; b < 4; ++b) {
          at(cartesian_, k++, point) = g[a][b];
          at(cartesian_, k++, point) = mass_ * dg[0][a][b];
          for (int axis = 0; axis < 3; ++axis) {
            double slope = 0;
            for (int i = 0; i < 3; ++i) slope += at(axes_, 3 * axis + i, point) * dg[i + 1][a][b];
            at(cartesian_, k++, point) = mass_ * (axis == 0 ? 1 : edge_) * slope;
          }
        }
      }
    }
    apply(from_cartesian_, cartesian_, jets_);
  }

  void apply(const metric::Formula& formula, Table& from, Table& to) {
    for (int point = 0; point < fit_.stride(); point += lanes<double>) {
      const auto input = [&](Symbol symbol) {
        switch (symbol.sort) {
          case Sort::coordinate: return V(x_);
          case Sort::radius: return V(edge_);
          case Sort::direction: return load(&at(axes_, 3 * symbol.slot + symbol.index, point));
          case Sort::field: return load(&at(from, 5 * symbol.index, point));
          case Sort::first: return load(&at(from, 5 * symbol.index + 1 + symbol.slot, point));
          default: return load(&at(from, symbol.index, point));
        }
      };
      formula.on_pack<double>(slots_, input,
                              [&](int k, V value) { detail::store(&at(to, k, point), value); });
    }
  }

  SpinFit fit_;
  std::vector<Variable> variables_;
  metric::Formula from_cartesian_, to_variables_, from_variables_, to_cartesian_;
  int points_, modes_, planes_;
  double x_, edge_, mass_;
  Table axes_, cartesian_, jets_, values_;
  AlignedVector<V> slots_;
};

}  // namespace scriplus::detail::layer
