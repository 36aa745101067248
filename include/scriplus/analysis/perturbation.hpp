// Small perturbations of one azimuthal order m, about the stationary state of a run.
//
// A complex coefficient z of a plane of the state stands for the real field Re(z exp(i m phi)). On
// an axisymmetric background the linearised equations are linear in z over the complex numbers.
#pragma once

// After <complex.h>, I is a macro, and this library uses the name.
#pragma push_macro("I")
#undef I
#include <Eigen/Core>
#pragma pop_macro("I")

#include <random>

#include "scriplus/evolution/evolution.hpp"

namespace scriplus::detail {

inline double largest_modulus(const Eigen::MatrixXcd& z) {
  return std::sqrt(z.cwiseAbs2().maxCoeff());
}

class Perturbation {
 public:
  // One row for each plane and degree, and one column for each radius.
  using Coefficients = Eigen::MatrixXcd;
  using State = Planes<double>;

  // `step` is the size of the differences by which nonlinear equations are linearised.
  Perturbation(BasicEvolution<> run, int m, double step)
      : run_(without_zones(std::move(run))),
        m_(m),
        background_(run_.state()),
        data_(domain(), nodes(run_)) {
    for (int f = 0; f < model().fields(); ++f) {
      const Model::Inputs inputs = model().inputs(f);
      if (!inputs.linear) step_ = step;
      is_spherical_ = is_spherical_ && !inputs.angle;
      if (inputs.azimuth && domain().mesh.axisymmetric) {
        throw std::invalid_argument(
            "the equations hold n_x or n_y, so their symmetry must be checked on the whole "
            "sphere; choose a grid that is not axisymmetric");
      }
    }
    run_.engine_->require_prescribed();
    solution().set_clock(run_.time());
    for (const State* given : {&background_, &domain().given.prescribed}) {
      const double rest = largest_where(*given, [&](int mode) { return run_.degree(mode) > 0; });
      is_spherical_ = is_spherical_ && rest <= 1e-13 * largest_of(*given);
    }
    const std::vector<double> edge = radial().interpolation(domain().mesh.edge());
    for (std::size_t k = 0; k < background_.size(); k += radial().stride()) {
      at_edge_.push_back(Domain<double>::contract(edge, background_.data() + k));
    }
  }

  [[nodiscard]] int m() const { return m_; }
  // Whether neither the equations nor the background depend on angle.
  [[nodiscard]] bool is_spherical() const { return is_spherical_; }
  [[nodiscard]] BasicEvolution<>& run() { return run_; }
  [[nodiscard]] Domain<double>& domain() const { return run_.domain(); }
  [[nodiscard]] Model& model() const { return domain().model; }
  [[nodiscard]] const Radial<double>& radial() const { return domain().radial; }
  [[nodiscard]] double crossing() const {
    return static_cast<double>(crossing_time(model(), domain().mesh));
  }
  [[nodiscard]] long double site(double R) const { return run_.site_of(R); }
  // What is left of an exact zero in a response, over the largest response.
  [[nodiscard]] double noise() const { return step_ > 0 ? 1e-8 : 1e-11; }

  [[nodiscard]] int degrees() const { return run_.lmax() + 1 - std::abs(m_); }
  [[nodiscard]] int rows() const { return model().layout().planes() * degrees(); }
  [[nodiscard]] int row(int plane, int l) const { return plane * degrees() + l - std::abs(m_); }
  [[nodiscard]] int plane(int row) const { return row / degrees(); }
  [[nodiscard]] int degree(int row) const { return row % degrees() + std::abs(m_); }
  [[nodiscard]] const Variable& variable(int row) const {
    return model().layout().variable_at(plane(row));
  }
  // 0 for the electric part of a variable, and 1 for the magnetic one.
  [[nodiscard]] int part(int row) const { return plane(row) - variable(row).shape.first; }
  [[nodiscard]] bool exists(int row) const {
    return degree(row) >= std::abs(variable(row).shape.spin);
  }
  // The sign that it takes under the reflection in the equator.
  [[nodiscard]] int reflection(int row) const {
    return (degree(row) + m_ + part(row)) % 2 == 0 ? 1 : -1;
  }
  // For a row of U, the one that holds d_t U in data. An ordinary field has none.
  [[nodiscard]] std::optional<int> rate_row(int of_U) const {
    const int f = variable(of_U).field;
    if (model().field(f).ordinary) return {};
    return row(model().layout().shape(f, Role::P).first + part(of_U), degree(of_U));
  }

  [[nodiscard]] Coefficients zero() const { return Coefficients::Zero(rows(), radial().size()); }
  // Smooth in radius, and without any other symmetry.
  [[nodiscard]] Coefficients arbitrary() const {
    std::minstd_rand random;
    const auto next = [&] { return 0.5 + static_cast<double>(random() % 1000) / 1000; };
    Coefficients z = zero();
    for (int k = 0; k < rows(); ++k) {
      const double value = next(), slope = next() / static_cast<double>(domain().mesh.edge());
      for (int i = 0; i < z.cols() && exists(k); ++i) z(k, i) = value + slope * run_.x(i);
    }
    return z;
  }

