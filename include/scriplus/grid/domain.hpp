// A model on one mesh, with its nodes placed. Its arrays have the columns of its slab.
#pragma once

#include "scriplus/grid/grid_function.hpp"
#include "scriplus/grid/mesh.hpp"
#include "scriplus/grid/modes.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Domain {
 public:
  Model& model;
  const Mesh mesh;
  Sphere<Real> sphere;
  Radial<Real> radial;
  Slab<Real> slab;
  Given<Real> given;
  Context<Real> context;

  // With a sector, its arrays hold only what that does; see grid/folding.hpp.
  [[gnu::cold]] Domain(Model& model, Mesh chosen, int threads,
                       const std::optional<Sector>& sector = {},
                       std::shared_ptr<Division<Real>> division = {})
      : model(model),
        mesh(std::move(chosen)),
        sphere(sector ? Sphere<Real>(mesh.lmax, mesh.axisymmetric, *sector)
                      : Sphere<Real>(mesh.lmax, mesh.axisymmetric)),
        radial(mesh.cells),
        slab(radial, std::move(division)),
        given{0, zero_planes<Real>(model.layout().prescribed(), sphere.modes(), slab.columns())},
        context{*model.analysis, model.chart, sphere, threads, given, &slab},
        to_scri_(radial.trace(0, End::lower)) {}
  Domain(const Domain&) = delete;
  Domain& operator=(const Domain&) = delete;

  [[nodiscard]] Reduction& reduction() const { return model.reduction(); }
  [[nodiscard]] const Layout& layout() const { return model.layout(); }
  [[nodiscard]] const FieldEntry& field(int f) const { return model.field(f); }
  [[nodiscard]] Planes<Real> make_state() const {
    return zero_planes<Real>(layout().planes(), sphere.modes(), slab.columns());
  }

  // The x of some nodes.
  [[nodiscard]] std::vector<long double> sites(Interval nodes) const {
    std::vector<long double> found;
    for (int i = nodes.begin; i < nodes.end; ++i) found.push_back(radial.node(i));
    return found;
  }

  [[nodiscard]] Real theta(int point) const { return sphere.theta(point / sphere.longitudes()); }
  [[nodiscard]] Real phi(int point) const { return sphere.phi(point % sphere.longitudes()); }
  [[nodiscard]] Real solid_angle(int point) const {
    return sphere.weight(point / sphere.longitudes());
  }
  [[gnu::cold]] std::string describe_place(long double x, int point) const {
    return sentence("R = ", model.chart.radius(x), ", theta = ", theta(point),
                    ", phi = ", phi(point));
  }

  static Real contract(std::span<const Real> weights, const Real* row) {
    // Four sums, since each addition waits for the one before. Their order suits any vector width.
    Real sums[4]{};
    std::size_t i = 0;
    for (; i + 4 <= weights.size(); i += 4) {
      for (int k = 0; k < 4; ++k) sums[k] += weights[i + k] * row[i + k];
    }
    for (; i < weights.size(); ++i) sums[0] += weights[i] * row[i];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
  // This rank's part of a sum over the nodes from `first` on.
  [[nodiscard]] Real own_part(std::span<const Real> weights, int first, const Real* row) const {
    const Interval held = slab.own() & Interval{first, first + static_cast<int>(weights.size())};
    if (held.size() == 0) return 0;
    return contract(weights.subspan(held.begin - first, held.size()),
                    row + (held.begin - slab.own().begin));
  }
  // Appends that part for each row of some planes. It is for the caller to sum over the ranks.
  void add_own_parts(const Planes<Real>& array, const Shape& shape, std::span<const Real> weights,
                     int first, std::vector<Real>& parts) const {
    const std::size_t rows = array.shape()[1], stride = array.shape()[2];
    for (std::size_t k = shape.first * rows; k < (shape.first + shape.planes) * rows; ++k) {
      parts.push_back(own_part(weights, first, array.data() + k * stride));
    }
  }
  // The whole sums of those rows.
  [[nodiscard]] std::vector<Real> contracted(const Planes<Real>& array, const Shape& shape,
                                             std::span<const Real> weights, int first = 0) const {
    std::vector<Real> sums;
    sums.reserve(shape.planes * array.shape()[1]);
    add_own_parts(array, shape, weights, first, sums);
    slab.sum(sums.data(), sums.size());
    return sums;
  }
  static Real sum_of_squares(std::span<const Real> values) {
    Real sum = 0;
    for (const Real value : values) sum += value * value;
    return sum;
  }
  [[nodiscard]] const std::vector<Real>& to_scri() const { return to_scri_; }

  // One field of an array of coefficients, at the radius to which the weights interpolate.
  [[nodiscard]] Modes<Real> modes(const Planes<Real>& array, const Shape& shape,
                                  const std::vector<Real>& weights) const {
    Modes<Real> result(shape.spin, sphere.lmax());
    const std::vector<Real> rows = contracted(array, shape, weights);
    for (int mode = 0; mode < sphere.modes(); ++mode) {
      const auto part = [&](int c) { return rows[c * sphere.modes() + mode]; };
      result(sphere.degree(mode), sphere.order(mode)) = {part(0), shape.planes == 2 ? part(1) : 0};
    }
    return result;
  }

  // The integral over scri of the square of a variable.
  [[nodiscard]] Real power_at_scri(const Planes<Real>& array, const Shape& shape) const {
    if (!slab.is_whole()) return sum_of_squares(contracted(array, shape, to_scri_));
    Real sum = 0;
    const Real* row = &array(shape.first, 0, 0);
    for (int k = 0; k < shape.planes * sphere.modes(); ++k, row += radial.stride()) {
      const Real value = contract(to_scri_, row);
      sum += value * value;
    }
    return sum;
  }

 private:
  std::vector<Real> to_scri_;
};

}  // namespace scriplus::detail
