// A user's callback for a prescribed field, as rescaled harmonic coefficients on a set of spheres.
#pragma once

#include "scriplus/evolution/prescription.hpp"
#include "scriplus/evolution/sampler.hpp"
#include "scriplus/stepping/time_step.hpp"

namespace scriplus {

// A field itself, not rescaled, on one sphere. It writes the harmonics up to the lmax of the modes,
// which come as zeros.
using SphereProfile = std::function<void(const Coordinates&, Modes<double>&)>;

namespace detail {

// One of the two is set.
struct FieldCallback {
  Profile pointwise;
  SphereProfile by_sphere;
};

inline bool delay_depends_on_angle(const Model& model) {
  const Traced& system = model.analysis->system;
  return (system.graph.depends(system.delay) & on(Sort::direction)) != 0;
}

template <std::floating_point Real>
class CallbackSampler {
 public:
  const int lmax, mmax;

  [[gnu::cold]] CallbackSampler(Model& model, const PrescribedEntry& field,
                                const FieldCallback& callback,
                                const std::vector<long double>& sites, int lmax, bool axisymmetric)
      : lmax(lmax),
        mmax(axisymmetric ? 0 : lmax),
        field_(field),
        callback_(callback),
        sites_(static_cast<int>(sites.size())),
        none_(field.spin, callback.by_sphere ? lmax : 0),
        modes_(none_) {
    if (callback.pointwise) {
      sampler_.emplace(field, lmax, axisymmetric, sites_);
      if (delay_depends_on_angle(model)) directions_ = sampler_->sphere.points();
      profile_ = [this](const Event& event) {
        const ComplexDual u = callback_.pointwise(event);
        const long double factor = power(event.weight.value) / event.weight.value;
        return ComplexDual(factor * u.re.value, factor * u.im.value);
      };
    } else {
      rows_ = zero_planes<Real>(field.components(), (lmax + 1) * (lmax + 1), sites_);
    }
    // Scri is taken where the field does not yet underflow.
    const long double far = std::pow(10.0L, 240.0L / std::max(field.falloff, 1));
    for (const long double site : sites) {
      const long double x = site > 0 ? site : model.chart.coordinate(far);
      for (int point = 0; point < directions_; ++point) {
        places_.push_back(model.chart.coordinates(x, sampler_ ? sampler_->theta(point) : 1,
                                                  sampler_ ? sampler_->phi(point) : 0));
      }
    }
  }
  CallbackSampler(const CallbackSampler&) = delete;
  CallbackSampler& operator=(const CallbackSampler&) = delete;

  void sample(long double time) {
    for (int i = 0; i < sites_ && !sampler_; ++i) sample_sphere(i, Chart::later(places_[i], time));
    if (!sampler_) return;
    sampler_->sample(profile_, [this, &time](int i, int point) {
      const Coordinates& place = places_[i * directions_ + point % directions_];
      return Chart::later(Event{place, sampler_->theta(point), sampler_->phi(point)}, time);
    });
  }

  // The coefficients at all sites.
  [[nodiscard]] const Real* row(int component, int l, int m) const {
    if (!sampler_) return &rows_(component, l * (l + 1) + m, 0);
    return sampler_->row(Sampler<Real>::value, component, sampler_->sphere.index(l, m));
  }

  // On one sphere, the root sum of squares of the harmonics beyond these limits. A degree of -1
  // counts all.
  [[nodiscard]] double beyond(int site, int degree, int order) const {
    double sum = 0;
    for (int l = field_.spin; l <= lmax; ++l) {
      for (int m = -std::min(l, mmax); m <= std::min(l, mmax); ++m) {
        if (l <= degree && std::abs(m) <= order) continue;
        for (int c = 0; c < field_.components(); ++c) sum += std::norm(double{row(c, l, m)[site]});
      }
    }
    return std::sqrt(sum);
  }

