// The three ways in which the example evolves its data: host and layer, the layer's equations
// throughout, and the host alone.
#pragma once

#include "matching/joined.hpp"
#include "matching/kerr_schild.hpp"
#include "matching/keys.hpp"
#include "matching/layer_gauge.hpp"

namespace matching {

using Numbers = std::vector<double>;

// Lists of numbers one after another, each behind its length.
inline void append(Numbers& all, const Numbers& list) {
  all.push_back(static_cast<double>(list.size()));
  all.insert(all.end(), list.begin(), list.end());
}
inline Numbers take(std::span<const double>& all) {
  if (all.empty() || !(all[0] >= 0 && all[0] < static_cast<double>(all.size())))
    throw std::invalid_argument("the saved state is of another grid; use the same one");
  const std::span<const double> list = all.subspan(1, static_cast<std::size_t>(all[0]));
  all = all.subspan(1 + list.size());
  return {list.begin(), list.end()};
}
inline void take_into(Numbers& list, std::span<const double>& all) {
  Numbers saved = take(all);
  if (saved.size() != list.size())
    throw std::invalid_argument("the saved state is of another grid; use the same one");
  list = std::move(saved);
}

// In equal steps of at most this length.
void in_steps(double from, double to, double longest,
              const std::invocable<double, double> auto& step) {
  const auto steps = static_cast<long long>(std::ceil((to - from) / longest * (1 - 1e-6)));
  const auto time = [&](long long k) {
    return std::lerp(from, to, static_cast<double>(k) / static_cast<double>(steps));
  };
  for (long long k = 0; k < steps; ++k) step(time(k), time(k + 1));
}

inline einstein::HostSphere sphere(const Parameters& p) {
  return {.radius = p.real("matching.radius"), .gauge = KerrSchild{1, p.real("data.spin")}.gauge()};
}

inline scriplus::Settings settings(const Parameters& p) {
  return {
      .parameters = {{"p", p.real("gauge.p")}, {"q", p.real("gauge.p")}, {"thickness", cell_width}},
      .courant = p.real("time.courant"),
      .threads = p.integer("run.threads")};
}

// One that reaches scri.
class Spacetime {
 public:
  virtual ~Spacetime() = default;
  virtual einstein::LayeredSpacetime& layer() = 0;
  [[nodiscard]] virtual double time_step() const = 0;
  virtual void advance(double from, double to) = 0;
  virtual void observe_host(app::Observations& /*row*/) {}
  virtual void save(Numbers& all) = 0;
  virtual void restore(double time, std::span<const double>& all) = 0;
};

class Matched final : public Spacetime {
 public:
  Matched(const Parameters& p, Resolution resolution, const CartesianHost::Data& data,
          scriplus::Settings chosen)
      : sphere_(sphere(p)),
        host_(shell(p, resolution), sphere_.gauge, data),
        grid_{.radial = 2 * ((7 * resolution.points + 6) / 12),  // in two subdomains
              .lmax = resolution.lmax,
              .axisymmetric = p.boolean("grid.axisymmetric")},
        settings_(std::move(chosen)),
        shares_steps_(p.text("matching.steps") == "shared"),
        y_(host_.state()) {
    sphere_.directions = host_.directions();
    layer_.emplace(layer_equations(), sphere_, host_.on_outer_sphere(y_), grid_, settings_);
    step_ = settings_.courant *
            std::min(host_.time_step(), shares_steps_ ? 0.4 * layer_->stable_step() : HUGE_VAL);
    if (shares_steps_) std::ranges::copy(layer_->variables(), std::back_inserter(y_));
  }

  einstein::LayeredSpacetime& layer() override { return *layer_; }
  [[nodiscard]] double time_step() const override { return step_; }

  void advance(double from, double to) override {
    in_steps(from, to, step_, [&](double t, double next) {
      (shares_steps_ ? step_together : step_apart)(host_, *layer_, stepper_, t, next, y_);
    });
    layer_->catch_up();
    host_.check(own());
  }

  void observe_host(app::Observations& row) override {
    const auto [gauge, three_index] = host_.constraints(own());
    row.add("host_gauge_constraint", gauge), row.add("host_reduction_constraint", three_index);
    row.add("interface_mismatch", layer_->mismatch());
  }

  void save(Numbers& all) override { append(all, y_), append(all, layer_->save()); }
  void restore(double /*time*/, std::span<const double>& all) override {
    take_into(y_, all);
    layer_.emplace(layer_equations(), sphere_, take(all), grid_, settings_);
  }

 private:
  [[nodiscard]] std::span<const double> own() const {
    return std::span(y_).first(host_.state().size());
  }

  einstein::HostSphere sphere_;
  CartesianHost host_;
  scriplus::Grid grid_;
  scriplus::Settings settings_;
  std::optional<MatchedLayer> layer_;
  bool shares_steps_;
  double step_ = 0;
  Numbers y_;
  RungeKutta stepper_;
};

class Whole final : public Spacetime {
 public:
  Whole(const Parameters& p, Resolution resolution, const CartesianHost::Data& data,
        scriplus::Settings chosen)
      : run_(layer_equations(), sphere(p), data, grid(shell(p, resolution)),
             classical(std::move(chosen))) {}

  einstein::LayeredSpacetime& layer() override { return run_; }
  [[nodiscard]] double time_step() const override { return run_.time_step(); }
  void advance(double /*from*/, double to) override { run_.advance_to(to); }
  void save(Numbers& all) override { append(all, run_.save()); }
  void restore(double time, std::span<const double>& all) override {
    run_.restore(time, take(all));
  }

 private:
  static scriplus::Grid grid(const Shell& shell) {
    return {.radial = shell.radial * static_cast<int>(shell.edges.size()),
            .lmax = shell.lmax,
            .axisymmetric = shell.axisymmetric,
            .inner_radius = shell.edges.front(),
            .interfaces = {shell.edges.begin() + 1, shell.edges.end() - 1}};
  }
  // The exponential method's steps would be too long for the pulse.
  static scriplus::Settings classical(scriplus::Settings settings) {
    return settings.integrator = scriplus::Integrator::runge_kutta, settings;
  }

  einstein::LayeredSpacetime run_;
};

// The host with its plain outflow condition.
class Unmatched {
 public:
  Unmatched(const Parameters& p, const CartesianHost::Data& data)
      : host_(shell(p, resolution(p)), sphere(p).gauge, data),
        step_(p.real("time.courant") * host_.time_step()) {}

  void advance(double from, double to) {
    in_steps(from, to, step_, [&](double t, double next) {
      stepper_.step(t, next - t, y_,
                    [&](double, std::span<const double> u, std::span<double> rate) {
                      host_.rate(u, {}, rate);
                    });
      host_.filter(y_);
    });
    host_.check(y_);
  }

  [[nodiscard]] einstein::Multipoles<double> psi4(int lmax) const {
    const std::vector<std::complex<double>> modes = host_.psi4(y_);
    einstein::Multipoles<double> result(-2, lmax);
    for (int l = 2; l <= lmax; ++l) {
      for (int m = -l; m <= l; ++m) result(l, m) = modes[l * (l + 1) + m];
    }
    return result;
  }

  void save(Numbers& all) const { append(all, y_); }
  void restore(std::span<const double>& all) { take_into(y_, all); }

 private:
  CartesianHost host_;
  double step_;
  Numbers y_ = host_.state();
  RungeKutta stepper_;
};

}  // namespace matching
