#pragma once

#include <sys/wait.h>
#include <unistd.h>

#include <functional>
#include <sstream>
#include <utility>

#include "scratch.hpp"
#include "scriplus/app.hpp"

using Arguments = std::vector<std::string>;
using Hook = std::function<void(double time)>;

/// Euler's method for x' = -rate x, one step to each output time. Its numbers depend on every step
/// taken, so a resumed run that strays from the unbroken one shows.
class Decay : public app::Simulation {
 public:
  Decay(const app::Parameters& parameters, Hook before_step)
      : rate_(parameters.real("data.rate")), before_step_(std::move(before_step)) {
    if (rate_ == 13) throw std::invalid_argument("an unlucky rate");
    if (rate_ == 14) throw std::runtime_error("the solver did not converge");
  }

  void advance_to(double time) override {
    if (before_step_) before_step_(time);
    x_ -= rate_ * x_ * (time - time_);
    time_ = time;
  }
  void observe(app::Observations& row) override { row.add("x", x_); }
  std::vector<double> save() const override { return {x_}; }
  void restore(double time, const std::vector<double>& data) override {
    time_ = time;
    x_ = data.at(0);
  }
  std::vector<app::OutputFile> files() const override {
    return {{"rows.txt",
             [](const std::string& path, const app::TimeSeries& series, const std::string&) {
               app::write_atomically(path, std::to_string(series.rows().size()));
             }},
            {.name = "gathered.txt",
             .write = [](const std::string& path, const app::TimeSeries&,
                         const std::string&) { app::write_atomically(path, "scriplus_version"); },
             .gathered = true}};
  }
  void summarize(const app::TimeSeries& series, app::Summary& out) const override {
    out.text << series.rows().size() << " rows from x = " << series.numbers("x").front();
  }

 private:
  double rate_;
  Hook before_step_;
  double time_ = 0;
  double x_ = 1;
};

struct Outcome {
  int status;
  std::string out;
  std::string log;
};

/// With the directory "-" it leaves output.directory to the arguments.
inline Outcome run_decay(const std::string& directory, Arguments arguments,
                         const Hook& before_step = {}, bool terminal = false) {
  app::Program example{{.name = "decay",
                        .purpose = "Exponential decay",
                        .end = 10,
                        .output_every = 0.1,
                        .checkpoint_every = 2}};
  example.keys.real({.name = "data.rate", .fallback = 0.3, .help = "The decay rate"});
  example.flags.push_back({"--describe=latex", "Print the equation",
                           [](const app::Parameters& parameters, std::ostream& out) {
                             out << "\\dot x = -" << parameters.real("data.rate") << " x";
                           }});
  example.keys.integer({.name = "grid.radial", .fallback = 6, .help = "For --converge"});
  if (directory != "-") arguments.push_back("output.directory=" + directory);
  std::ostringstream out;
  std::ostringstream log;
  example.simulation = [&](const app::Parameters& p) {
    return std::make_unique<Decay>(p, before_step);
  };
  const int status = example.run(arguments, {out, log, terminal});
  return {status, out.str(), log.str()};
}

/// A hook that acts on the step which passes `time`.
inline Hook once_past(double time, std::function<void()> action) {
  return [=, done = false](double now) mutable {
    if (now > time && !std::exchange(done, true)) action();
  };
}

/// Runs the action in a process of its own, and gives its status as waitpid does.
inline int in_child(const std::function<int()>& action) {
  const pid_t child = ::fork();
  if (child < 0) throw std::runtime_error("cannot fork");
  if (child == 0) ::_exit(action());
  int status = 0;
  ::waitpid(child, &status, 0);
  return status;
}

inline std::vector<std::string> lines(const std::string& text) {
  std::vector<std::string> result;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) result.push_back(line);
  return result;
}