 private:
  [[nodiscard]] long double power(long double weight) const {
    long double product = 1;
    for (int k = 0; k < field_.falloff; ++k) product *= weight;
    return product;
  }

  void sample_sphere(int i, const Coordinates& sphere) {
    modes_ = none_;
    callback_.by_sphere(sphere, modes_);
    const auto refuse = [&](const char* why) {
      throw std::invalid_argument(sentence("prescribed field ", field_.name.view(), " at t = ",
                                           sphere.t.value, ", R = ", sphere.R.value, " ", why));
    };
    if (modes_.lmax() != lmax) refuse("has replaced its modes; fill those that it is handed");
    const auto factor = static_cast<double>(std::min(power(sphere.weight.value), 1e300L));
    for (int l = 0, mode = 0; l <= lmax; ++l) {
      for (int m = -l; m <= l; ++m, ++mode) {
        const std::complex<double> value = factor * modes_(l, m);
        if (!is_finite(static_cast<Real>(value.real() + value.imag()))) refuse("is not finite");
        if (field_.spin == 0 && value.imag() != 0) {
          refuse("has a complex coefficient; those of a scalar are real, as its harmonics are");
        }
        if (l < field_.spin && value != 0.0) refuse("has a harmonic with l below its spin weight");
        rows_(0, mode, i) = static_cast<Real>(value.real());
        if (field_.spin != 0) rows_(1, mode, i) = static_cast<Real>(value.imag());
      }
    }
  }

  const PrescribedEntry& field_;
  const FieldCallback& callback_;
  int sites_, directions_ = 1;
  std::vector<Coordinates> places_;  // at t = 0; the map is slow to evaluate
  std::optional<Sampler<Real>> sampler_;
  Profile profile_;
  Modes<double> none_, modes_;
  Planes<Real> rows_;
};

template <std::floating_point Real>
class CallbackPrescription final : public Prescription<Real> {
 public:
  // It looks ahead of this time, on ever finer spheres until the highest degrees are negligible.
  [[gnu::cold]] CallbackPrescription(Domain<Real>& domain, const PrescribedEntry& field,
                                     FieldCallback callback, Real time, double tolerance)
      : model_(domain.model),
        field_(field),
        callback_(std::move(callback)),
        negligible_(std::max(1000.0 * std::numeric_limits<Real>::epsilon(),
                             tolerance > 0 ? tolerance / 10 : 1e-6)) {
    if (!callback_.pointwise && !callback_.by_sphere) refuse("is given an empty callback");
    if (callback_.by_sphere && delay_depends_on_angle(model_)) {
      refuse("is given by spheres, but on this map's spheres T depends on angle; give it as a ",
             "function of an Event");
    }
    std::vector<long double> sites = nodes(domain);
    for (int k = 0; k < between; ++k) sites.push_back(domain.mesh.edge() * (k + 0.5L) / between);
    const long double crossing = crossing_time(model_, domain.mesh);
    const int most = std::max(domain.mesh.lmax, 64);
    for (int lmax = callback_.by_sphere ? most : std::min(domain.mesh.lmax + margin, most);;
         lmax = std::min(2 * lmax, most)) {
      Inspector inspector(*this, sites, lmax);
      for (int k = 0; k < looks_ahead; ++k) {
        size_ = std::max(size_, inspector.sample(time + look_ahead(k, crossing)));
      }
      Content& all = this->content = {};
      for (int k = 0; k < looks_ahead; ++k) {
        const Content one = inspector.content(time + look_ahead(k, crossing), domain.mesh);
        all = {std::max(all.highest, one.highest), std::max(all.lost, one.lost),
               all.needs_m || one.needs_m};
      }
      if (all.highest + margin <= lmax || lmax == most) break;
    }
    // A callback that fills whatever it is handed needs no more than the grid has.
    if (callback_.pointwise || this->content.highest < most) room_ = this->content.highest;
    if (callback_.by_sphere) room_ = std::max(room_, least_room(domain, time));
  }

