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
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibcast(&value, sizeof value, MPI_BYTE, sender, MPI_COMM_WORLD, &request);
  scriplus::detail::complete({&request, 1});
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

// Whether all ranks give the same number.
inline bool all_agree(unsigned number) {
  unsigned bits[] = {number, ~number};
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, bits, 2, MPI_UNSIGNED, MPI_BOR, MPI_COMM_WORLD, &request);
  scriplus::detail::complete({&request, 1});
  return (bits[0] & bits[1]) == 0;
}

// A rank that throws would leave the others waiting for its next message. So the ranks meet before
// each sum or exchange and after each task, and tell each other what they have come to.
class Lockstep {
 public:
  // The same ranks, with that meeting. They must not outlive this object.
  Ranks watch(Ranks ranks) {
    ranks.sum = [this, sum = ranks.sum](void* numbers, std::size_t count, std::size_t width) {
      meet(summing + static_cast<unsigned>(count * width));
      sum(numbers, count, width);
    };
    ranks.exchange = [this, exchange = ranks.exchange](auto sent, auto received) {
      meet(exchanging);
      exchange(sent, received);
    };
    return ranks;
  }

  // All ranks call this together. If the task throws on any of them, this throws on all. With
  // `summon` the first rank begins alone, and calls that for the others once it needs them.
  void run(const std::function<void()>& task, std::function<void()> summon = {}) {
    summon_ = std::move(summon);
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
    if (std::exchange(summon_, nullptr)) return error ? std::rethrow_exception(error) : void();
    if (!is_abandoned_ && all_agree(error ? failed : finished) && !error) return;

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
  static constexpr unsigned finished = 0, failed = 1, exchanging = 2, summing = 3;
  struct Abandoned : std::exception {};

  void meet(unsigned purpose) {
    if (!has_task_) {
      throw std::logic_error(
          "a run that ranks share is used where only the first rank is, as in writing a file; take "
          "what is needed from the time series, or observe it");
    }
    if (summon_) std::exchange(summon_, nullptr)();
    is_abandoned_ = is_abandoned_ || !all_agree(purpose);
    if (is_abandoned_) throw Abandoned();
  }

  std::function<void()> summon_;

  bool has_task_ = false;
  bool is_abandoned_ = false;  // another rank has left the task
};

}  // namespace scriplus::app::detail

#endif
