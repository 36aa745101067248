// What a program with an evolution of its own gives to the driver. Most need only a Solver.
#pragma once

#include <functional>
#include <memory>

#include "scriplus/app/io/time_series.hpp"
#include "scriplus/app/io/volume.hpp"
#include "scriplus/app/parameters/parameters.hpp"
#include "scriplus/app/report/figures.hpp"
#include "scriplus/app/report/summary.hpp"

namespace scriplus::app {

// A file that a program adds to the output directory.
struct OutputFile {
  std::string name;
  // Called when the run ends, even by failure or a signal, if there is at least one row.
  // `parameters` is the text of the run's parameter file.
  std::function<void(const std::string& path, const TimeSeries& series,
                     const std::string& parameters)>
      write;
  // Whether its readers gather all files of this name from a folder and its subfolders. Then those
  // of earlier runs, and of the coarser runs of --converge, get an ending that hides them.
  bool gathered = false;
};

// It is constructed at t = 0.
class Simulation {
 public:
  virtual ~Simulation() = default;

  // Evolves to exactly this time, which is later than the present one.
  virtual void advance_to(double time) = 0;
  // The present length of a step. With it, a run can pause and stop between two rows.
  [[nodiscard]] virtual double time_step() const { return HUGE_VAL; }

  // Adds the same things at each output time. It is also called once before a run begins.
  virtual void observe(Observations& row) = 0;
  // The highest l that gets columns, if output.lmax does not say.
  [[nodiscard]] virtual std::optional<int> observed_lmax() const { return {}; }

  // All that the parameters do not fix and later rows depend on, running integrals included.
  // restore() is called on a new object, and throws std::invalid_argument if the data do not fit.
  [[nodiscard]] virtual std::vector<double> save() const = 0;
  virtual void restore(double time, const std::vector<double>& data) = 0;

  [[nodiscard]] virtual std::vector<OutputFile> files() const { return {}; }
  // For a program that has the keys of add_volume_keys.
  virtual Volume volume() { throw std::logic_error("the program has no fields for its snapshots"); }

  // For the report: the wave now, at fixed places from scri inwards, and NaN where it is unknown.
  virtual std::vector<double> profile() { return {}; }
  // The series has at least one row, and may be that of a run that failed or was stopped.
  [[nodiscard]] virtual Figures figures(const TimeSeries& /*series*/) const { return {}; }

  // Of the signal at scri so far, over its peak.
  [[nodiscard]] virtual std::optional<double> estimated_error() const { return {}; }
  // Those since this object was made. It has already printed them.
  [[nodiscard]] virtual std::vector<std::string> warnings() const { return {}; }

  // The closing lines, for such a series. It begins at t = 0 even after a resume.
  virtual void summarize(const TimeSeries& /*series*/, Summary& /*out*/) const {}

  // If error control may change the grid: the radial points, lmax and interfaces of one that is at
  // least as fine as the present one. --orders gives the finest of these to all its runs.
  [[nodiscard]] virtual std::optional<Grid> adapted_grid() const { return {}; }
};

// Builds the simulation at t = 0, or throws std::invalid_argument for bad parameters.
using SimulationFactory = std::function<std::unique_ptr<Simulation>(const Parameters&)>;

namespace detail {

template <class Run>
concept Evolves = std::derived_from<Run, BasicEvolution<>> || requires(const Run& run) {
  { run.evolution() } -> std::convertible_to<const BasicEvolution<>&>;
};

}  // namespace detail

// A simulation that is one of the library's runs, or holds one as its evolution(). What is left to
// write is what to observe.
template <detail::Evolves Run = BasicEvolution<>>
class Evolving : public Simulation {
 public:
  template <class... Arguments>
    requires std::constructible_from<Run, Arguments...>
  explicit Evolving(Arguments&&... arguments) : run(std::forward<Arguments>(arguments)...) {}

  void advance_to(double time) override { run.advance_to(time); }
  [[nodiscard]] double time_step() const override { return run.time_step(); }
  [[nodiscard]] std::vector<double> save() const override { return run.save(); }
  void restore(double time, const std::vector<double>& data) override { run.restore(time, data); }
  [[nodiscard]] std::optional<double> estimated_error() const override {
    return evolution().estimated_error();
  }
  [[nodiscard]] std::vector<std::string> warnings() const override {
    return evolution().warnings();
  }
  [[nodiscard]] std::optional<Grid> adapted_grid() const override {
    const BasicEvolution<>& own = evolution();
    const scriplus::detail::Radial<double> radial = own.collocation().radial();
    Grid grid{.radial = 0, .lmax = own.lmax()};
    // The subdomains of a Grid share its points equally.
    for (int d = radial.subdomains() - 1; d >= 0; --d) {
      const int first = radial.first(d);
      grid.radial = std::max(grid.radial, radial.subdomains() * (radial.first(d + 1) - first));
      if (d > 0) grid.interfaces.push_back((own.radius(first - 1) + own.radius(first)) / 2);
    }
    return grid;
  }

 protected:
  Run run;

 private:
  [[nodiscard]] const BasicEvolution<>& evolution() const {
    if constexpr (std::derived_from<Run, BasicEvolution<>>) {
      return run;
    } else {
      return run.evolution();
    }
  }
};

}  // namespace scriplus::app
