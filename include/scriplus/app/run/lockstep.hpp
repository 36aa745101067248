// How ranks tell each other what to do, and that one of them has failed.
#pragma once

#include "scriplus/app/base/world.hpp"

#ifdef SCRIPLUS_HAS_MPI

#include <exception>
#include <functional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

#include "scriplus/mpi.hpp"

namespace scriplus::app::detail {

// Each of these sends on one rank, and receives on the others.
template <class T>
  requires std::is_trivially_copyable_v<T>
void share(T& value, int sender = 0) {
  MPI_Bcast(&value, sizeof value, MPI_BYTE, sender, MPI_COMM_WORLD);
}

template <class Sequence>
  requires requires(Sequence sequence) { sequence.resize(0); }
void share(Sequence& sequence, int sender = 0) {
  std::size_t size = sequence.size();
  share(size, sender);
  sequence.resize(size);
  constexpr std::size_t most = 1 << 24;  // MPI counts in int
  for (std::size_t done = 0; done < size; done += most) {
    MPI_Bcast(&sequence[done], static_cast<int>(std::min(most, size - done) * sizeof sequence[0]),
              MPI_BYTE, sender, MPI_COMM_WORLD);
  }
}

inline int over_ranks(MPI_Op operation, int value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_INT, operation, MPI_COMM_WORLD);
  return value;
}

// A rank that throws would leave the others waiting in their next sum. So the ranks meet before
// each sum and after each task, and tell each other which of the two they have come to.
class Lockstep {
 public:
  // The same ranks, with that meeting. They must not outlive this object.
  Ranks watch(Ranks ranks) {
    ranks.sum = [this, sum = ranks.sum](void* numbers, std::size_t count, std::size_t width) {
      if (!has_task_) {
        throw std::logic_error(
            "only the constructor, advance_to and restore of a simulation run on all ranks, so no "
            "other function may evolve with their Settings::ranks");
      }
      is_abandoned_ = is_abandoned_ || over_ranks(MPI_BOR, summing) != summing;
      if (is_abandoned_) throw Abandoned();
      sum(numbers, count, width);
    };
    return ranks;
  }

  // All ranks call this together. If the task throws on any of them, this throws on all.
  void run(const std::function<void()>& task) {
    std::exception_ptr error;
    std::string message = "an exception of unknown type";
    has_task_ = true, is_abandoned_ = false;
    try {
      task();
    } catch (const std::exception& cause) {
      error = std::current_exception(), message = cause.what();
    } catch (...) {
      error = std::current_exception();
    }
    has_task_ = false;
    if (!is_abandoned_ && over_ranks(MPI_BOR, error ? failed : finished) == finished) return;

    const int first =
        over_ranks(MPI_MIN, error && !is_abandoned_ ? world.ranks.rank : world.ranks.size);
    if (first == world.ranks.size) {
      throw std::runtime_error(
          "the ranks took different steps. Give all the same program, data and kind of processor");
    }
    share(message, first);
    if (first == world.ranks.rank) std::rethrow_exception(error);
    throw std::runtime_error("on rank " + std::to_string(first) + ": " + message);
  }

 private:
  static constexpr int summing = 1, finished = 2, failed = 4;
  struct Abandoned : std::exception {};

  bool has_task_ = false;
  bool is_abandoned_ = false;  // another rank has left the task
};

}  // namespace scriplus::app::detail

#endif