  // The linearised right-hand side, with or without the terms at interfaces and the inner edge.
  // For m = 0, here and below, only the real part of z counts.
  Coefficients rate(const Coefficients& z, bool joined) {
    return coefficients(rate(state(z), joined, run_.time()));
  }
  // The variables that satisfy the reduction constraints, from U and from d_t U in its `rate_row`.
  Coefficients reduced(const Coefficients& z, bool joined) {
    return coefficients(reduced(state(z), joined));
  }

  // Calls `look` with the run in the states of plus and minus some such data, and with the weight
  // that makes the sum of its two findings the linear term.
  void visit(const Coefficients& data, const std::function<void(double weight)>& look) {
    const State change = reduced(state(data), true);
    const double size = largest_of(change), step = size > 0 ? 1e-5 / size : 1;
    try {
      for (const double signed_step : {step, -step}) {
        add_scaled(background_, signed_step, change, run_.state());
        look(0.5 / signed_step);
      }
    } catch (...) {
      run_.state() = background_;
      throw;
    }
    run_.state() = background_;
  }

  // Adds such data to the fields of another run of the same system.
  void add(const Coefficients& data, BasicEvolution<>& other) const {
    const Domain<double>& to = other.domain();
    require_room(other);
    State change = to.make_state(), rate = change;
    transfer(domain(), state(data), to, change);
    const double whole = largest_modulus(data);
    for (int k = 0; k < rows(); ++k) {
      if (degree(k) <= other.lmax() || largest_modulus(data.row(k)) < 1e-6 * whole) continue;
      other.warn("harmonics of a mode", sentence("the mode holds l = ", degree(k),
                                                 ", which is lost; raise lmax of the run"));
    }
    other.engine_->require_prescribed();
    other.run().set_clock(other.time());
    other.run().rhs.unforced(other.state(), rate);
    const Traced& system = model().analysis->system;
    auto U = other.collocation().zero_coefficients(system.owner.size()), U_t = U;
    for (int c = 0; c < system.owner.size(); ++c) {
      const FieldEntry& field = model().field(system.owner[c]);
      const auto plane = [&](Role role) {
        return model().layout().shape(system.owner[c], role).first + c - field.first;
      };
      for (int mode = 0; mode < other.modes(); ++mode) {
        for (int i = 0; i < other.radii(); ++i) {
          U(c, mode, i) = other.state()(plane(Role::U), mode, i) + change(plane(Role::U), mode, i);
          if (field.ordinary) continue;
          U_t(c, mode, i) = rate(plane(Role::U), mode, i) + change(plane(Role::P), mode, i);
        }
      }
    }
    other.set_modes(U, U_t);
  }

  // Throws unless the background and the linearised equations stay the same in t and in phi.
  void require_symmetry(double tolerance) {
    const double size = largest_of(background_);
    if (const double rest = beyond_order(background_, 0); rest > 1e-10 * size) {
      throw std::invalid_argument(sentence("the background is not axisymmetric: it holds ", rest,
                                           " in harmonics with m != 0; set m = 0 alone"));
    }
    const Coefficients z = arbitrary();
    const State now = rate(state(z), true, run_.time());
    const double small = 10 * noise() * largest_of(now);
    for (const double crossings : {0.0, 0.377, 2.93, 19.7}) {
      const double t = run_.time() + crossings * crossing();
      State other = background_;
      run_.right_hand_side(t, background_, other);
      if (!(largest_of(other) * crossing() <= tolerance * size + 1e-9)) {
        throw std::invalid_argument(
            sentence("the background is not stationary: at t = ", t, " it changes at the rate ",
                     largest_of(other), "; set a stationary solution, on a grid that resolves it"));
      }
      add_scaled(now, -1.0, rate(state(z), true, t), other);
      if (!(largest_of(other) <= small)) {
        throw std::invalid_argument(
            "the linearised equations change with time, so they have no modes; take the time out "
            "of their coefficients");
      }
    }
    solution().set_clock(run_.time());
    const std::complex<double> turn(0, m_ == 0 ? 0 : 1);
    if (beyond_order(now, m_) > small ||
        largest_modulus(rate(turn * z, true) - turn * coefficients(now)) > small) {
      throw std::invalid_argument(
          "the equations or the map are not axisymmetric, so their modes have no definite m; put "
          "the axis of symmetry along z");
    }
  }

 private:
  // A mode has all its harmonics at every radius.
  static BasicEvolution<> without_zones(BasicEvolution<> run) {
    const Mesh& mesh = run.run().mesh();
    if (mesh.has_zones()) run.engine_->control.move_to(mesh.without_zones());
    return run;
  }
  [[nodiscard]] Solution<double>& solution() const { return run_.run(); }
  static std::vector<long double> nodes(const BasicEvolution<>& run) {
    std::vector<long double> sites(run.radii());
    for (int i = 0; i < run.radii(); ++i) sites[i] = run.node(i);
    return sites;
  }

