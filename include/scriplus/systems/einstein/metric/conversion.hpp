// From a user's Cartesian metric to a run's fields and first-order variables, at any one point.
#pragma once

#include "scriplus/systems/einstein/metric/cartesian.hpp"
#include "scriplus/systems/einstein/metric/nodes.hpp"
#include "scriplus/systems/einstein/metric/snapshot.hpp"

namespace scriplus::detail::metric {

using MetricFunction = std::function<einstein::CartesianMetric<>(Number, Number, Number, Number)>;

struct Sample {
  Site site;
  Number weight = 0;
  std::vector<FieldJet> fields;  // all real components of the system
  bool has_driver = false;
  initial_data::Perturbation<Number> from_flat{};
  std::array<Number, plane::count> background{};  // less flat space
};

// The metric has no null form at a point, which may be inside a horizon.
struct SignatureError : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

inline std::string place_of(const Site& site) {
  return sentence("R = ", site.R, ", theta = ", site.direction.theta,
                  ", phi = ", site.direction.phi);
}

// The fields that follow Einstein's stay as the run has them now, on whatever grid it goes to.
template <std::floating_point Real>
class MetricSampler {
 public:
  const std::vector<FieldEntry> fields;
  const std::vector<double> parameters;
  const Slice slice;

  MetricSampler(BasicEvolution<Real>& run, MetricFunction metric)
      : fields(ask(run, einstein_fields)),
        parameters(parameters_of(run)),
        slice(run, parameters),
        metric_(std::move(metric)),
        background_(formula_of(run, parameters, background)),
        variables_(formula_of(run, parameters, variables_from_jets)) {
    if (fields.size() > metric_fields.size()) before_.emplace(run, parameters);
  }

  // F1 is zero unless the metric brings it.
  [[nodiscard]] Sample sample(const Site& site) const {
    const std::array<Number, 3>& n = site.direction.axes[0];
    const einstein::CartesianMetric<> point =
        metric_(site.retarded + site.R, site.R * n[0], site.R * n[1], site.R * n[2]);
    check_entries(point, site);
    Sample result{site, slice.weight_at(site)[0],
                  before_ ? before_->fields(site) : std::vector<FieldJet>(plane::count),
                  point.driver.has_value()};
    const std::vector<FieldJet> base = as_jets(background_(site));
    for (int c = 0; c < 4; ++c) {
      result.from_flat = on_polar_basis(point, site, c);
      const auto u = initial_data::null_form(minkowski<Number>, result.from_flat);
      for (int k = 0; k < plane::count; ++k) {
        result.background[k] = base[k].value;
        result.fields[k].value = u[k].value.change - base[k].value;
        result.fields[k].d[c] = u[k].rate.change - base[k].d[c];
      }
    }
    check_signature(result);
    if (is_in_double(point)) drop_round_off(result);
    if (!point.driver) return result;
    FieldJet& driver = result.fields[plane::driver] = {(*point.driver)[0]};
    for (int c = 0; c < 4; ++c) {
      const Four<Number> v = polar_vector(site, c);
      driver.d[c] = std::inner_product(v.begin(), v.end(), point.driver->begin() + 1, Number(0));
    }
    return result;
  }

  // The planes of the state.
  [[nodiscard]] std::vector<Number> variables(const Sample& sample) const {
    return variables_(sample.site, sample.fields);
  }

 private:
  static std::vector<Expr> background(Scope& scope, CoordinateCalculus& calculus) {
    auto without_fields = without(ScopeAccess::system(scope).graph, on_fields);
    std::vector<Expr> jets;
    for (const Expr& function : from_flat(scope)) {
      jets.push_back(without_fields(function));
      for (int c = 0; c < 4; ++c) jets.push_back(calculus.along(c, without_fields(function)));
    }
    return jets;
  }

  // d_T, d_R or a vector of the dyad of the unit sphere, on T, x, y and z.
  static Four<Number> polar_vector(const Site& site, int c) {
    if (c == 0) return {1, 0, 0, 0};
    const std::array<Number, 3>& axis = site.direction.axes[c - 1];
    const Number length = c == 1 ? 1 : site.R;
    return {0, length * axis[0], length * axis[1], length * axis[2]};
  }

  // The rates are the derivatives along polar vector c, with which the basis turns.
  static initial_data::Perturbation<Number> on_polar_basis(const einstein::CartesianMetric<>& point,
                                                           const Site& site, int c) {
    using Moving = initial_data::Moving<Number>;
    const auto& axes = site.direction.axes;
    FourByFour<Moving> basis{}, half{}, result{};
    basis[0][0] = {1, 0};
    for (int k = 0; k < 3; ++k) {
      for (int i = 0; i < 3; ++i) {
        const Number turn = c < 2 ? 0 : k == 0 ? axes[c - 1][i] : k == c - 1 ? -axes[0][i] : 0;
        basis[k + 1][i + 1] = {axes[k][i], turn};
      }
    }
    const Four<Number> v = polar_vector(site, c);
    for (int a = 0; a < 4; ++a) {
      for (int b = 0; b < 4; ++b) {
        Moving h{point.g[a][b] - minkowski<Number>[a][b], 0};
        for (int d = 0; d < 4; ++d) h.rate += v[d] * point.dg[d][a][b];
        for (int k = 0; k < 4; ++k) half[a][k] = half[a][k] + h * basis[k][b];
      }
    }
    for (int j = 0; j < 4; ++j) {
      for (int k = j; k < 4; ++k) {
        for (int a = 0; a < 4; ++a) result[j][k] = result[j][k] + basis[j][a] * half[a][k];
      }
    }
    return result;
  }

