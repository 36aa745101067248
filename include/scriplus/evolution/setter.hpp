// Puts a user's data into a run, after looking at what the grid cannot see of them.
#pragma once

#include "scriplus/evolution/control.hpp"
#include "scriplus/evolution/inspection.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Setter {
 public:
  Setter(Setup<Real>& setup, Control<Real>& control, Warnings& warnings, double tolerance)
      : setup_(setup),
        model_(setup.model),
        control_(control),
        warnings_(warnings),
        tolerance_(static_cast<Real>(tolerance)) {}

  [[gnu::cold]] void set(int f, const Profile& given) {
    const Inspection::Missing missing = Inspection(model_, f, given).missing(nodes(), run().time);
    const Profile profile =
        missing.rate ? Inspection(model_, f, given).completed({.rate = true}) : given;
    const Inspection inspection(model_, f, profile);
    bool checked = false;
    control_.resolve(
        [&] {
          const Real negligible =
              std::max(round_off, std::min(Real(1e-9), tolerance_ > 0 ? tolerance_ / 10 : 1));
          const Sampler<Real> sampler =
              inspection.sample(run().mesh(), nodes(), run().time, negligible);
          if (!std::exchange(checked, true)) check_conditions(f, inspection, sampler.size());
          make_room(sampler, sampler.size());
          put(f, sampler, missing.slope);
        },
        false);
  }

  // U and d_t U of all real components, as harmonic coefficients at the nodes.
  [[gnu::cold]] void set_modes(const xt::xtensor<Real, 3>& U, const xt::xtensor<Real, 3>& U_t) {
    const Domain<Real>& domain = run().domain;
    const auto& owner = model_.analysis->system.owner;
    const auto size = [](int n) { return static_cast<std::size_t>(n); };
    const std::array expected{size(owner.size()), size(domain.sphere.modes()),
                              size(domain.radial.size())};
    if (U.shape() != expected || U_t.shape() != expected) {
      throw std::invalid_argument(sentence("the data must have the shape (", expected[0], ", ",
                                           expected[1], ", ", expected[2],
                                           "): components, modes and radii"));
    }
    edit_data([&](Data<Real>& data) {
      const auto put = [&](const xt::xtensor<Real, 3>& from, Planes<Real>& to, Role role) {
        for (int c = 0; c < owner.size(); ++c) {
          const FieldEntry& field = model_.field(owner[c]);
          if (role != Role::U && field.ordinary) continue;
          for (int mode = 0; mode < domain.sphere.modes(); ++mode) {
            std::copy_n(&from(c, mode, 0) + domain.slab.own().begin, domain.slab.columns(),
                        &to(shape(owner[c], role).first + c - field.first, mode, 0));
          }
        }
      };
      put(U, data.values, Role::U);
      data.slopes = run().rhs.differentiate(data.values);
      put(U_t, data.slopes, Role::P);
    });
    control_.take_new_data();
  }

  // After data that a solver has made from sources with these harmonics alone. It clears what their
  // symmetry forbids, unless that is more than the solver's round-off and aliasing can be.
  [[gnu::cold]] void symmetrise(const Occupation& sources) {
    Planes<Real> symmetric = run().state, change = symmetric;
    impose(run().symmetry_of(sources), symmetric);
    add_scaled(change, Real(-1), symmetric, change);
    const auto size = [&](const Planes<Real>& y) {
      return run().domain.slab.largest(largest_of(y));
    };
    if (const Real bound = Real(1e-5) * size(symmetric); size(change) <= bound)
      run().state = symmetric;
  }

  // What is to enter is looked at for the time in which light crosses the grid so often.
  [[gnu::cold]] void set_inflow(int f, Profile profile) {
    constexpr int crossings = 16, looks = 3 * crossings;
    if (run().mesh().inner != InnerBoundary::inflow) {
      throw std::invalid_argument(
          "nothing enters through this inner boundary, so it takes no data");
    }
    const std::vector edge{run().mesh().edge()};
    const long double span = crossings * crossing_time(model_, run().mesh());
    std::optional<Sampler<Real>> largest;
    Inspection::Missing missing;
    try {
      for (int k = 0; k <= looks; ++k) {
        const long double time = run().time + span * k / looks;
        const Inspection inspection(model_, f, profile);
        Sampler<Real> sampler =
            inspection.sample(run().mesh(), edge, time, std::max(round_off, Real(1e-7)));
        if (largest && sampler.size() <= largest->size()) continue;
        largest.emplace(std::move(sampler));
        missing = inspection.missing(edge, time);
      }
    } catch (
        const std::exception&) {  // It need not be known so far ahead. A step reports the rest.
    }
    InflowProfile entering{f, profile, 0, true, 0};
    if (missing.slope || missing.rate)
      entering.profile = Inspection(model_, f, profile).completed(missing);
    if (largest) {
      entering.content = make_room(*largest, largest->size());
      entering.lmax = largest->sphere.lmax(), entering.axisymmetric = largest->sphere.mmax() == 0;
    }
    std::erase_if(setup_.inflow, [f](const InflowProfile& old) { return old.field == f; });
    setup_.inflow.push_back(std::move(entering));
    control_.renew_inflow(f, largest ? largest->size() : 0);
  }

 private:
  static constexpr Real round_off = 1000 * std::numeric_limits<Real>::epsilon();

  [[nodiscard]] Solution<Real>& run() const { return *control_.run; }
  [[nodiscard]] const Shape& shape(int f, Role role) const {
    return model_.layout().shape(f, role);
  }
  [[nodiscard]] std::vector<long double> nodes() const {
    return run().domain.sites({0, run().domain.radial.size()});
  }

  [[gnu::cold]] void check_conditions(int f, const Inspection& inspection, Real size) {
    const Domain<Real>& domain = run().domain;
    const int h = model_.field(f).logarithm;
    inspection.check_scri(
        run().time, size,
        h < 0 ? Modes<Real>(0, 0) : domain.modes(run().state, shape(h, Role::U), domain.to_scri()));
    if (domain.mesh.inner != InnerBoundary::automatic) return;
    inspection.check_origin(run().time, size, model_.chart.radius(nodes().back()));
  }

  // Raises lmax if the run may, and warns of what is still lost. Returns the highest degree that
  // matters.
  [[gnu::cold]] int make_room(const Sampler<Real>& sampler, Real size) {
    Mesh mesh = run().mesh();
    const Real negligible =
        std::max(round_off, tolerance_ > 0 ? tolerance_ / 10 : Real(1e-6)) * size;
    int highest = 0;
    while (sampler.beyond(highest, highest) > negligible) ++highest;
    control_.degrees.note_data(highest);
    if (control_.freedom.lmax && highest > mesh.lmax) {
      mesh.lmax = highest;
      control_.move_to(mesh);
    }
    const Real lost = sampler.beyond(mesh.lmax, mesh.axisymmetric ? 0 : mesh.lmax);
    if (lost <= negligible) return highest;
    control_.count_loss(lost / size);
    const std::string name(sampler.field().name.view());
    const bool needs_m = mesh.axisymmetric && sampler.beyond(highest, 0) > negligible;
    warnings_.add(
        "harmonics of " + name,
        sentence("the data of field ", name, " hold harmonics that the grid lacks, and ",
                 lost / size, " of them is lost; they need ",
                 needs_m ? "a grid that is not axisymmetric, and " : "", "lmax = ", highest));
    return highest;
  }

  [[gnu::cold]] void put(int f, const Sampler<Real>& sampler, bool slope_on_grid) {
    const Planes<Real> before = run().state;
    edit_data([&](Data<Real>& data) {
      data.take(f, sampler, run().domain.slab.own().begin);
      if (setup_.uses_symmetry) clear_round_off(f, data);
      const Shape& U = shape(f, Role::U);
      if (slope_on_grid) copy(run().rhs.differentiate(data.values), U, data.slopes, U);
      if (model_.field(f).logarithm >= 0) subtract_logarithm(f, data);
    });
    // On a fixed background the other fields' variables need not change at all.
    if (setup_.dynamic) return;
    for (const Variable& variable : model_.layout().variables) {
      if (variable.field != f) copy(before, variable.shape, run().state, variable.shape);
    }
  }

  // Symmetries are found from exact zeros, which the transform of a profile does not leave.
  [[gnu::cold]] void clear_round_off(int f, Data<Real>& data) const {
    const Shape& U = shape(f, Role::U);
    const Slab<Real>& slab = run().domain.slab;
    const std::ptrdiff_t stride = slab.stride();
    Real* const values = &data.values(U.first, 0, 0);
    Real* const rates =
        model_.field(f).ordinary ? values : &data.slopes(shape(f, Role::P).first, 0, 0);
    const int rows = U.planes * run().domain.sphere.modes();
    std::vector<float> matters(rows, 1);
    for (const int row : rows_of_round_off(values, rates, rows, stride)) matters[row] = 0;
    slab.sum(matters.data(), matters.size());
    for (int row = 0; row < rows; ++row) {
      if (matters[row] > 0) continue;
      for (Real* plane : {values, &data.slopes(U.first, 0, 0), rates}) {
        std::fill_n(plane + row * stride, stride, 0);
      }
    }
  }
  // Clears what a pass over the whole sphere leaves, by round-off and aliasing, where a symmetry of
  // its input forbids anything.
  [[gnu::cold]] void impose(const Symmetry& symmetry, Planes<Real>& array) const {
    for (const Variable& variable : model_.layout().variables) {
      for_each_forbidden(symmetry, run().domain.sphere, variable.shape, array,
                         [](std::span<Real> row) { std::ranges::fill(row, 0); });
    }
  }
  [[nodiscard, gnu::cold]] Symmetry symmetry_of(const Data<Real>& data) const {
    const Sphere<Real>& sphere = run().domain.sphere;
    Occupation found;
    for (int f = 0; f < model_.fields(); ++f) {
      occupy(found, sphere, data.values, shape(f, Role::U));
      occupy(found, sphere, data.slopes, shape(f, Role::U));
      if (!model_.field(f).ordinary) occupy(found, sphere, data.slopes, shape(f, Role::P));
    }
    return run().symmetry_of(found);
  }

  // The present U and its derivatives, as data that `change` edits before they are reduced again.
  [[gnu::cold]] void edit_data(const std::function<void(Data<Real>&)>& change) {
    Data<Real> data(run().domain, run().domain.sites(run().domain.slab.own()));
    data.values = run().state;
    Planes<Real> rate = run().domain.make_state();
    run().set_clock(run().time);
    run().rhs.unforced(run().state, rate);
    impose(run().symmetry(), rate);
    data.slopes = run().rhs.differentiate(run().state);
    for (int f = 0; f < model_.fields(); ++f) {
      if (!model_.field(f).ordinary) copy(rate, shape(f, Role::U), data.slopes, shape(f, Role::P));
    }
    change(data);
    const Symmetry symmetry = symmetry_of(data);
    data.reduce();
    if (run().domain.slab.anywhere(!all_finite(data.values))) {
      throw std::invalid_argument("the data, or the metric that they make, are not finite");
    }
    impose(symmetry, data.values);
    if (const auto why = run().monitors.objection(data.values)) throw std::invalid_argument(*why);
    std::swap(run().state, data.values);
  }

  static void copy(const Planes<Real>& from, const Shape& source, Planes<Real>& to,
                   const Shape& target) {
    std::copy_n(&from(source.first, 0, 0), source.planes * from.shape()[1] * from.shape()[2],
                &to(target.first, 0, 0));
  }

  [[gnu::cold]] void subtract_logarithm(int f, Data<Real>& data) {
    const Domain<Real>& domain = run().domain;
    Traced& system = model_.analysis->system;
    const Expr L = subtracted_logarithm(system, domain.reduction().W);
    WideEvaluator logarithm(system.graph, std::array{L, partial(system.graph, {Sort::radius})(L) /
                                                            domain.reduction().dx_dr});
    const int h = domain.field(f).logarithm;
    const Interval own = domain.slab.own();
    for (int i = own.begin; i < own.end; ++i) {
      const auto& values =
          logarithm(at(model_.chart.place(domain.radial.node(i)), model_.analysis->parameters));
      const auto value = static_cast<Real>(values[0]);
      const auto slope = static_cast<Real>(domain.radial.node(i) == 0 ? 0 : values[1]);
      for (int k = 0; k < domain.field(f).components() * domain.sphere.modes(); ++k) {
        const auto entry = [&](Planes<Real>& array, int field, Role role) -> Real& {
          return array(shape(field, role).first + k / domain.sphere.modes(),
                       k % domain.sphere.modes(), i - own.begin);
        };
        entry(data.values, f, Role::U) -= value * entry(data.values, h, Role::U);
        entry(data.slopes, f, Role::U) -=
            value * entry(data.slopes, h, Role::U) + slope * entry(data.values, h, Role::U);
        entry(data.slopes, f, Role::P) -= value * entry(data.slopes, h, Role::P);
      }
    }
  }

  Setup<Real>& setup_;
  Model& model_;
  Control<Real>& control_;
  Warnings& warnings_;
  Real tolerance_;
};

}  // namespace scriplus::detail
