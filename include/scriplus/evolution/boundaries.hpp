// Interfaces and inflow, imposed weakly. The jump of the characteristic fields that enter a
// subdomain is lifted into its radial derivatives. The equations then weight it with each node's
// own speeds, which keeps the scheme energy-stable although the incoming speed vanishes at scri.
#pragma once

#include "scriplus/evolution/data.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Boundaries {
 public:
  // Site d is the inner end of subdomain d. The last is the inner boundary, if that has inflow.
  [[gnu::cold]] explicit Boundaries(Domain<Real>& domain)
      : domain_(domain),
        interfaces_(domain.radial.subdomains() - 1),
        count_(interfaces_ + (domain.inner == InnerBoundary::inflow ? 1 : 0)),
        profiles_(domain.reduction().fields()) {
    if (count_ == 0) return;
    const Radial<Real>& radial = domain.radial;
    std::vector<long double> sites;
    for (int d = 0; d < count_; ++d) {
      sites.push_back(radial.subdomain(d).to);
      outer_.push_back({radial.first(d), radial.trace(d, End::upper), radial.lift(d, End::upper)});
      if (d == interfaces_) break;
      inner_.push_back(
          {radial.first(d + 1), radial.trace(d + 1, End::lower), radial.lift(d + 1, End::lower)});
    }
    Reduction& r = domain.reduction();
    std::vector<Expr> outputs = outward_part(r, symbolic_state(r, Sort::slope));
    shapes_ = domain.state_shapes();
    for (int f = 0; f < r.fields(); ++f) {
      shapes_.push_back({0, static_cast<int>(outputs.size()), 1});
      outputs.push_back(0.5 * energy_form(r, r.r, r.values(f), r.values(f)));
    }
    pass_.emplace(domain.context, outputs, sites);
    mean_ = jump_ = zero_planes<Real>(domain.layout().planes(), domain.sphere.modes(), count_);
    outward_ = zero_planes<Real>(static_cast<int>(outputs.size()), domain.sphere.modes(), count_);
  }

  void set_inflow(int f, Profile profile) {
    if (domain_.inner != InnerBoundary::inflow) {
      throw std::invalid_argument(
          "nothing enters through this inner boundary, so it takes no data");
    }
    profiles_[f] = std::move(profile);
    data_time_.reset(), sampled_until_.reset();
    if (data_) return;
    data_.emplace(domain_, std::vector{domain_.inner_edge});
    samples_.fill(data_->values);
    for (int point = 0; point < domain_.sphere.points(); ++point) {
      events_.push_back(
          domain_.chart.event(domain_.inner_edge, domain_.theta(point), domain_.phi(point)));
    }
  }

  // The stages of the classical Runge-Kutta step are Taylor polynomials of low order. Exact data
  // would disagree with them and leave an error of second order in the step. So the next penalty
  // takes the same polynomial of the data, from four samples across the step.
  void begin_stage(int stage, Real start, Real end) {
    if (!data_) return;
    if (stage == 0) {
      const bool follows = std::exchange(sampled_until_, std::nullopt) == start;
      if (follows) std::swap(samples_[0], samples_[3]);
      for (int k = follows ? 1 : 0; k < 4; ++k) {
        update_data(k == 3 ? end : start + static_cast<Real>(k) * (end - start) / 3);
        std::ranges::copy(data_->values.storage(), samples_[k].data());
      }
      sampled_until_ = end;
    }
    constexpr Real quarters[4][4] = {
        {4, 0, 0, 0}, {-7, 18, -9, 2}, {11, -27, 27, -7}, {-9, 27, -27, 13}};
    for (std::size_t i = 0; i < data_->values.size(); i += lanes<Real>) {
      Real sum = 0;
      for (int k = 0; k < 4; ++k) sum += quarters[stage][k] * samples_[k].data()[i];
      data_->values.data()[i] = sum / 4;
    }
    data_time_.reset();
    staged_ = true;
  }

  [[nodiscard]] Planes<Real> no_inflow() const {
    return zero_planes<Real>(domain_.layout().planes(), domain_.sphere.modes(), 1);
  }
  // The inflow data at a time, for a method that comes back to it.
  void sample(Real time, Planes<Real>& kept) {
    if (!data_) return;
    update_data(time);
    std::ranges::copy(data_->values.storage(), kept.data());
  }
  // The next penalty takes these.
  void recall(const Planes<Real>& kept) {
    if (!data_) return;
    std::ranges::copy(kept.storage(), data_->values.data());
    data_time_.reset();
    staged_ = true;
  }

  void penalise(Real time, const Planes<Real>& state, Planes<Real>& slopes) {
    if (count_ == 0) return;
    if (data_ && !std::exchange(staged_, false) && data_time_ != time) update_data(time);
    const auto rows = static_cast<std::ptrdiff_t>(state.shape()[0] * state.shape()[1]);
    const auto stride = static_cast<std::ptrdiff_t>(state.shape()[2]);
    const auto sites = static_cast<std::ptrdiff_t>(jump_.shape()[2]);
    for (std::ptrdiff_t row = 0; row < rows; ++row) {
      for (int d = 0; d < count_; ++d) {
        const Real outside = outer_[d].value(state.data() + row * stride);
        const Real inside = d < interfaces_ ? inner_[d].value(state.data() + row * stride)
                            : data_         ? data_->values.data()[row * lanes<Real>]
                                            : 0;
        mean_.data()[row * sites + d] = d < interfaces_ ? (outside + inside) / 2 : outside;
        jump_.data()[row * sites + d] = inside - outside;
      }
    }
    pass_->project(mean_, jump_, shapes_, outward_);
    for (std::ptrdiff_t row = 0; row < rows; ++row) {
      for (int d = 0; d < count_; ++d) {
        const Real outward = outward_.data()[row * sites + d];
        outer_[d].add(outward, slopes.data() + row * stride);
        if (d == interfaces_) break;
        inner_[d].add(jump_.data()[row * sites + d] - outward, slopes.data() + row * stride);
      }
    }
  }

  // The energy of field f that enters through an inflow boundary per unit time, as of the last
  // penalty.
  [[nodiscard]] Real inflow(int f) const {
    if (count_ == interfaces_) return 0;
    return std::sqrt(4 * std::numbers::pi_v<Real>) *
           outward_(domain_.layout().planes() + f, 0, interfaces_);
  }

 private:
  struct Side {
    int first;
    std::vector<Real> trace, lift;

    Real value(const Real* row) const { return Domain<Real>::contract(trace, row + first); }
    void add(Real jump, Real* row) const {
      std::size_t i = 0;
      for (row += first; i + lanes<Real> <= lift.size(); i += lanes<Real>) {
        detail::store(row + i, multiply_add(Pack<Real>(jump), load(&lift[i]), load(row + i)));
      }
      for (; i < lift.size(); ++i) row[i] += lift[i] * jump;
    }
  };

  void update_data(Real time) {
    for (int f = 0; f < static_cast<int>(profiles_.size()); ++f) {
      if (!profiles_[f]) continue;
      data_->sample(f, profiles_[f],
                    [&](int, int point) { return Chart::later(events_[point], time); });
    }
    data_->reduce();
    data_time_ = time;
  }

  Domain<Real>& domain_;
  int interfaces_, count_;
  std::vector<Side> outer_, inner_;
  std::vector<Shape> shapes_;
  std::optional<Pass<Real>> pass_;
  Planes<Real> mean_, jump_, outward_;
  std::vector<Profile> profiles_;
  std::optional<Data<Real>> data_;
  std::optional<Real> data_time_, sampled_until_;
  std::array<Planes<Real>, 4> samples_;
  bool staged_ = false;
  std::vector<Event> events_;
};

}  // namespace scriplus::detail
