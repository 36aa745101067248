// A small generalized harmonic code on a spherical shell around an excised hole. It shares no
// equation with the library. Its caller owns the stepper, and filters the state after each step.
#pragma once

#include <array>
#include <complex>
#include <functional>
#include <span>
#include <vector>

#include "matching/equations.hpp"
#include "matching/host_grid.hpp"
#include "scriplus/systems/einstein/layer/host_variables.hpp"

namespace matching {

using scriplus::einstein::HarmonicVariables;
using scriplus::einstein::HostGauge;

// The calls share scratch memory, so make one at a time.
class CartesianHost {
 public:
  using State = std::span<const double>;
  using Data = std::function<HarmonicVariables(double x, double y, double z)>;

  // The largest components on the grid.
  struct Constraints {
    double gauge = 0;        // H_a + Gamma_a
    double three_index = 0;  // d_i g_ab - Phi_iab
  };

  // The given source is sampled up to 3% of the excision radius beyond either edge of the shell.
  CartesianHost(const Shell& shell, const HostGauge& gauge, const Data& first);

  // The first data, in a vector that the caller may evolve; and any other data as a state.
  std::vector<double>& state() { return state_; }
  const std::vector<double>& state() const { return state_; }
  std::vector<double> sample(const Data& data) const;

  // The unit vectors of a sphere's points, and the variables at those of the outer sphere. The
  // latter are overwritten by the next call.
  const std::vector<std::array<double, 3>>& directions() const { return directions_; }
  const std::vector<HarmonicVariables>& on_outer_sphere(State state) const;

  // The time derivative. The fields that enter through the outer sphere are taken from the values
  // `beyond` it. If there are none, they keep their first values.
  void rate(State state, std::span<const HarmonicVariables> beyond, std::span<double> out) const;

  void filter(std::span<double> state) const;

  // A stable step of the classical Runge-Kutta method, from the speeds of the first data.
  double time_step() const { return time_step_; }

  // Throws std::runtime_error unless the state is a finite metric and nothing leaves the hole.
  void check(State state) const;

  Constraints constraints(State state) const;

  // The modes of r Psi4 on the outer sphere, at l (l + 1) + m.
  std::vector<std::complex<double>> psi4(State state) const;

 private:
  // One point of a pack of spheres.
  struct Local {
    Fields<Pack> u;
    Four<Fields<Pack>> d;
    Four<Pack> C;
  };

  void tabulate_given_source(const HostGauge& gauge);
  void evaluate(State state, int i, int point, const ShellGrid::Workspace& work, Local& at) const;
  void penalise(State state, int i, std::span<const HarmonicVariables> beyond,
                std::span<double> out) const;
  double stable_step() const;
  void require_size(State state) const;

  Shell shell_;
  ShellGrid grid_;
  DampedHarmonic damped_;
  std::vector<GaugeSource<Pack>> given_;  // by pack and point
  std::vector<double> gaussian_;          // of the damped harmonic source, by radius
  std::vector<double> gamma0_;            // by radius
  std::vector<double> state_;
  std::vector<Fields<double>> frozen_;  // the first data on the outer sphere
  std::vector<std::array<double, 3>> directions_;
  mutable std::vector<HarmonicVariables> outer_;
  double time_step_ = 0;
};

}  // namespace matching
