// Ranks that are threads of one process, so that a test needs no launcher.
#pragma once

#include <algorithm>
#include <condition_variable>
#include <cstring>
#include <exception>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <vector>

#include "scriplus/grid/ranks.hpp"

namespace scriplus::testing {

class ThreadRanks {
 public:
  std::size_t bytes_exchanged = 0;  // by all

  explicit ThreadRanks(int size) : size_(size), posts_(size) {}

  // Calls program(ranks) on each. It throws if they do not make the same calls.
  void run(const std::function<void(const Ranks&)>& program) {
    std::exception_ptr first_error;
    std::vector<std::thread> threads;
    for (int rank = 0; rank < size_; ++rank) {
      threads.emplace_back([&, rank] {
        std::exception_ptr error;
        try {
          program({rank, size_, [&](auto... arguments) { sum(rank, arguments...); },
                   [&](auto... arguments) { exchange(rank, arguments...); }});
        } catch (...) {
          error = std::current_exception();
        }
        const std::lock_guard lock(mutex_);
        if (!first_error) first_error = error;
        has_left_ = true, changed_.notify_all();
      });
    }
    for (std::thread& thread : threads) thread.join();
    if (first_error) std::rethrow_exception(first_error);
  }

 private:
  using Parcels = std::span<const Ranks::Parcel>;
  struct Post {
    void* numbers = nullptr;
    std::size_t count = 0;
    Parcels sent{}, received{};
  };

  // The last to come does the work of all.
  void meet(int rank, const Post& post, const std::function<void()>& work) {
    std::unique_lock lock(mutex_);
    posts_[rank] = post;
    const long round = arrivals_++ / size_;
    if (arrivals_ % size_ == 0) {
      for (const Post& other : posts_) require(other.count == post.count);
      work(), ++rounds_, changed_.notify_all();
    }
    changed_.wait(lock, [&] { return rounds_ > round || has_left_; });
    require(rounds_ > round);
  }
  static void require(bool condition) {
    if (!condition) throw std::logic_error("the ranks have made different calls");
  }

  template <class Real>
  void add_up(std::size_t count) {
    for (std::size_t k = 0; k < count; ++k) {
      Real total = 0;
      for (const Post& post : posts_) total += static_cast<Real*>(post.numbers)[k];
      for (const Post& post : posts_) static_cast<Real*>(post.numbers)[k] = total;
    }
  }
  void sum(int rank, void* numbers, std::size_t count, std::size_t width) {
    meet(rank, {numbers, count},
         [&] { width == sizeof(float) ? add_up<float>(count) : add_up<double>(count); });
  }

  void exchange(int rank, Parcels sent, Parcels received) {
    meet(rank, {.sent = sent, .received = received}, [&] {
      std::size_t unmatched = 0;
      for (const Post& post : posts_) unmatched += post.received.size();
      for (int from = 0; from < size_; ++from) {
        for (const auto& [to, data, bytes] : posts_[from].sent) {
          const auto parcel = std::ranges::find(posts_[to].received, from, &Ranks::Parcel::rank);
          require(parcel != posts_[to].received.end() && parcel->bytes == bytes);
          std::memcpy(parcel->data, data, bytes);
          bytes_exchanged += bytes, --unmatched;
        }
      }
      require(unmatched == 0);
    });
  }

  int size_;
  std::vector<Post> posts_;
  long arrivals_ = 0, rounds_ = 0;
  bool has_left_ = false;
  std::mutex mutex_;
  std::condition_variable changed_;
};

}  // namespace scriplus::testing
