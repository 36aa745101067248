// Solves the constraints in the layer, by the least change that leaves the data at the edge and
// their fall-off as they are. No such change can move the mass, the momenta or the centre of mass,
// so an error in those remains as a violation.
#pragma once

#include "scriplus/systems/einstein/layer/fixed_source.hpp"
#include "scriplus/systems/einstein/metric/constraints.hpp"

namespace scriplus::detail::layer {

// The coefficients of U, and of d_t U.
using Fields = std::array<xt::xtensor<double, 3>, 2>;

// R^3 times the constraints along psi and psib, and R^2 times those along the dyad.
inline xt::xtensor<double, 3> constraints_of(BasicEvolution<double>& run, const Fields& fields) {
  run.set_modes(fields[0], fields[1]);
  const auto pair = [&](int k) {
    return run.evaluate(term<1>([k](Scope& scope) {
      return scope.remembered("constraints on the frame", [&] {
        const Four<Expr> X = metric::constraints_on_frame(scope);
        const Expr R = scope.radius();
        return std::array{R * R * R * Complex{X[0], X[1]}, R * R * Complex{X[2], X[3]}};
      })[k];
    }));
  };
  const Collocation<double> grid = run.collocation();
  auto result = grid.zero_coefficients(4);
  const auto null = pair(0);
  for (int k = 0; k < 2; ++k)
    metric::put_planes(grid.coefficients(0, metric::planes_from(null, k, 1)), result, k);
  metric::put_planes(grid.coefficients(1, pair(1)), result, 2);
  return result;
}

class Gluing {
 public:
  using Array = xt::xtensor<double, 3>;

  // The constraints are linearised about the spherical part of the fields, on the axisymmetric run
  // `beside`, which has the same radii and lmax.
  [[gnu::cold]] Gluing(BasicEvolution<double>& beside, const Fields& fields, double edge)
      : degrees_(beside.lmax() + 1) {
    while (nodes_ < beside.radii() && beside.radius(nodes_) > edge) ++nodes_;
    make_basis(beside, edge);
    Fields spherical;
    for (int order = 0; order < 2; ++order) {
      spherical[order] = beside.collocation().zero_coefficients(metric::plane::count);
      for (int k = 0; k < metric::plane::count; ++k)
        std::copy_n(&fields[order](k, 0, 0), beside.radii(), &spherical[order](k, 0, 0));
    }
    constexpr double nudge = 1e-6;
    const Array base = constraints_of(beside, spherical);
    for (const Change& change : basis_) {
      Fields nudged = spherical;
      for (int l = change.spin; l <= beside.lmax(); ++l) add(nudge, change, l, nudged);
      const Array response = constraints_of(beside, nudged);
      for (int l = 0; l <= beside.lmax(); ++l) {
        std::vector<Number>& column =
            degrees_[l].columns.emplace_back(difference(response, base, l));
        for (Number& entry : column) entry *= l < change.spin ? 0 : 1 / nudge;
      }
    }
    for (Degree& degree : degrees_) factorise(degree);
  }

  // Returns the violation that remains.
  [[gnu::cold]] double solve(BasicEvolution<double>& run, Fields& fields,
                             const Array& exact) const {
    Array found = constraints_of(run, fields);
    for (int sweep = 0; sweep < 16; ++sweep) {
      Fields next = fields;
      for (int mode = 0; mode < run.modes(); ++mode) {
        const Degree& degree = degrees_[run.degree(mode)];
        const std::vector<Number> pull = degree.normal->solve(difference(found, exact, mode));
        for (std::size_t k = 0; k < basis_.size(); ++k) {
          const Number amount =
              std::inner_product(pull.begin(), pull.end(), degree.columns[k].begin(), Number(0));
          add(-static_cast<double>(amount), basis_[k], mode, next);
        }
      }
      Array after;
      try {
        after = constraints_of(run, next);
      } catch (const std::invalid_argument&) {  // the step has gone so far that it gives no metric
        break;
      }
      if (!(violation(run, after, exact) < 0.9 * violation(run, found, exact))) break;
      fields = std::move(next), found = std::move(after);
    }
    return violation(run, found, exact);
  }

 private:
  using Number = long double;

  // Of one plane of U, or of d_t U.
  struct Change {
    int order, plane, spin;
    std::vector<double> profile;
  };
  struct Degree {
    std::vector<std::vector<Number>> columns;  // the response to each change
    std::optional<PositiveMatrix<Number>> normal;
  };

  // The largest value that the constraints have beyond those of `exact`, which are truncation
  // error.
  double violation(BasicEvolution<double>& run, const Array& found, const Array& exact) const {
    double largest = 0;
    for (int i = 0; i < nodes_; ++i) {
      double sum = 0;
      for (int row = 0; row < 4 * run.modes(); ++row)
        sum += std::pow(found(row % 4, row / 4, i) - exact(row % 4, row / 4, i), 2);
      largest = largest_or_nan({largest, std::sqrt(sum / (4 * std::numbers::pi))});
    }
    return largest;
  }

  // The rougher a polynomial, the smaller it is, so that the least change is also a smooth one. The
  // first is small too, since it alone changes second derivatives at the edge, and makes a kink.
  void make_basis(BasicEvolution<double>& run, double edge) {
    const int count = std::clamp(nodes_ / 2, 2, 24);
    const JacobiPolynomials polynomials(count, 4, 8);
    const Number end = RunAccess::engine(run).model.chart.coordinate(edge);
    for (const metric::MetricField& field : metric::metric_fields) {
      for (int k = 0; k < 2 * field.components() * count && field.plane != metric::plane::driver;
           ++k) {
        Change& change = basis_.emplace_back(k % 2, field.plane + k / (2 * count), field.spin);
        const int degree = k / 2 % count;
        for (int i = 0; i < nodes_; ++i) {
          const Number xi = run.x(i) / end;
          const Number ends = std::pow(edge / run.radius(i), 5) * (1 - xi) *
                              (change.order == 0 ? 1 - xi : 1 / edge);
          const Number shape = degree == 0 ? 0.03L
                                           : (1 - xi) * polynomials(2 * xi - 1)[degree - 1] /
                                                 std::pow(degree, 4 - change.order);
          change.profile.push_back(static_cast<double>(ends * shape));
        }
      }
    }
  }

  void add(double amount, const Change& change, int mode, Fields& fields) const {
    for (int i = 0; i < nodes_; ++i)
      fields[change.order](change.plane, mode, i) += amount * change.profile[i];
  }

  [[nodiscard]] std::vector<Number> difference(const Array& a, const Array& b, int mode) const {
    std::vector<Number> rows;
    for (int k = 0; k < 4 * nodes_; ++k)
      rows.push_back(a(k % 4, mode, k / 4) - b(k % 4, mode, k / 4));
    return rows;
  }

  // The small term on the diagonal leaves alone what only a huge change could cure.
  void factorise(Degree& degree) const {
    const auto product = [&](int i, int j) {
      Number sum = 0;
      for (const std::vector<Number>& column : degree.columns) sum += column[i] * column[j];
      return sum;
    };
    Number largest = 0;
    for (int i = 0; i < 4 * nodes_; ++i) largest = std::max(largest, product(i, i));
    degree.normal.emplace(
        4 * nodes_, [&](int i, int j) { return product(i, j) + (i == j ? 1e-10L * largest : 0); });
  }

  int nodes_ = 0;  // of the layer; they come first
  std::vector<Change> basis_;
  std::vector<Degree> degrees_;
};

}  // namespace scriplus::detail::layer
