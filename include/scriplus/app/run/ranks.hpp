// Runs under mpirun. The first rank is the whole program; the others follow its simulations.
#pragma once

#include <csignal>
#include <cstdlib>
#include <iostream>
#include <map>
#include <optional>
#include <tuple>

#include "scriplus/app/base/world.hpp"
#include "scriplus/app/run/cores.hpp"
#include "scriplus/app/run/lockstep.hpp"
#include "scriplus/app/run/simulation.hpp"
#include "scriplus/app/run/stop_request.hpp"

namespace scriplus::app::detail {

// Whether a launcher has started several copies of the program; nothing if it does not tell this
// one. Starting MPI without a launcher is slow, and fails on many login nodes.
inline std::optional<bool> launched() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name)) return std::atoi(size) > 1;
  }
  const char* rank = std::getenv("PMIX_RANK");
  if (rank == nullptr) return false;
  if (std::atoi(rank) > 0) return true;
  // A batch script has these too, so they count only beside a rank.
  for (const char* name : {"SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"}) {
    if (const char* size = std::getenv(name)) return std::atoi(size) > 1;
  }
  return std::nullopt;
}

#ifdef SCRIPLUS_HAS_MPI

inline Parameters shared(std::vector<Setting> settings) {
  std::size_t size = settings.size();
  share(size);
  settings.resize(size);
  for (Setting& setting : settings) {
    const Value of_each_type[] = {0, 0.0, false, std::string()};
    std::size_t type = setting.value.index();
    share(type);
    if (world.ranks.rank != 0) setting.value = of_each_type[type];
    std::visit([](auto& value) { share(value); }, setting.value);
    share(setting.key), share(setting.given), share(setting.physical), share(setting.automatic);
  }
  return Parameters(std::move(settings));
}

inline TimeSeries shared(const TimeSeries& series) {
  std::vector<Observable> observables = series.observables();
  std::vector<std::vector<double>> rows = series.rows();
  std::array sizes{observables.size(), rows.size()};
  share(sizes);
  observables.resize(sizes[0]), rows.resize(sizes[1]);
  for (auto& [name, type, first, spin, lmax, every_m] : observables) {
    share(name), share(type), share(first), share(spin), share(lmax), share(every_m);
  }
  for (std::vector<double>& row : rows) share(row);
  TimeSeries result(std::move(observables));
  result.assign(std::move(rows));
  return result;
}

struct Order {
  enum Action {
    create,
    advance,
    restore,
    observe,
    volume,
    profile,
    save,
    estimate,
    figures,
    summarize,
    destroy,
    quit
  } action = quit;
  int simulation = 0;
  double time = 0;
  Kept kept{};
};

inline void send_order(Order order) { share(order); }

class Leader : public Simulation {
 public:
  Leader(Lockstep& all, const SimulationFactory& factory, const Parameters& parameters, int number)
      : all_(all), number_(number) {
    send_order({Order::create, number});
    const Parameters common = shared(parameters.settings());
    all_.run([&] { own_ = factory(common); });
  }
  Leader(const Leader&) = delete;
  Leader& operator=(const Leader&) = delete;
  ~Leader() override { send_order({Order::destroy, number_}); }

  void advance_to(double time) override {
    send_order({Order::advance, number_, time});
    all_.run([&] { own_->advance_to(time); });
  }
  void restore(double time, const std::vector<double>& data) override {
    send_order({Order::restore, number_, time});
    std::vector<double> copy = data;
    share(copy);
    all_.run([&] { own_->restore(time, data); });
  }
  void observe(Observations& row) override {
    send_order({Order::observe, number_, 0, row.kept()});
    all_.run([&] { own_->observe(row); });
  }
  Volume volume() override {
    return together(Order::volume, [&] { return own_->volume(); });
  }
  std::vector<double> profile() override {
    return together(Order::profile, [&] { return own_->profile(); });
  }
  std::vector<double> save() const override {
    return with_help(Order::save, [&] { return own_->save(); });
  }
  std::optional<double> estimated_error() const override {
    return with_help(Order::estimate, [&] { return own_->estimated_error(); });
  }
  Figures figures(const TimeSeries& series) const override {
    return with_help(Order::figures, [&] { return own_->figures(series); }, &series);
  }
  void summarize(const TimeSeries& series, Summary& out) const override {
    with_help(Order::summarize, [&] { return own_->summarize(series, out), true; }, &series);
  }
  std::optional<int> observed_lmax() const override { return own_->observed_lmax(); }
  std::vector<OutputFile> files() const override { return own_->files(); }
  double time_step() const override { return own_->time_step(); }
  std::vector<std::string> warnings() const override { return own_->warnings(); }
  std::optional<Grid> adapted_grid() const override { return own_->adapted_grid(); }