  [[nodiscard]] State state(const Coefficients& z) const {
    State y = domain().make_state();
    for (int k = 0; k < rows(); ++k) {
      double* cosine = &y(plane(k), domain().sphere.index(degree(k), std::abs(m_)), 0);
      double* sine = &y(plane(k), domain().sphere.index(degree(k), -std::abs(m_)), 0);
      for (int i = 0; i < z.cols(); ++i) {
        sine[i] = m_ > 0 ? -z(k, i).imag() : z(k, i).imag();
        cosine[i] = z(k, i).real();  // which is the same place if m = 0
      }
    }
    return y;
  }
  [[nodiscard]] Coefficients coefficients(const State& y) const {
    Coefficients z = zero();
    for (int k = 0; k < rows(); ++k) {
      const double* cosine = &y(plane(k), domain().sphere.index(degree(k), std::abs(m_)), 0);
      const double* sine = &y(plane(k), domain().sphere.index(degree(k), -std::abs(m_)), 0);
      for (int i = 0; i < z.cols(); ++i) {
        z(k, i) = {cosine[i], m_ > 0 ? -sine[i] : m_ < 0 ? sine[i] : 0};
      }
    }
    return z;
  }
  // The largest coefficient whose order is neither m nor -m.
  [[nodiscard]] double beyond_order(const State& y, int m) const {
    return largest_where(y, [&](int mode) { return std::abs(run_.order(mode)) != std::abs(m); });
  }
  [[nodiscard]] double largest_where(const State& y, const std::function<bool(int)>& counts) const {
    double largest = 0;
    for (int mode = 0; mode < run_.modes(); ++mode) {
      for (std::size_t plane = 0; plane < y.shape()[0] && counts(mode); ++plane) {
        largest = std::max(largest, largest_of(&y(plane, mode, 0), y.shape()[2]));
      }
    }
    return largest;
  }

  // The derivative at 0 of a function of one number. Linear equations with no source need one call.
  State derivative(const std::function<State(double)>& function) const {
    if (step_ == 0 && homogeneous_) return function(1);
    if (step_ == 0 || !has_background_) return difference(function, step_ > 0 ? step_ : 1);
    // The terms of a background cancel in its rate, and leave their round-off. Richardson's rule
    // allows longer steps, and so less of that.
    State fine = difference(function, 16 * step_), gap = difference(function, 32 * step_);
    add_scaled(gap, -1.0, fine, gap);
    add_scaled(fine, -1.0 / 3, gap, fine);
    return fine;
  }
  static State difference(const std::function<State(double)>& function, double step) {
    State sum = function(step);
    const State opposite = function(-step);
    for (std::size_t k = 0; k < sum.size(); ++k) {
      sum.data()[k] = (sum.data()[k] - opposite.data()[k]) / (2 * step);
    }
    return sum;
  }

  State rate(const State& change, bool joined, double t) {
    return derivative([&](double step) {
      State y = background_, result = background_;
      add_scaled(background_, step, change, y);
      joined ? run_.right_hand_side(t, y, result) : solution().rhs.unforced(y, result);
      return result;
    });
  }

  State reduced(const State& change, bool joined) {
    const std::ptrdiff_t size = std::ptrdiff_t{run_.modes()} * radial().stride();
    const auto add_planes = [&](Role role, double step, State& to) {
      for (const auto& [field, its_role, shape] : model().layout().variables) {
        if (its_role != role) continue;
        double* first = &to(shape.first, 0, 0);
        if (role == Role::P) std::fill_n(first, shape.planes * size, 0);
        add_scaled(first, step, &change(shape.first, 0, 0), first, shape.planes * size);
      }
    };
    return derivative([&](double step) {
      data_.values = background_;
      add_planes(Role::U, step, data_.values);
      data_.slopes = solution().rhs.differentiate(data_.values);
      if (joined) solution().rhs.boundaries.penalise(data_.values, at_edge_.data(), data_.slopes);
      add_planes(Role::P, step, data_.slopes);
      data_.reduce();
      return data_.values;
    });
  }

  void require_room(const BasicEvolution<>& other) const {
    const Domain<double>& to = other.domain();
    std::vector<double> parameters = to.model.analysis->parameters;
    parameters[inner_weight_parameter] = model().analysis->parameters[inner_weight_parameter];
    if (parameters != model().analysis->parameters ||
        to.layout().planes() != model().layout().planes()) {
      throw std::invalid_argument(
          "the mode is of another system or other parameters than the run; use the same ones");
    }
    if (std::abs(m_) > to.sphere.mmax() || to.mesh.edge() > domain().mesh.edge() * (1 + 1e-12L)) {
      throw std::invalid_argument(
          sentence("the mode has m = ", m_, " and ends at R = ", run_.inner_radius(),
                   "; give the run a grid that holds ", "this m, and reaches no further in"));
    }
  }

  BasicEvolution<> run_;
  int m_;
  State background_;
  Data<double> data_;
  std::vector<double> at_edge_;  // the background there, for each row of a state
  double step_ = 0;              // if the equations are linear
  bool is_spherical_ = true;
  bool has_background_ = largest_of(background_) > 0;
  bool homogeneous_ =
      !has_background_ && !model().has_source() && domain().mesh.inner != InnerBoundary::inflow;
};

}  // namespace scriplus::detail
