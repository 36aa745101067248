// The part of the layer's gauge source that is a function of position. It keeps the exterior
// stationary if the host's gauge does, and joins the host's given source at the edge.
#pragma once

#include "scriplus/systems/einstein/layer/exterior.hpp"
#include "scriplus/systems/einstein/layer/gauge.hpp"
#include "scriplus/systems/einstein/metric/conversion.hpp"

namespace scriplus::detail::layer {

// Lengths are in units of the mass.
class FixedSource {
 public:
  using Number = metric::Number;
  using Array = xt::xtensor<double, 3>;

  [[gnu::cold]] FixedSource(BasicEvolution<double>& run, const Exterior& exterior,
                            einstein::HostGauge gauge, double edge)
      : exterior_(exterior),
        sampler_(run, [exterior](Number, Number x, Number y,
                                 Number z) { return exterior(x, y, z, true); }),
        constraint_(metric::formula_of(run, sampler_.parameters, constraint_without_it)),
        gauge_(std::move(gauge)),
        edge_(edge) {
    for (const Direction& direction : directions_of(run.collocation().sphere())) {
      for (const double Z : host_constraint(direction, edge))
        is_stationary_ = is_stationary_ && std::abs(Z) * edge < 1e-12;
    }
  }

  // Whether the exterior obeys the host's gauge on the sphere.
  [[nodiscard]] bool is_stationary() const { return is_stationary_; }
  [[nodiscard]] const metric::MetricSampler<double>& sampler() const { return sampler_; }

  // The rescaled coefficients of all the prescribed fields. Those of the last grid are kept.
  [[gnu::cold]] const Planes<double>& on(const Domain<double>& domain) const {
    if (domain.mesh == mesh_) return planes_;
    const Collocation<double> grid(domain.sphere, domain.radial);
    const auto [H, slope] = sample(grid);
    const auto part = [&](const Array& all, int first, int spin) {
      return grid.coefficients(spin, metric::planes_from(all, first, spin + 1));
    };
    const Array along = part(H, 2, 1), gradient = grid.eth(0, part(H, 1, 0));
    Array mixed = part(slope, 2, 1);
    for (std::size_t k = 0; k < mixed.size(); ++k) mixed.data()[k] += gradient.data()[k];

    planes_ = domain.given.prescribed, mesh_ = domain.mesh;
    const auto put = [&]<class F>(F, const Array& coefficients) {
      const auto& all = domain.model.analysis->system.prescribed;
      const PrescribedEntry& field = all[find_name(all, F::name)];
      for (int i = 0; i < grid.radii(); ++i) {
        const auto R = static_cast<double>(domain.model.chart.radius(grid.radial().node(i)));
        for (int row = 0; row < field.components() * grid.modes(); ++row) {
          planes_(field.first + row / grid.modes(), row % grid.modes(), i) =
              std::pow(R, F::falloff) * coefficients(row / grid.modes(), row % grid.modes(), i);
        }
      }
    };
    put(H_T, part(H, 0, 0)), put(H_R, part(H, 1, 0)), put(H_A, along);
    put(H_TR, part(slope, 0, 0)), put(H_RR, part(slope, 1, 0));
    put(H_TA, grid.eth(0, part(H, 0, 0))), put(H_RA, mixed);
    put(H_AB, grid.eth(1, along)), put(H_AA, grid.ethbar(1, along));
    return planes_;
  }

 private:
  static constexpr int depths = 4;

  // On dT, dR and the dyad.
  static std::vector<Expr> constraint_without_it(Scope& scope,
                                                 metric::CoordinateCalculus& calculus) {
    Four<Expr> Z = metric::gauge_from_jets(scope, calculus);
    for (Expr& part : Z)
      part = without(ScopeAccess::system(scope).graph, detail::on(Sort::prescribed))(part);
    const Frame& frame = scope.frame();
    return {Frame::contract(frame.d_T(), Z), Frame::contract(frame.d_R(), Z),
            Frame::contract(frame.d_angle(0), Z), Frame::contract(frame.d_angle(1), Z)};
  }

  static Four<Number> polar(const Four<double>& H, const Direction& direction, Number R) {
    Four<Number> result{H[0]};
    for (int k = 0; k < 9; ++k)
      result[1 + k / 3] += (k < 3 ? 1 : R) * direction.axes[k / 3][k % 3] * H[1 + k % 3];
    return result;
  }

  // Of the exterior, continued into the host's own region.
  [[nodiscard]] Four<double> host_constraint(const Direction& direction, double R) const {
    const Vector x = position(direction, R);
    return gauge_constraint(variables_of(rounded<double>(exterior_(x[0], x[1], x[2], false))), R,
                            given_source(gauge_, x), gauge_.damped);
  }

