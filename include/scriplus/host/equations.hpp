// A system as another evolution code sees it: the names of its rows, its map, and its patches.
#pragma once

#include "scriplus/algebra/finite.hpp"
#include "scriplus/host/patch.hpp"

namespace scriplus::host {

// It never changes, so threads may share it. Copies share one derivation, which patches keep alive.
template <std::floating_point Real = double>
class Equations {
 public:
  // Takes compile<system>() or interpret(system). It makes all the checks, with these parameters,
  // and throws std::invalid_argument on an objection.
  explicit Equations(Compiled<Real> compiled, const Settings& settings = {})
      : derivation_(std::make_shared<const detail::Derivation<Real>>(compiled, settings)) {}

  // The rows of a state, of the derivatives of it that the host must supply, and of initial data.
  [[nodiscard]] const std::vector<Variable>& variables() const { return derivation_->variables; }
  [[nodiscard]] const std::vector<Derivative>& derivatives() const {
    return derivation_->derivatives;
  }
  [[nodiscard]] const std::vector<Derivative>& data() const { return derivation_->data; }

  // The row of the state that has this name.
  [[nodiscard]] int variable(std::string_view name) const {
    std::string known;
    for (int k = 0; const Variable& variable : variables()) {
      if (variable.name == name) return k;
      known.append(" ").append(variable.name), ++k;
    }
    throw std::invalid_argument(
        detail::sentence("the system has no variable '", name, "'; it has:", known));
  }

  // The x of a radius.
  [[nodiscard]] double x(double R) const { return static_cast<double>(mapping().coordinate(R)); }
  // For writing data. R is infinite on scri, so there they are those of x = 1e-30.
  [[nodiscard]] Coordinates coordinates(const Point& point, double t = 0) const {
    require_on_grid(point);
    return detail::Mapping::later(mapping().coordinates(point.x, point.theta, point.phi), t);
  }

  // Tabulates what depends on position alone. The points may be any number, in any order.
  [[nodiscard]] Patch<Real> on(std::span<const Point> points) const {
    const double edge = derivation_->inner_edge();
    const bool origin = !(mapping().radius(edge) > 1e-12);
    for (const Point& point : points) {
      require_on_grid(point);
      if (origin && point.x >= edge) {
        throw std::invalid_argument("no point may lie on the origin; stagger the grid there");
      }
    }
    return Patch<Real>(derivation_, points);
  }
  [[nodiscard]] Patch<Real> on(std::initializer_list<Point> points) const {
    return on(std::span(points.begin(), points.size()));
  }

 private:
  // A copy, since it computes in scratch space of its own.
  [[nodiscard]] detail::Mapping mapping() const { return derivation_->mapping; }

  void require_on_grid(const Point& point) const {
    // With room for the round-off in the host's own x.
    const double edge = derivation_->inner_edge();
    if (std::ranges::all_of(std::array{point.x, point.theta, point.phi},
                            detail::is_finite<double>) &&
        point.x >= 0 && point.x <= edge * (1 + 1e-6)) {
      return;
    }
    throw std::invalid_argument(detail::sentence(
        "a point has x = ", point.x, ", theta = ", point.theta, ", phi = ", point.phi,
        "; choose finite angles and 0 <= x <= ", edge, ", or a smaller Settings::inner_radius"));
  }

  std::shared_ptr<const detail::Derivation<Real>> derivation_;
};

}  // namespace scriplus::host
