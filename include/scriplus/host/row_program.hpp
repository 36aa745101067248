// A program of the kernel layer on a host's rows. The channels that our own grid would transform
// are here sums of those rows.
#pragma once

#include <algorithm>
#include <span>

#include "scriplus/host/rows.hpp"
#include "scriplus/kernel/program.hpp"

namespace scriplus::detail {

// The arrays that a program reads: the two arguments of its call, and what a source needs.
inline constexpr int prescribed_array = 2, time_array = 3;

// One summand of a program's input.
struct Summand {
  int input;
  int variable;
  host::Along along;
  Ref weight;
  int array = 0, row = 0;  // where the host keeps it
  int column = -1;         // of the weight in the table, unless that is 1
};

class RowProgram {
 public:
  Program program;
  int outputs;
  std::vector<Ref> columns;  // the program's coefficients, and then the summands' weights
  // The caller says where each variable is, before the first use.
  std::vector<Summand> summands;

  // `compiled` is what the kernel of these outputs needs, if there is one.
  [[gnu::cold]] RowProgram(Reduction& reduction, std::span<const Expr> expressions,
                           const Needs* compiled = nullptr)
      : program(compiled != nullptr ? Program(reduction.graph, *compiled)
                                    : Program(reduction, expressions)),
        outputs(static_cast<int>(expressions.size())),
        columns(program.tape.coefficients) {
    for (int input = 0; const int k : program.channels) {
      const Channel& channel = reduction.layout.channels[k];
      for (int c = 0; c < channel.shape.planes; ++c, ++input) {
        if ((on(channel.sort) & on_given) != 0) {
          const int array = channel.sort == Sort::time ? time_array : prescribed_array;
          add({input, 0, host::Along::none, one, array, channel.shape.first + c});
          continue;
        }
        for (const Part& part : channel.parts) read(input, part, c);
      }
    }
  }

 private:
  // Component c of a part, where eth is D_1 + i D_2 and ethbar D_1 - i D_2.
  void read(int input, const Part& part, int c) {
    using enum host::Along;
    const bool angular = part.act == Act::eth || part.act == Act::ethbar;
    if (c < part.of.planes) {
      add({input, part.of.first + c,
           angular                   ? theta
           : part.act == Act::radial ? x
                                     : none,
           part.weight});
    }
    if (angular && 1 - c < part.of.planes) {
      const bool plus = (part.act == Act::eth) == (c == 1);
      add({input, part.of.first + 1 - c, phi, plus ? part.weight : -part.weight});
    }
  }

  void add(Summand summand) {
    if (summand.weight != one) {
      const auto known = std::ranges::find(columns, summand.weight);
      summand.column = static_cast<int>(known - columns.begin());
      if (known == columns.end()) columns.push_back(summand.weight);
    }
    summands.push_back(summand);
  }
};

}  // namespace scriplus::detail