  // What the exterior leaves of the host's gauge is continued outwards as a cubic in 1 / R. So the
  // source is smooth at the edge, and the host's function is never asked beyond it.
  struct Ray {
    std::array<Four<double>, depths> inside{};
    LagrangeBasis cubic{{1, 1.01L, 1.02L, 1.03L}};
  };
  [[nodiscard]] Ray ray(const Direction& direction) const {
    Ray result;
    for (int k = 0; k < depths && !is_stationary_; ++k)
      result.inside[k] = host_constraint(direction, edge_ / (1 + 0.01 * k));
    return result;
  }

  [[nodiscard]] Four<Number> value(const metric::Site& site, const Ray& ray) const {
    if (site.R < edge_)
      return polar(given_source(gauge_, position(site.direction, site.R)), site.direction, site.R);
    Four<double> left{};
    for (int k = 0; const Number weight : ray.cubic.values(edge_ / site.R)) {
      for (int a = 0; a < 4; ++a)
        left[a] += static_cast<double>(host_share(edge_ / site.R) * weight) * ray.inside[k][a];
      ++k;
    }
    Four<Number> H = polar(left, site.direction, site.R);
    for (int a = 0; const Number Z : constraint_(site, sampler_.sample(site).fields)) H[a++] -= Z;
    return H;
  }

  // H_a and d_R H_a at the nodes. A spectral derivative would spoil their fall-off by its error.
  [[nodiscard, gnu::cold]] std::array<Array, 2> sample(const Collocation<double>& grid) const {
    Array H = grid.zero_values(4), slope = H;
    for (int point = 0; const Direction& direction : directions_of(grid.sphere())) {
      const Ray along = ray(direction);
      for (int i = 0; i < grid.radii(); ++i) {
        metric::Site site = sampler_.slice.at(grid.radial().node(i), direction);
        const Number R = site.R, step = std::min(R / 1000, std::abs(R - edge_) / 3);
        std::array<Four<Number>, 5> near{};
        for (int k = 0; k < 5; ++k) site.R = R + (k - 2) * step, near[k] = value(site, along);
        for (int a = 0; a < 4; ++a) {
          H(a, point, i) = static_cast<double>(near[2][a]);
          slope(a, point, i) = static_cast<double>(
              (8 * (near[3][a] - near[1][a]) - (near[4][a] - near[0][a])) / (12 * step));
        }
      }
      ++point;
    }
    return {H, slope};
  }

  Exterior exterior_;
  metric::MetricSampler<double> sampler_;
  metric::Formula constraint_;
  einstein::HostGauge gauge_;
  double edge_;
  bool is_stationary_ = true;
  mutable Mesh mesh_;
  mutable Planes<double> planes_;
};

// One of its fields, as a run asks for it. Without a source it is zero.
class FixedPrescription final : public Prescription<double> {
 public:
  FixedPrescription(std::shared_ptr<const FixedSource> source, const PrescribedEntry& field)
      : source_(std::move(source)), first_(field.first), planes_(field.components()) {}

  [[nodiscard]] std::unique_ptr<Supply<double>> on(Domain<double>& domain) const override {
    Planes<double>& all = domain.given.prescribed;
    std::vector<double> rows(planes_ * all.shape()[1] * all.shape()[2]);
    if (source_) std::copy_n(&source_->on(domain)(first_, 0, 0), rows.size(), rows.begin());
    return std::make_unique<Constant>(std::move(rows), &all(first_, 0, 0));
  }

 private:
  // It is as smooth as the fields, and falls off by construction.
  class Constant final : public Supply<double> {
   public:
    Constant(std::vector<double> rows, double* to) : rows_(std::move(rows)), to_(to) {}
    void fill(double) override { std::ranges::copy(rows_, to_); }
    Content inspect(double) override { return {}; }
    double misfit(double) override { return 0; }

   private:
    std::vector<double> rows_;
    double* to_;
  };

  std::shared_ptr<const FixedSource> source_;
  int first_, planes_;
};

inline void prescribe(BasicEvolution<double>& run,
                      const std::shared_ptr<const FixedSource>& source) {
  Engine<double>& engine = RunAccess::engine(run);
  for (int k = 0; const PrescribedEntry& field : engine.model.analysis->system.prescribed)
    engine.control.prescribe(k++, std::make_shared<FixedPrescription>(source, field));
}

}  // namespace scriplus::detail::layer