 private:
  template <std::invocable Task>
  std::invoke_result_t<Task> together(Order::Action action, const Task& task) {
    std::optional<std::invoke_result_t<Task>> result;
    send_order({action, number_});
    all_.run([&] { result.emplace(task()); });
    return std::move(*result);
  }
  // For a task that changes nothing. The others join it only if it turns out to need them.
  template <std::invocable Task>
  std::invoke_result_t<Task> with_help(Order::Action action, const Task& task,
                                       const TimeSeries* series = nullptr) const {
    std::optional<std::invoke_result_t<Task>> result;
    all_.run([&] { result.emplace(task()); },
             [&] {
               send_order({action, number_});
               if (series != nullptr) shared(*series);
             });
    return std::move(*result);
  }

  Lockstep& all_;
  int number_;
  std::unique_ptr<Simulation> own_;
};

// The first rank has the same results, and writes them.
inline void join_in(const Order& order, Simulation& simulation, const TimeSeries& series) {
  Observations row(order.kept);
  Summary summary;
  switch (order.action) {
    case Order::advance: simulation.advance_to(order.time); break;
    case Order::observe: simulation.observe(row); break;
    case Order::volume: simulation.volume(); break;
    case Order::profile: simulation.profile(); break;
    case Order::save: std::ignore = simulation.save(); break;
    case Order::estimate: std::ignore = simulation.estimated_error(); break;
    case Order::figures: std::ignore = simulation.figures(series); break;
    default: simulation.summarize(series, summary);
  }
}

inline void follow(Lockstep& all, const SimulationFactory& factory) {
  // The first rank decides when to stop, and writes the checkpoint.
  for (const int signal : stop_signals) std::signal(signal, SIG_IGN);
  std::map<int, std::unique_ptr<Simulation>> simulations;
  for (Order order; share(order), order.action != Order::quit;) {
    std::unique_ptr<Simulation>& simulation = simulations[order.simulation];
    const auto obey = [&all](const std::function<void()>& task) {
      try {
        all.run(task);
      } catch (...) {  // NOLINT(bugprone-empty-catch): the first rank has it too, and reports it
      }
    };
    if (order.action == Order::create) {
      const Parameters common = shared(std::vector<Setting>());
      use_threads(common.integer("run.threads"));
      obey([&] { simulation = factory(common); });
    } else if (order.action == Order::restore) {
      std::vector<double> data;
      share(data);
      obey([&] { simulation->restore(order.time, data); });
    } else if (order.action == Order::destroy) {
      simulation.reset();
    } else {
      const bool has_series = order.action == Order::figures || order.action == Order::summarize;
      const TimeSeries series = has_series ? shared(TimeSeries()) : TimeSeries();
      obey([&] { join_in(order, *simulation, series); });
    }
  }
}

#endif

// Calls `program` on the first rank, with a factory whose simulations all ranks advance together.
// Without mpirun it is just program(factory).
inline int on_ranks(const SimulationFactory& factory,
                    const std::function<int(const SimulationFactory&)>& program) {
#ifdef SCRIPLUS_HAS_MPI
  if (!launched().value_or(true)) return program(factory);
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  world.allows_threads = over_ranks(MPI_MIN, provided) >= MPI_THREAD_FUNNELED;
  use_threads(1);  // until run.threads is known
  Lockstep all;
  int status = 0;
  try {
    world.ranks = all.watch(ranks_of(MPI_COMM_WORLD));
    if (world.ranks.rank == 0) {
      int made = 0;
      status = program(
          [&](const Parameters& p) { return std::make_unique<Leader>(all, factory, p, made++); });
      send_order({});
    } else {
      follow(all, factory);
    }
  } catch (const std::exception& error) {
    std::cerr << "error on rank " << world.ranks.rank << ": " << error.what() << '\n';
    MPI_Abort(MPI_COMM_WORLD, status::failed);
  }
  world = {};
  MPI_Finalize();
  return status;
#else
  if (!launched().value_or(false)) return program(factory);
  std::cerr
      << "error: this program was built without MPI, so each rank would repeat the whole run; "
         "install OpenMPI or MPICH and build it again, or start it without mpirun\n";
  return status::bad_input;
#endif
}

}  // namespace scriplus::app::detail
