// A system as another evolution code sees it: the names of its rows, its map, and its patches.
#pragma once

#include "scriplus/host/patch.hpp"

namespace scriplus::host {

// It never changes, so threads may share it. Copies share one derivation, which patches keep alive.
template <std::floating_point Real = double>
class Equations {
 public:
  // Takes compile<system>() or interpret(system). It makes all the checks, with these parameters,
  // and throws std::invalid_argument on an objection.
  explicit Equations(Compiled<Real> compiled, const Settings& settings = {})
      : derivation_(std::make_shared<const detail::PackedDerivation<Real>>(compiled, settings)) {}

  // The rows of a state, of the derivatives of it that the host must supply, and of initial data.
  [[nodiscard]] const std::vector<Variable>& variables() const { return derivation_->variables; }
  [[nodiscard]] const std::vector<Derivative>& derivatives() const {
    return derivation_->derivatives;
  }
  [[nodiscard]] const std::vector<Derivative>& data() const { return derivation_->data; }

  // The row of the state that has this name.
  [[nodiscard]] int variable(std::string_view name) const { return derivation_->variable(name); }

  // The x of a radius.
  [[nodiscard]] double x(double R) const { return derivation_->x(R); }
  // For writing data. R is infinite on scri, so there they are those of x = 1e-30.
  [[nodiscard]] Coordinates coordinates(const Point& point, double t = 0) const {
    return derivation_->coordinates(point, t);
  }

  // Tabulates what depends on position alone. The points may be any number, in any order.
  [[nodiscard]] Patch<Real> on(std::span<const Point> points) const {
    derivation_->require_regular(points);
    return Patch<Real>(derivation_, points);
  }
  [[nodiscard]] Patch<Real> on(std::initializer_list<Point> points) const {
    return on(std::span(points.begin(), points.size()));
  }

 private:
  std::shared_ptr<const detail::PackedDerivation<Real>> derivation_;
};

}  // namespace scriplus::host
