// One program as the statements of a C++ function.
#pragma once

#include <charconv>
#include <map>
#include <string>

#include "scriplus/device/table_rows.hpp"
#include "scriplus/symbolic/schedule.hpp"

namespace scriplus::detail {

// The names of the arrays that a program reads, as `Summand::array` counts them.
struct Argument {
  std::string name;
  bool may_be_result = false;
};
using Arguments = std::array<Argument, time_array + 1>;

class Statements {
 public:
  Statements(Graph& graph, const RowProgram& program, const TableRows& rows, int on_scri,
             const Arguments& arguments)
      : graph_(graph), program_(program), rows_(rows), on_scri_(on_scri), arguments_(arguments) {}

  // Each value has a name of its own. An output waits until its row has been read from the arrays
  // that may be the result.
  [[nodiscard]] std::string text(const std::string& indent) const {
    Schedule schedule(on_rows());
    schedule.anneal(sweeps);
    const Tape tape = schedule.tape();
    std::vector<std::size_t> last_read(program_.outputs);
    for (std::size_t i = 0; i < tape.steps.size(); ++i) {
      if (const Step& step = tape.steps[i]; step.op == Op::symbol) {
        const Summand& summand = program_.summands[step.a];
        if (arguments_[summand.array].may_be_result) last_read[summand.row] = i;
      }
    }
    std::vector<std::string> lines(tape.steps.size()), names(tape.slots);
    for (std::size_t i = 0; i < tape.steps.size(); ++i) {
      const Step& step = tape.steps[i];
      if (step.store) {
        const std::string value = step.b == 0 ? "0" : (step.b < 0 ? "-" : "") + names[step.a];
        lines[std::max(i, last_read[step.to])] +=
            indent + "result[" + std::to_string(step.to) + "] = " + value + ";\n";
      } else {
        const std::string name = "v" + std::to_string(i);
        lines[i].insert(0, indent + "const Real " + name + " = " + formula(step, names) + ";\n");
        names[step.to] = name;
      }
    }
    std::string all;
    for (const std::string& line : lines) all += line;
    return all;
  }

 private:
  static constexpr int sweeps = 4000;  // a second or two for Einstein's equations

  // The program with its inputs summed from the rows, and a slot for each value. A symbol's step
  // holds the first summand that reads its row.
  [[nodiscard]] Tape on_rows() const {
    Tape tape;
    const auto push = [&](Op op, int a, int b) {
      tape.steps.push_back({op, tape.slots, a, b, false});
      return tape.slots++;
    };
    std::map<std::pair<int, int>, int> loaded;  // by array and row; the table is array -1
    const auto load = [&](int array, int row, Op op, int index) {
      int& slot = loaded[{array, row}];
      return slot != 0 ? slot : slot = push(op, index, 0);
    };
    const auto input = [&](int index) {
      int sum = 0;
      for (int k = 0; k < std::ssize(program_.summands); ++k) {
        const Summand& s = program_.summands[k];
        if (s.input != index) continue;
        int term = load(s.array, s.row, Op::symbol, k);
        if (s.column >= 0)
          term = push(Op::multiply, load(-1, s.column, Op::number, s.column), term);
        sum = sum == 0 ? term : push(Op::add, sum, term);
      }
      return sum;
    };
    std::vector<int> now(program_.program.tape.slots);
    for (const auto& [op, to, a, b, store] : program_.program.tape.steps) {
      if (store) {
        tape.steps.push_back({op, to, now[a], b, true});
      } else {
        now[to] = op == Op::symbol   ? input(a)
                  : op == Op::number ? load(-1, a, op, a)
                                     : push(op, now[a], now[b]);
      }
    }
    return tape;
  }

  [[nodiscard]] std::string formula(const Step& step, const std::vector<std::string>& names) const {
    if (step.op == Op::number) return coefficient(program_.columns[step.a]);
    if (step.op == Op::symbol) {
      const Summand& s = program_.summands[step.a];
      const std::string& name = arguments_[s.array].name;
      return s.array == time_array ? "static_cast<Real>(" + name + ")"
                                   : name + "[" + std::to_string(s.row) + "]";
    }
    const std::string &a = names[step.a], &b = names[step.b];
    switch (step.op) {
      case Op::add: return a + " + " + b;
      case Op::subtract: return a + " - " + b;
      case Op::multiply: return a + " * " + b;
      case Op::power: return "std::pow(" + a + ", " + b + ")";
      case Op::negate: return "-" + a;
      case Op::reciprocal: return "1 / " + a;
      case Op::sqrt: return "std::sqrt(" + a + ")";
      case Op::log: return "std::log(" + a + ")";
      case Op::exp: return "std::exp(" + a + ")";
      case Op::step: return a + " > 0 ? 1 : 0";
      case Op::sin: return "std::sin(" + a + ")";
      case Op::cos: return "std::cos(" + a + ")";
      default: throw std::logic_error("an operation has no C++ form");
    }
  }

  [[nodiscard]] std::string coefficient(Ref function) const {
    if (graph_.depends(function) != 0) {
      return "table[" + std::to_string(rows_.row(on_scri_, function)) + "]";
    }
    const double value = value_of(graph_, {graph_, function}, {});
    if (!is_finite(value)) throw std::domain_error("an equation holds a number that is not finite");
    char digits[32];  // the fewest that give the same double
    char* const end =
        std::to_chars(digits, digits + sizeof digits, value, std::chars_format::scientific).ptr;
    return "static_cast<Real>(" + std::string(digits, end) + ")";
  }

  Graph& graph_;
  const RowProgram& program_;
  const TableRows& rows_;
  int on_scri_;
  const Arguments& arguments_;
};

}  // namespace scriplus::detail
