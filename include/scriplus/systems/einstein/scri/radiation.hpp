// What a spacetime has radiated, in waves and in matter, integrated over time as it evolves.
#pragma once

#include "scriplus/systems/einstein/black_hole.hpp"

namespace scriplus::einstein {

// From the time at which it is made, advance the hole through this object alone, or call `count`.
template <std::floating_point Real = double>
class Radiation {
 public:
  explicit Radiation(Spacetime<Real>& hole)
      : hole_(&hole), bondi_(hole.collocation()), total_(hole.lmax()), time_(hole.time()) {
    last_ = sample();
  }

  [[nodiscard]] const Flux<Real>& total() const { return total_; }

  // In the same steps as BlackHole::advance_to.
  void advance_to(Real end) {
    if (hole_->time() != time_) {
      throw std::invalid_argument(
          "the hole has moved in time since its radiation was last counted; advance it with "
          "Radiation::advance_to alone");
    }
    const Real start = time_;
    const Real steps = std::ceil((end - start) / hole_->time_step() * (1 - Real(1e-6)));
    if (!detail::is_finite(steps) || !(steps >= 1 && steps < Real(1e12)))
      return hole_->advance_to(end);
    const Real group = std::max(Real(1), std::floor(longest_interval / hole_->time_step()));
    last_ = sample();
    for (Real done = group; time_ < end; done += group) {
      hole_->advance_to(done >= steps ? end : start + (end - start) * (done / steps));
      take_interval();
    }
  }

  // For a run that something else advances, such as a matched layer: adds what has left since the
  // last call. Call it at least every 0.2 M.
  void count() {
    if (hole_->time() - time_ > 3 * longest_interval) {
      hole_->warn("radiation",
                  "the radiation is counted too seldom to be accurate; call count() every 0.2 M");
    }
    if (hole_->time() != time_) take_interval();
  }

  // For a checkpoint. Restore the hole first.
  [[nodiscard]] std::vector<Real> save() const {
    std::vector<Real> saved;
    Flux<Real> copy = total_;
    for (const Real* number : numbers(copy)) saved.push_back(*number);
    return saved;
  }
  void restore(const std::vector<Real>& saved) {
    int lmax = hole_->lmax();
    const auto count = [](int degree) {
      Flux<Real> flux(degree);
      return numbers(flux).size();
    };
    while (lmax < detail::max_degree && count(lmax) < saved.size()) ++lmax;
    if (saved.size() != count(lmax)) {
      throw std::invalid_argument("the saved radiation is of another lmax; use the same one");
    }
    hold(lmax);
    const std::vector<Real*> to = numbers(total_);
    for (std::size_t k = 0; k < to.size(); ++k) *to[k] = saved[k];
    time_ = hole_->time(), last_ = sample();
  }

 private:
  using Bondi = detail::Bondi<Real>;
  // The relative error is about (frequency * interval)^4 / 360.
  static constexpr Real longest_interval = 0.2;

  struct Sample {
    Modes<Real> h, news;
    std::vector<Flux<Real>> matter{};  // its flux and the rate of that, if there is any
  };
  Sample sample() {
    if (hole_->lmax() > total_.memory.lmax()) hold(hole_->lmax());
    Sample now{widened(Bondi::conjugate(hole_->at_scri(J))),
               widened(Bondi::conjugate(hole_->rate_at_scri(J)))};
    for (int order = 0; order < 2 && hole_->has_matter(); ++order) {
      now.matter.push_back(detail::flux_of_matter(*hole_, order));
    }
    return now;
  }

  void take_interval() {
    Sample now = sample();
    last_->h = widened(last_->h), last_->news = widened(last_->news);
    integrate(*last_, now, hole_->time() - time_);
    last_ = std::move(now), time_ = hole_->time();
  }

  // The totals have the highest lmax that the hole has had.
  void hold(int lmax) {
    const Collocation<Real> grid = hole_->collocation();
    bondi_ = Bondi({{lmax, grid.sphere().mmax() == 0}, grid.radial()});
    static_cast<Modes<Real>&>(total_.memory) = total_.memory.up_to(lmax);
  }
  [[nodiscard]] Modes<Real> widened(const Modes<Real>& field) const {
    return field.up_to(total_.memory.lmax());
  }

  static std::vector<Real*> numbers(Flux<Real>& flux) {
    std::vector<Real*> result{&flux.energy};
    for (Real& component : flux.momentum) result.push_back(&component);
    for (Real& component : flux.angular_momentum) result.push_back(&component);
    for (int l = 2; l <= flux.memory.lmax(); ++l) {
      for (int m = -l; m <= l; ++m) {
        // The standard allows a complex number to be seen as its two parts.
        for (Real& part : reinterpret_cast<Real(&)[2]>(flux.memory(l, m))) result.push_back(&part);
      }
    }
    return result;
  }

  // Simpson's rule, with the middle of the cubic that has the strain and the news of both ends.
  void integrate(const Sample& a, const Sample& b, Real dt) {
    const Sample middle{
        Bondi::sum(1, Bondi::sum(0.5, a.h, 0.5, b.h), dt / 8, Bondi::sum(1, a.news, -1, b.news)),
        Bondi::sum(Real(1.5) / dt, Bondi::sum(1, b.h, -1, a.h), -0.25,
                   Bondi::sum(1, a.news, 1, b.news))};
    for (const Sample* at : {&a, &middle, &b}) {
      Bondi::add((at == &middle ? 4 : 1) * dt / 6, bondi_.flux(at->h, at->news), total_);
    }
    if (a.matter.empty()) return;
    // The integral of the cubic that has the matter's flux and its rate at both ends.
    Bondi::add(dt / 2, a.matter[0], total_), Bondi::add(dt * dt / 12, a.matter[1], total_);
    Bondi::add(dt / 2, b.matter[0], total_), Bondi::add(-dt * dt / 12, b.matter[1], total_);
  }

  Spacetime<Real>* hole_;
  Bondi bondi_;
  Flux<Real> total_;
  Real time_;
  std::optional<Sample> last_;  // at that time
};

}  // namespace scriplus::einstein
