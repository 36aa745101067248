// An order of a tape's steps in which few values are live at once. As written, Einstein's equations
// hold several hundred: each factor waits for the last long sum that needs it. So sums are split
// into their terms, which may be added in any order, and simulated annealing finds the order.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>
#include <vector>

#include "scriplus/symbolic/tape.hpp"

namespace scriplus::detail {

class Schedule {
 public:
  // Each step of the tape must have a slot of its own.
  explicit Schedule(const Tape& tape) : values_(tape.slots) {
    for (const Step& step : tape.steps) {
      if (step.store) {
        values_[step.a].uses += step.b == 0 ? 0 : 2;  // so that it stays whole
        continue;
      }
      Value& value = values_[step.to];
      value.step = step;
      if (!is_leaf(step.op)) ++values_[step.a].uses, ++values_[step.b].uses;
      value.rounded = step.op == Op::multiply ||
                      (is_sum(step.op) && (values_[step.a].rounded || values_[step.b].rounded));
    }
    for (const Step& step : tape.steps) {
      if (!step.store) continue;
      if (step.b != 0) split(step.a);
      add({.step = step, .value = none}, step.b == 0 ? none : step.a, none);
    }
  }

  // Minimises the sum of the values' lifetimes.
  void anneal(int sweeps) {
    std::minstd_rand random(1);
    const auto uniform = [&] { return static_cast<double>(random()) / 2147483647.0; };
    const double hottest = static_cast<double>(tasks_.size()) / 3, coldest = 2;
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      if (sweep % 8 == 0) space_out();
      const double temperature = hottest * std::pow(coldest / hottest, 1.0 * sweep / sweeps);
      for (Task& task : tasks_) {
        const double fraction = uniform();
        try_to_move(task, fraction, -temperature * std::log(uniform()));
      }
    }
  }

  // Again each step has a slot of its own. Each load comes just before its first use.
  [[nodiscard]] Tape tape() const {
    Tape tape;
    const auto push = [&](Op op, int a, int b) {
      tape.steps.push_back({op, tape.slots, a, b, false});
      return tape.slots++;
    };
    std::vector<Ref> slots(values_.size());  // negative while a sum is held with the wrong sign
    const auto slot = [&](int v) {
      const Step& step = values_[v].step;
      if (slots[v] == 0) slots[v] = push(step.op, step.a, step.b);
      if (slots[v] < 0) slots[v] = push(Op::negate, -slots[v], -slots[v]);
      return slots[v];
    };
    for (const int k : order()) {
      const auto& [step, value, sign, operands, time] = tasks_[k];
      if (step.store) {
        tape.steps.push_back({step.op, step.to, step.b == 0 ? 0 : slot(step.a), step.b, true});
        continue;
      }
      int term = slot(operands[0]);
      if (!is_sum(step.op)) term = push(step.op, term, slot(step.b));
      Ref& sum = slots[value];
      if (sum == 0) {
        sum = sign * term;
      } else if ((sum < 0) == (sign < 0)) {
        sum = sign * push(Op::add, sign * sum, term);
      } else {
        sum = sign < 0 ? push(Op::subtract, sum, term) : push(Op::subtract, term, -sum);
      }
    }
    return tape;
  }

 private:
  static constexpr int none = -1;

  struct Value {
    Step step{};
    int uses = 0;
    bool rounded = false;  // a product, or a sum that holds one
    std::vector<int> writers, readers;
    double first = 0, written = 0, read = 0, last = 0;  // the times of those tasks
  };
  // It stores an output, or adds `sign` times the result of `step` to a value. If the step is a
  // sum, the first operand alone is added.
  struct Task {
    Step step;
    int value;
    int sign = 1;
    std::array<int, 2> operands{};
    double time = 0;
  };

  static bool is_sum(Op op) { return op == Op::add || op == Op::subtract; }
  // A sum without a product stays whole, as it may be an exact difference.
  [[nodiscard]] bool is_part(int v) const { return values_[v].rounded && values_[v].uses == 1; }

  void split(int v) {
    if (!is_leaf(values_[v].step.op) && values_[v].writers.empty()) add_terms(v, v, 1);
  }
  void add_terms(int sum, int v, int sign) {
    const Step step = values_[v].step;
    if (!is_sum(step.op)) {
      split(step.a), split(step.b);
      return add({step, sum, sign}, step.a, step.b == step.a ? none : step.b);
    }
    for (const auto& [part, its_sign] :
         {std::pair{step.a, sign}, std::pair{step.b, step.op == Op::add ? sign : -sign}}) {
      if (is_part(part)) {
        add_terms(sum, part, its_sign);
      } else {
        split(part);
        add({step, sum, its_sign}, part, none);
      }
    }
  }
  void add(Task task, int a, int b) {
    const auto k = static_cast<int>(tasks_.size());
    task.operands = {a, b}, task.time = k;
    if (task.value != none) values_[task.value].writers.push_back(k);
    for (const int v : task.operands) {
      if (v != none) values_[v].readers.push_back(k);
    }
    tasks_.push_back(task);
  }

  [[nodiscard]] std::vector<int> order() const {
    std::vector<int> result(tasks_.size());
    std::iota(result.begin(), result.end(), 0);
    std::ranges::sort(result, {}, [&](int k) { return std::pair(tasks_[k].time, k); });
    return result;
  }

  // A value lives from `first` to `last`. It is complete at `written`, and first needed at `read`.
  void measure(Value& value) const {
    value.first = value.read = HUGE_VAL, value.written = value.last = -1;
    for (const int k : value.readers) {
      value.read = std::min(value.read, tasks_[k].time);
      value.last = std::max(value.last, tasks_[k].time);
    }
    value.first = value.read;
    for (const int k : value.writers) {
      value.first = std::min(value.first, tasks_[k].time);
      value.written = std::max(value.written, tasks_[k].time);
    }
  }

  // Keeps the order, and makes the times whole numbers again.
  void space_out() {
    for (int place = 0; const int k : order()) tasks_[k].time = place++;
    for (Value& value : values_) measure(value);
  }

  // To this fraction of the way from its operands to its first reader, unless that lengthens the
  // lifetimes by more than the allowance.
  void try_to_move(Task& task, double fraction, double allowance) {
    double earliest = -1;
    for (const int v : task.operands) {
      if (v != none) earliest = std::max(earliest, values_[v].written);
    }
    const double latest =
        task.value == none ? static_cast<double>(tasks_.size()) : values_[task.value].read;
    const double old = task.time, time = earliest + fraction * (latest - earliest);
    if (!(earliest < time && time < latest)) return;
    const auto move_to = [&](double to) {
      const double from = std::exchange(task.time, to);
      double growth = 0;
      for (const int v : {task.value, task.operands[0], task.operands[1]}) {
        if (v == none) continue;
        Value& value = values_[v];
        const bool reads = v != task.value;
        const double begin = reads ? value.read : value.first;
        const double end = reads ? value.last : value.written;
        if (begin < std::min(from, to) && std::max(from, to) < end) continue;
        growth -= value.last - value.first;
        measure(value);
        growth += value.last - value.first;
      }
      return growth;
    };
    if (move_to(time) > allowance) move_to(old);
  }

  std::vector<Value> values_;  // by slot
  std::vector<Task> tasks_;
};

}  // namespace scriplus::detail
