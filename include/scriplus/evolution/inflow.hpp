// The data that enter through the inner boundary, at the times that an integrator asks for.
#pragma once

#include "scriplus/evolution/data.hpp"
#include "scriplus/stepping/method.hpp"

namespace scriplus::detail {

// The solution that enters for one field, and the least sphere on which it does not alias.
struct InflowProfile {
  int field;
  Profile profile;
  int lmax;
  bool axisymmetric;
  int content;  // the highest degree that matters
};

// Another code beyond the inner boundary. It writes the first-order variables that it has there at
// a time, one for each row of a state, and takes the place of all profiles.
template <std::floating_point Real>
using Neighbour = std::function<void(Real time, std::span<Real> rows)>;

template <std::floating_point Real>
class Inflow {
 public:
  [[gnu::cold]] Inflow(Domain<Real>& domain, const std::vector<InflowProfile>& profiles,
                       Neighbour<Real> neighbour)
      : data_(domain, {domain.mesh.edge()}), neighbour_(std::move(neighbour)) {
    for (const InflowProfile& given : profiles) {
      Source& source = sources_.emplace_back(
          &given, Sampler<Real>(domain.field(given.field), std::max(given.lmax, domain.mesh.lmax),
                                given.axisymmetric && domain.mesh.axisymmetric, 1));
      for (int point = 0; point < source.sampler.sphere.points(); ++point) {
        source.events.push_back(domain.model.chart.event(
            domain.mesh.edge(), source.sampler.theta(point), source.sampler.phi(point)));
      }
    }
    present_.resize(data_.values.shape()[0] * data_.values.shape()[1]);
    for (Sample& sample : samples_) sample.rows = present_;
  }

  // The first-order variables that were last chosen, one for each row of a state.
  [[nodiscard]] const std::vector<Real>& present() const { return present_; }
  [[nodiscard]] std::span<const Real> sampled(int k) const { return samples_[k].rows; }

  void sample(std::span<const Real> times) {
    for (std::size_t k = 0; k < times.size(); ++k) {
      // A step begins where the last one ended.
      const auto known =
          std::ranges::find(samples_.begin() + k, samples_.end(), times[k], &Sample::time);
      if (known != samples_.end()) {
        std::swap(samples_[k], *known);
      } else {
        samples_[k].time.reset();
        take(times[k], samples_[k].rows);
        samples_[k].time = times[k];
      }
    }
  }
  void choose(std::span<const Real> weights) {
    std::ranges::fill(present_, 0);
    for (std::size_t k = 0; k < weights.size(); ++k) {
      for (std::size_t row = 0; weights[k] != 0 && row < present_.size(); ++row) {
        present_[row] += weights[k] * samples_[k].rows[row];
      }
    }
  }
  void choose(Real time) { take(time, present_); }

 private:
  struct Source {
    const InflowProfile* given;
    Sampler<Real> sampler;
    std::vector<Event> events{};  // the map is slow to evaluate
  };
  struct Sample {
    std::optional<Real> time;
    std::vector<Real> rows;
  };

  void take(Real time, std::vector<Real>& rows) {
    if (neighbour_) return neighbour_(time, rows);
    for (Source& source : sources_) {
      source.sampler.sample(source.given->profile, [&source, &time](int, int point) {
        return Chart::later(source.events[point], time);
      });
      data_.take(source.given->field, source.sampler);
    }
    data_.reduce();
    for (std::size_t row = 0; row < rows.size(); ++row) {
      rows[row] = data_.values.data()[row * lanes<Real>];
    }
  }

  Data<Real> data_;
  Neighbour<Real> neighbour_;
  std::vector<Source> sources_;
  std::array<Sample, Problem<Real>::most_samples> samples_;
  std::vector<Real> present_;
};

}  // namespace scriplus::detail
