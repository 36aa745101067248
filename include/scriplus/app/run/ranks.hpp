// Runs under mpirun. The first rank is the whole program; the others repeat its simulations' steps.
#pragma once

#include <csignal>
#include <cstdlib>
#include <iostream>
#include <map>

#include "scriplus/app/base/world.hpp"
#include "scriplus/app/run/simulation.hpp"
#include "scriplus/app/run/stop_request.hpp"

#ifdef SCRIPLUS_HAS_MPI
#include "scriplus/mpi.hpp"
#endif

namespace scriplus::app::detail {

// Starting MPI without a launcher is slow, and fails on many login nodes.
inline bool launched() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name)) return std::atoi(size) > 1;
  }
  return std::getenv("PMIX_RANK") != nullptr;
}

#ifdef SCRIPLUS_HAS_MPI

// Each of these sends on the first rank, and receives on the others.
template <class T>
  requires std::is_trivially_copyable_v<T>
void share(T& value) {
  MPI_Bcast(&value, sizeof value, MPI_BYTE, 0, MPI_COMM_WORLD);
}

template <class Sequence>
  requires requires(Sequence sequence) { sequence.resize(0); }
void share(Sequence& sequence) {
  std::size_t size = sequence.size();
  share(size);
  sequence.resize(size);
  constexpr std::size_t most = 1 << 24;  // MPI counts in int
  for (std::size_t done = 0; done < size; done += most) {
    MPI_Bcast(&sequence[done], static_cast<int>(std::min(most, size - done) * sizeof sequence[0]),
              MPI_BYTE, 0, MPI_COMM_WORLD);
  }
}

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

struct Order {
  enum { create, advance, restore, destroy, quit } action = quit;
  int simulation = 0;
  double time = 0;
};

inline void send_order(Order order) { share(order); }

class Leader : public Simulation {
 public:
  Leader(const SimulationFactory& factory, const Parameters& parameters, int number)
      : number_(number) {
    send_order({Order::create, number});
    own_ = factory(shared(parameters.settings()));
  }
  Leader(const Leader&) = delete;
  Leader& operator=(const Leader&) = delete;
  ~Leader() override { send_order({Order::destroy, number_}); }

  void advance_to(double time) override {
    send_order({Order::advance, number_, time});
    own_->advance_to(time);
  }
  void restore(double time, const std::vector<double>& data) override {
    send_order({Order::restore, number_, time});
    std::vector<double> copy = data;
    share(copy);
    own_->restore(time, data);
  }
  void observe(Observations& row) override { own_->observe(row); }
  std::optional<int> observed_lmax() const override { return own_->observed_lmax(); }
  std::vector<double> save() const override { return own_->save(); }
  std::vector<OutputFile> files() const override { return own_->files(); }
  Volume volume() override { return own_->volume(); }
  double time_step() const override { return own_->time_step(); }
  std::vector<double> profile() override { return own_->profile(); }
  Figures figures(const TimeSeries& series) const override { return own_->figures(series); }
  std::optional<double> estimated_error() const override { return own_->estimated_error(); }
  std::vector<std::string> warnings() const override { return own_->warnings(); }
  void summarize(const TimeSeries& series, Summary& out) const override {
    own_->summarize(series, out);
  }

 private:
  int number_;
  std::unique_ptr<Simulation> own_;
};

inline void follow(const SimulationFactory& factory) {
  // The first rank decides when to stop, and writes the checkpoint.
  for (const int signal : stop_signals) std::signal(signal, SIG_IGN);
  std::map<int, std::unique_ptr<Simulation>> simulations;
  for (Order order; share(order), order.action != Order::quit;) {
    try {
      if (order.action == Order::create) simulations[order.simulation] = factory(shared({}));
      if (order.action == Order::advance) simulations.at(order.simulation)->advance_to(order.time);
      if (order.action == Order::destroy) simulations.erase(order.simulation);
      if (order.action == Order::restore) {
        std::vector<double> data;
        share(data);
        simulations.at(order.simulation)->restore(order.time, data);
      }
    } catch (const std::invalid_argument&) {  // The first rank has met the same, and reports it.
    } catch (const std::runtime_error&) {
    } catch (const std::exception& error) {
      std::cerr << "rank " << world.ranks.rank << ": error: " << error.what() << '\n';
      MPI_Abort(MPI_COMM_WORLD, 3);
    }
  }
}

#endif

// Calls `program` on the first rank, with a factory whose simulations all ranks advance together.
// Without mpirun it is just program(factory).
inline int on_ranks(const SimulationFactory& factory,
                    const std::function<int(const SimulationFactory&)>& program) {
  if (!launched()) return program(factory);
#ifdef SCRIPLUS_HAS_MPI
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  world.ranks = ranks_of(MPI_COMM_WORLD);
  MPI_Comm node{};
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &world.on_this_node);
  MPI_Comm_free(&node);
  int status = 0;
  if (world.ranks.rank == 0) {
    int made = 0;
    status =
        program([&](const Parameters& p) { return std::make_unique<Leader>(factory, p, made++); });
    send_order({});
  } else {
    follow(factory);
  }
  world = {};
  MPI_Finalize();
  return status;
#else
  std::cerr
      << "error: this program was built without MPI, so each rank would repeat the whole run; "
         "install OpenMPI or MPICH and build it again, or start it without mpirun\n";
  return 2;
#endif
}

}  // namespace scriplus::app::detail