  static bool is_in_double(const einstein::CartesianMetric<>& point) {
    return std::ranges::all_of(point.g | std::views::join,
                               [](Number x) { return x == static_cast<double>(x); });
  }

  // Where the metric is the background, its round-off would be all the signal that there is, and a
  // tolerance would try to resolve it.
  static void drop_round_off(Sample& sample) {
    constexpr Number round_off = 4 * std::numeric_limits<double>::epsilon();
    const auto is_round_off = [&](const FieldJet& u) {
      return std::max({std::abs(u.value), sample.weight * std::abs(u.d[0]),
                       sample.weight * std::abs(u.d[1]), std::abs(u.d[2]), std::abs(u.d[3])}) <=
             round_off;
    };
    const auto fields = std::span(sample.fields).first(plane::count);
    if (std::ranges::all_of(fields, is_round_off)) std::ranges::fill(fields, FieldJet{});
  }

  static void check_entries(const einstein::CartesianMetric<>& point, const Site& site) {
    const auto refuse = [&](const auto&... parts) {
      throw std::invalid_argument(sentence("at ", place_of(site), ", ", parts...));
    };
    for (int c = -1; c < 4; ++c) {
      const FourByFour<Number>& tensor = c < 0 ? point.g : point.dg[c];
      for (int k = 0; k < 16; ++k) {
        const Number x = tensor[k / 4][k % 4], mirror = tensor[k % 4][k / 4];
        if (!is_finite(x + mirror)) {
          refuse(c < 0 ? "g" : "dg",
                 " is not finite; the metric must be known on the whole grid, and further out for "
                 "its fall-off");
        }
        if (std::abs(x - mirror) <= 1e-10L + 1e-6L * std::abs(x)) continue;
        refuse(c < 0 ? "g[a][b]" : "dg[c][a][b]", " is not symmetric in a and b; give all its ",
               c < 0 ? "entries" : "entries, with the derivative's index c first");
      }
    }
    if (point.driver && !std::ranges::all_of(*point.driver, is_finite<Number>))
      refuse("the driver is not finite; leave it out if you have none");
  }

  static void check_signature(const Sample& sample) {
    const auto is_real = [](const FieldJet& u) { return is_finite(u.value); };
    if (sample.from_flat[1][1].value > -1 && std::ranges::all_of(sample.fields, is_real)) return;
    throw SignatureError(
        sentence("at ", place_of(sample.site),
                 ", the metric lacks a spacelike d_R, a Lorentzian plane of T and R, or spacelike "
                 "spheres; give it the signature (-, +, +, +), in coordinates that cross any "
                 "horizon as ingoing Kerr-Schild ones do"));
  }

  MetricFunction metric_;
  Formula background_, variables_;
  std::optional<Snapshot<Real>> before_;
};

// A sampler that also knows the gauge constraint, so the gauge may hold no prescribed field.
template <std::floating_point Real>
class Conversion : public MetricSampler<Real> {
 public:
  Conversion(BasicEvolution<Real>& run, MetricFunction metric)
      : MetricSampler<Real>(run, std::move(metric)),
        gauge_(formula_of(run, this->parameters, gauge)) {}

  [[nodiscard]] GaugeConstraint<Number> constraint(const Sample& sample) const {
    const std::vector<Number> v = gauge_(sample.site, sample.fields);
    return {{v[0], v[1], v[2], v[3]}, {1, v[4], v[5], v[6]}, v[7]};
  }

  // Corrects the rates of the lapse and the shift, and returns the largest change of any d_t U.
  static Number impose_gauge(Sample& sample, const GaugeConstraint<Number>& constraint) {
    const auto rates = constraint.cure(sample.from_flat, 1 / sample.site.R);
    Number largest = 0;
    for (int k = 0; k < plane::count; ++k) {
      for (int c = 0; c < 4; ++c) sample.fields[k].d[c] += rates[k] * constraint.dt[c];
      largest = std::max(largest, sample.weight * std::abs(rates[k]));
    }
    return largest;
  }

 private:
  static std::vector<Expr> gauge(Scope& scope, CoordinateCalculus& calculus) {
    const Height height(scope);
    const Four<Expr> dt = height.dt(scope.frame()), Z = gauge_from_jets(scope, calculus);
    return {Z[0],
            Z[1],
            Z[2],
            Z[3],
            -height.slope,
            -height.tilt[0],
            -height.tilt[1],
            scope.frame().dot(dt, dt)};
  }

  Formula gauge_;
};

}  // namespace scriplus::detail::metric