  [[nodiscard]] std::unique_ptr<Supply<Real>> on(Domain<Real>& domain) const override {
    return std::make_unique<OnDomain>(*this, domain);
  }

 private:
  static constexpr int between = 24;  // further spheres, since a first grid may be coarse
  static constexpr int margin = 4;    // of degrees, in which to see what a mesh lacks

  class Inspector {
   public:
    [[gnu::cold]] Inspector(const CallbackPrescription& given,
                            const std::vector<long double>& sites, int lmax)
        : given_(given),
          near_(static_cast<int>(sites.size())),
          sampler_(given.model_, given.field_, given.callback_, with_far(sites), lmax, false) {}

    // Returns the field's size.
    double sample(long double time) {
      sampler_.sample(time);
      const double size = beyond(-1, 0);
      const auto far = [&](int k) { return sampler_.beyond(near_ + k, -1, 0); };
      if (far(2) > 2 * size && far(2) > 1.2 * far(1) && far(1) > 1.2 * far(0)) {
        given_.refuse("falls off more slowly than R^-", given_.field_.falloff, " at t = ", time,
                      "; give it a faster fall-off, or declare a slower one as the third argument ",
                      "of Prescribed");
      }
      return size;
    }

    Content content(long double time, const Mesh& mesh) {
      const double size = std::max(given_.size_, sample(time));
      const double negligible = given_.negligible_ * size;
      int below = -1, highest = sampler_.lmax;
      while (highest - below > 1) {
        const int middle = (below + highest) / 2;
        (beyond(middle, middle) > negligible ? below : highest) = middle;
      }
      const double lost = beyond(mesh.lmax, mesh.axisymmetric ? 0 : mesh.lmax);
      return {highest, lost > negligible ? lost / size : 0, beyond(sampler_.lmax, 0) > negligible};
    }

   private:
    [[nodiscard]] std::vector<long double> with_far(std::vector<long double> sites) const {
      // Next to scri a field that falls off too slowly would be its own measure.
      const long double outermost = given_.model_.chart.coordinate(1e4L);
      for (long double& x : sites) x = std::max(x, outermost);
      for (const long double R : {1e6L, 1e9L, 1e12L}) {
        sites.push_back(given_.model_.chart.coordinate(R));
      }
      return sites;
    }
    [[nodiscard]] double beyond(int degree, int order) const {
      double largest = 0;
      for (int i = 0; i < near_; ++i)
        largest = std::max(largest, sampler_.beyond(i, degree, order));
      return largest;
    }

    const CallbackPrescription& given_;
    int near_;
    CallbackSampler<Real> sampler_;
  };

  class OnDomain final : public Supply<Real> {
   public:
    [[gnu::cold]] OnDomain(const CallbackPrescription& given, Domain<Real>& domain)
        : given_(given),
          domain_(domain),
          sampler_(domain.model, given.field_, given.callback_, domain.sites(domain.slab.own()),
                   std::max(domain.mesh.lmax, given.room_),
                   domain.mesh.axisymmetric && !given.content.needs_m) {
      const int rows = given.field_.components() * domain.sphere.modes();
      for (Sample& sample : samples_) sample.rows.resize(rows * domain.slab.stride());
    }

    // Stages share their times, and implicit steps return to each of theirs.
    void fill(Real time) override {
      auto known = std::ranges::find(samples_, time, &Sample::time);
      if (known == samples_.end()) take(time, *--known);
      std::rotate(samples_.begin(), known, known + 1);
      std::ranges::copy(samples_[0].rows, &domain_.given.prescribed(given_.field_.first, 0, 0));
    }

    Content inspect(Real time) override {
      if (!inspector_) {
        inspector_.emplace(given_, nodes(domain_), std::min(sampler_.lmax + margin, max_degree));
      }
      return inspector_->content(time, domain_.mesh);
    }

