// A whole solver from a system, its data and what to observe; see docs/solver.md.
#pragma once

#include "scriplus/app/parameters/grid_keys.hpp"
#include "scriplus/app/run/program.hpp"

namespace scriplus::app {

using Run = BasicEvolution<>;

// A function of these arguments, which may take the Parameters after them.
template <class... Arguments>
class Step {
 public:
  Step() = default;
  template <std::invocable<Arguments&..., const Parameters&> Function>
  Step(Function function) : function_(std::move(function)) {}
  template <std::invocable<Arguments&...> Function>
  Step(Function function)
      : function_([function](Arguments&... arguments, const Parameters&) mutable {
          function(arguments...);
        }) {}

  explicit operator bool() const { return static_cast<bool>(function_); }
  void operator()(Arguments&... arguments, const Parameters& p) const {
    if (function_) function_(arguments..., p);
  }

 private:
  std::function<void(Arguments&..., const Parameters&)> function_;
};

// A system, after the compiler's checks, with its kernel.
template <const System& system>
Compiled<double> checked() {
  static_assert(well_posed<system>);
  return compile<system>();
}

// One system, or a function that chooses among several by the keys.
struct Equations {
  Equations(Compiled<double> system) : choose([system](const Parameters&) { return system; }) {}
  template <std::convertible_to<std::function<Compiled<double>(const Parameters&)>> Function>
  Equations(Function function) : choose(std::move(function)) {}

  std::function<Compiled<double>(const Parameters&)> choose;
};

struct Solver;

namespace detail {

// In run/solver_program.hpp. As a template it can be compiled once.
template <class = void>
Program program_of(const Solver& solver);

}  // namespace detail

struct Solver {
  About about;
  Equations equations;
  // Beside these it gets the keys of the grid and the output, and one for each Parameter.
  Keys keys{};
  GridDefaults grid{};
  // In their place, a grid that is known to suit the problem. It stays fixed, and so does the step,
  // unless the user gives a tolerance. The user's keys still override it.
  std::function<Grid(const Parameters&)> suited_grid{};
  std::vector<std::string> signal{};  // the fields to which the tolerance applies; all if empty
  Step<Grid, Settings> configure{};   // changes what the keys have made of the two

  Step<Run> data{};  // it is called before a resume too, for the inflow and the prescribed fields
  Step<Run, Observations> observe;
  Step<Volume> volume{};                        // if empty, each rescaled field
  Step<const TimeSeries, Summary> summarize{};  // if empty, each last number and each peak
  Step<const TimeSeries, Figures> plot{};  // changes the plots, of which each observation has one
  std::vector<OutputFile> files{};
  AmplitudeKey amplitude{};  // if it has a name, there is --orders

  // For one who adds flags, or runs it with other streams. This solver must outlive it.
  [[nodiscard]] Program program() const { return detail::program_of(*this); }
  // All of main(). Returns the exit status.
  [[nodiscard]] int run(int argc, const char* const* argv) const {
    return detail::drive([this] { return program(); }, about.name, argc, argv);
  }
};

}  // namespace scriplus::app
