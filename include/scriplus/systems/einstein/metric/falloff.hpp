// Whether a metric suits scri, from its values on spheres beyond the grid.
#pragma once

#include <iomanip>

#include "scriplus/systems/einstein/metric/conversion.hpp"

namespace scriplus::detail::metric {

// Below this size, a rescaled field may be the round-off of a metric that was computed in double.
inline constexpr Number noise_floor = 1e-9L;

// The metric along rays, on spheres whose x halves from one to the next.
template <std::floating_point Real>
class FarField {
 public:
  static constexpr int spheres = 6;
  using Sequence = std::array<Number, spheres>;
  using Ray = std::array<Sample, spheres>;
  struct Limit {
    Number value;
    Number doubt;  // how much the inner and the outer spheres disagree on it
  };

  std::vector<Ray> rays;

  FarField(const Conversion<Real>& conversion, const std::vector<Direction>& directions,
           Number outermost_node)
      : rays(directions.size()), conversion_(conversion) {
    std::vector<Number> x{std::min(conversion.slice.at_radius(2000, {}).x, outermost_node / 4)};
    while (x.size() < spheres) x.push_back(x.back() / 2);
    all_ = LagrangeBasis(x).values(0);
    inner_ = LagrangeBasis({x.begin(), x.end() - 1}).values(0);
    outer_ = LagrangeBasis({x.begin() + 1, x.end()}).values(0);
    for (std::size_t d = 0; d < directions.size(); ++d) {
      for (int k = 0; k < spheres; ++k)
        rays[d][k] = conversion.sample(conversion.slice.at(x[k], directions[d]));
    }
  }

  template <std::invocable<const Sample&> Function>
  static Sequence along(const Ray& ray, Function function) {
    Sequence values;
    std::ranges::transform(ray, values.begin(), function);
    return values;
  }

  [[nodiscard]] Limit limit(const Sequence& values) const {
    const auto sum = [&](const std::vector<Number>& weights, int first) {
      return std::inner_product(weights.begin(), weights.end(), values.begin() + first, Number(0));
    };
    return {sum(all_, 0), std::abs(sum(inner_, 0) - sum(outer_, 1))};
  }

  // The limit of W F1 with which Z_psib falls off as it must.
  [[nodiscard]] Limit driver(const Ray& ray) const {
    const auto over_weight = [&](Sample sample) -> Number {
      sample.fields[plane::driver] = {};
      const Number without = conversion_.constraint(sample).Z[1];
      sample.fields[plane::driver] = {1 / sample.weight};
      const Number change = conversion_.constraint(sample).Z[1] - without;
      return change == 0 ? 0 : -without / (change * sample.weight);
    };
    const Sequence values = along(ray, over_weight);
    return {limit(next_order(ray, values)).value, ray.back().weight * limit(values).doubt};
  }

  // A condition that is broken by `amount`, which has the units of a rescaled field.
  struct Fault {
    Number amount;
    bool has_limit;
    std::string text;
  };
  using Judge = std::function<void(const Fault&)>;

  // Each field and its rate must have a term in 1 / R at most, and some may not have that.
  void check_fields(const Judge& judge) const {
    const auto fields = conversion_.fields | std::views::take(metric_fields.size());
    const auto check = [&](const FieldEntry& field, bool rate, bool vanishes,
                           const std::string& cure) {
      const Measure found = measure(field.components(), [&](const Ray& ray, int c) {
        return along(ray, [&](const Sample& s) {
          const FieldJet& u = s.fields[field.first + c];
          return s.weight * (rate ? u.d[0] : u.value);
        });
      });
      judge({vanishes ? found.limit : found.doubt, vanishes,
             sentence("in this metric ", rate ? "the time derivative of " : "", "field ",
                      field.name.view(), " falls off like ", power(found.growth - 1),
                      ", but must fall off like R^", vanishes ? -2 : -1, cure)});
    };
    const std::string no_limit =
        ", and R times it must have a limit at scri; use coordinates in which the metric tends to "
        "Minkowski's along outgoing light, with no logarithm and with waves that depend on the "
        "retarded time of the run's slices";
    for (const FieldEntry& field : fields) check(field, false, false, no_limit);
    for (const FieldEntry& field : fields) {
      if (field.vanishing) check(field, false, true, cure_of_light_speed());
    }
    for (const FieldEntry& field : fields) {
      check(field, true, false, no_limit);
      if (field.kind != Kind::ugly || field.ordinary) continue;
      check(field, true, true,
            ", since an ugly field does not radiate; use coordinates in which waves are transverse "
            "and traceless far away");
    }
  }