    double misfit(Real time) override {
      const Radial<Real>& radial = domain_.radial;
      if (!between_) place_between();
      CallbackSampler<Real>& on_nodes = on_all_nodes_ ? *on_all_nodes_ : sampler_;
      on_nodes.sample(time), between_->sample(time);
      double size = given_.size_, largest = 0;
      for (int i = 0; i + 1 < radial.size(); ++i) {
        double sum = 0;
        for (int k = 0; k < given_.field_.components() * domain_.sphere.modes(); ++k) {
          const int c = k / domain_.sphere.modes(), mode = k % domain_.sphere.modes();
          const int l = domain_.sphere.degree(mode), m = domain_.sphere.order(mode);
          const Real interpolated = Domain<Real>::contract(weights_[i], on_nodes.row(c, l, m));
          sum += std::norm(double{between_->row(c, l, m)[i] - interpolated});
        }
        largest = std::max(largest, std::sqrt(sum));
        size = std::max(size, between_->beyond(i, -1, 0));
      }
      return size > 0 ? largest / size : 0;
    }

   private:
    [[gnu::cold]] void place_between() {
      std::vector<long double> sites;
      for (int i = 0; i + 1 < domain_.radial.size(); ++i) {
        sites.push_back((domain_.radial.node(i) + domain_.radial.node(i + 1)) / 2);
        weights_.push_back(domain_.radial.interpolation(sites.back()));
      }
      between_.emplace(domain_.model, given_.field_, given_.callback_, sites, sampler_.lmax,
                       sampler_.mmax == 0);
      if (domain_.slab.is_whole()) return;
      on_all_nodes_.emplace(domain_.model, given_.field_, given_.callback_, nodes(domain_),
                            sampler_.lmax, sampler_.mmax == 0);
    }

    struct Sample {
      std::optional<Real> time;
      std::vector<Real> rows;
    };

    void take(Real time, Sample& sample) {
      sampler_.sample(time);
      const Sphere<Real>& sphere = domain_.sphere;
      Real* to = sample.rows.data();
      for (int c = 0; c < given_.field_.components(); ++c) {
        for (int mode = 0; mode < sphere.modes(); ++mode, to += domain_.slab.stride()) {
          std::copy_n(sampler_.row(c, sphere.degree(mode), sphere.order(mode)),
                      domain_.slab.columns(), to);
        }
      }
      sample.time = time;
    }

    const CallbackPrescription& given_;
    Domain<Real>& domain_;
    CallbackSampler<Real> sampler_;
    std::optional<Inspector> inspector_;
    std::optional<CallbackSampler<Real>> on_all_nodes_;        // where other ranks hold some
    std::optional<CallbackSampler<Real>> between_;             // halfway from each node to the next
    std::vector<std::vector<Real>> weights_;                   // that interpolate to there
    std::array<Sample, Problem<Real>::most_samples> samples_;  // the latest first
  };

  static std::vector<long double> nodes(const Domain<Real>& domain) {
    return domain.sites({0, domain.radial.size()});
  }

  // The lmax that a callback needs if it writes fixed harmonics, even where they are still zero.
  [[gnu::cold]] int least_room(Domain<Real>& domain, Real time) const {
    const std::vector<long double> sites = nodes(domain);
    for (int lmax = 0;; ++lmax) {
      try {
        CallbackSampler<Real>(model_, field_, callback_, sites, lmax, false).sample(time);
        return lmax;
      } catch (const std::invalid_argument&) {
        if (lmax == max_degree) throw;
      }
    }
  }

  template <class... Parts>
  [[noreturn]] void refuse(const Parts&... parts) const {
    throw std::invalid_argument(sentence("prescribed field ", field_.name.view(), " ", parts...));
  }

  Model& model_;
  const PrescribedEntry& field_;
  FieldCallback callback_;
  double negligible_, size_ = 0;
  int room_ = 0;  // the least lmax at which the callback is sampled
};

}  // namespace detail
}  // namespace scriplus