  // Imposing the gauge adds R^2 Z_psi to the rate of E, R^2 Z_psib to that of C-, and R Z_A to that
  // of C-_A.
  void check_gauge(const Judge& judge) const {
    for (const auto& [name, first, count] : {std::tuple{"E", 0, 1}, {"C-", 1, 1}, {"C-_A", 2, 2}}) {
      const auto scaled = [&, first = first](const Ray& ray, int c) {
        return along(ray, [&](const Sample& s) {
          return (first < 2 ? s.weight : 1) * conversion_.constraint(s).Z[first + c];
        });
      };
      const Measure leading = measure(count, scaled);
      const Measure next =
          measure(count, [&](const Ray& ray, int c) { return next_order(ray, scaled(ray, c)); });
      judge({std::max(leading.limit, next.limit), true,
             sentence("the gauge needs a time derivative of field ", name, " that falls off like ",
                      power(leading.growth + 1),
                      ", but it must fall off like R^-1; check dg, and use coordinates in which x, "
                      "y and z are harmonic far away, up to terms in 1 / R^3",
                      rays[0][0].has_driver && first == 1 ? ", or leave out the driver" : "")});
    }
  }

  // The largest of R C+_A / Rc and Rc - R at scri. Unless they vanish, the frame is not Bondi's.
  [[nodiscard]] Number frame_error() const {
    const auto rescaled = [](const Ray& ray, int c) {
      const int k = c < 2 ? plane::c_plus_a + c : plane::radius;
      return along(ray, [k](const Sample& s) { return s.weight * s.fields[k].value; });
    };
    return measure(3, rescaled).limit;
  }

 private:
  // The largest over all rays, and the power of R with which the largest value grows.
  struct Measure {
    Number limit = 0, doubt = 0, growth = 0;
  };

  template <std::invocable<const Ray&, int> Function>
  [[nodiscard]] Measure measure(int components, Function sequence) const {
    Measure result;
    Number before = 0, last = 0;
    for (const Ray& ray : rays) {
      for (int c = 0; c < components; ++c) {
        const Sequence values = sequence(ray, c);
        const auto [value, doubt] = limit(values);
        result.limit = std::max(result.limit, std::abs(value));
        result.doubt = std::max(result.doubt, doubt);
        before = std::max(before, std::abs(values[spheres - 2]));
        last = std::max(last, std::abs(values.back()));
      }
    }
    if (before > 0 && last > 0) {
      result.growth =
          std::log(last / before) / std::log(rays[0].back().site.R / rays[0][spheres - 2].site.R);
    }
    return result;
  }

  // W times the difference from the limit.
  [[nodiscard]] Sequence next_order(const Ray& ray, Sequence values) const {
    const Number at_scri = limit(values).value;
    for (int k = 0; k < spheres; ++k) values[k] = ray[k].weight * (values[k] - at_scri);
    return values;
  }

  static std::string power(Number exponent) {
    return sentence("R^", std::round(100 * exponent) / 100 + 0);
  }

  // Far away C+ is 1 - a / R and C- is -1 + b / R, where a + b is four times the mass of a metric
  // at rest. A term in log R in the time moves a part of that from one to the other.
  [[nodiscard]] std::string cure_of_light_speed() const {
    const auto term = [&](const Ray& ray, int k, bool of_background) {
      return limit(along(ray,
                         [=](const Sample& s) {
                           return s.weight *
                                  (s.background[k] + (of_background ? 0 : s.fields[k].value));
                         }))
          .value;
    };
    Number least = HUGE_VALL, most = -HUGE_VALL;
    for (const Ray& ray : rays) {
      const Number a = -term(ray, plane::c_plus, false);
      least = std::min(least, a), most = std::max(most, a);
    }
    const Number needed = -term(rays[0], plane::c_plus, true), shift = needed - least;
    const Number mass = (least + term(rays[0], plane::c_minus, false)) / 4;
    const auto shown = [](Number x) { return std::round(1e8L * x) / 1e8L + 0; };
    const std::string speed = sentence(": the slices need outgoing light of speed 1 - ",
                                       shown(needed), " / R, and in place of that number it has ");
    if (most - least > std::abs(shift) / 100) {
      return sentence(speed, "one that varies with direction from ", least, " to ", most,
                      ", as for a hole that moves; go to the metric's rest frame");
    }
    const std::string new_time = sentence(std::setprecision(9), "take T ", shift < 0 ? "- " : "+ ",
                                          shown(std::abs(shift)), " log R as the time");
    if (std::abs(4 * mass - needed) < std::abs(shift) / 100) {
      return sentence(speed, shown(least),
                      ", as in Schwarzschild's, isotropic or harmonic coordinates, where the "
                      "slices expect ingoing Kerr-Schild ones; ",
                      new_time);
    }
    return sentence(std::setprecision(9), speed, shown(least), ". The metric's mass is ",
                    shown(mass), " and the slices are for a mass of ", shown(needed / 4),
                    "; rescale the metric, or set the parameter \"mass\" if the system has it, or ",
                    new_time);
  }

  const Conversion<Real>& conversion_;
  std::vector<Number> all_, inner_, outer_;  // the weights of the value at scri
};

}  // namespace scriplus::detail::metric
