// A program of the kernel layer on a host's arrays. The channels that our own grid would transform
// are here summed from the host's rows, a pack of points at a time.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "scriplus/host/rows.hpp"
#include "scriplus/host/view.hpp"
#include "scriplus/kernel/coordinates.hpp"
#include "scriplus/kernel/kernel.hpp"

namespace scriplus::detail {

// One summand of a program's input.
struct Summand {
  int input;
  int variable;
  host::Along along;
  Ref weight;
  int array = 0, row = 0;  // where the host keeps it
  int column = -1;         // of the weight in the table, unless that is 1
};

template <std::floating_point Real>
class Pointwise {
 public:
  using V = Pack<Real>;
  using Inputs = std::array<host::View<const Real>, 2>;

  // The caller says where each is, before the first use.
  std::vector<Summand> summands;

  [[gnu::cold]] Pointwise(Reduction& reduction, std::span<const Expr> outputs,
                          const Expansion<V>* compiled = nullptr)
      : program_(compiled != nullptr ? Program(reduction.graph, compiled->checked_needs())
                                     : Program(reduction, outputs)),
        compiled_(compiled != nullptr ? compiled->kernel : nullptr),
        outputs_(static_cast<int>(outputs.size())),
        columns_(program_.tape.coefficients),
        evaluator_(reduction.graph, read_channels(reduction)) {
    if (scratch_packs() > most_scratch_packs) {
      throw std::length_error("the system is too large for a host to interpret; split it");
    }
  }

  // The functions of position that it reads, for one pack of places after the other.
  [[gnu::cold]] AlignedVector<V> tabulate(std::span<const Place> places,
                                          std::span<const double> parameters) const {
    WideEvaluator evaluate = evaluator_;
    const bool angular = std::ranges::any_of(
        evaluate.symbols(), [](int code) { return Symbol::of(code).sort == Sort::direction; });
    const std::size_t columns = columns_.size();
    AlignedVector<V> table;
    table.reserve((places.size() / lanes<Real> + 1) * columns);
    std::vector<Real> pack(columns * lanes<Real>);
    const std::vector<Wide>* values = nullptr;
    for (std::size_t first = 0; first < places.size(); first += lanes<Real>) {
      for (std::size_t i = first; i < first + lanes<Real>; ++i) {
        if (i == 0 || (i < places.size() && (angular || places[i].x != places[i - 1].x))) {
          values = &evaluate(at(places[i], parameters));
        }
        for (std::size_t k = 0; k < columns; ++k) {
          pack[k * lanes<Real> + i - first] = static_cast<Real>((*values)[k]);
        }
      }
      for (std::size_t k = 0; k < columns; ++k) table.push_back(load(&pack[k * lanes<Real>]));
    }
    return table;
  }

  // On those of the ascending `points`, whose table this is, that lie from `begin` to `end`.
  void operator()(std::span<const std::ptrdiff_t> points, const V* table, const Inputs& arrays,
                  const host::View<Real>& result, std::ptrdiff_t begin, std::ptrdiff_t end) const {
    // On the stack, so that threads share nothing and no call allocates.
    V* const in = static_cast<V*>(__builtin_alloca_with_align(scratch_packs() * sizeof(V), 512));
    V* const out = in + program_.inputs;
    const std::ptrdiff_t last = std::ranges::lower_bound(points, end) - points.begin();
    for (auto next = std::ranges::lower_bound(points, begin) - points.begin(); next < last;) {
      const std::ptrdiff_t pack = next / lanes<Real>, first = pack * lanes<Real>;
      const Lanes active{&points[first], static_cast<int>(next - first),
                         static_cast<int>(std::min<std::ptrdiff_t>(last - first, lanes<Real>))};
      const V* coefficients = table + pack * columns_.size();
      std::fill_n(in, program_.inputs, V(Real(0)));
      for (const Summand& s : summands) {
        const V value = active.gather(arrays[s.array], s.row);
        in[s.input] = s.column < 0 ? in[s.input] + value
                                   : multiply_add(coefficients[s.column], value, in[s.input]);
      }
      apply(in, coefficients, out, out + outputs_);
      for (int k = 0; k < outputs_; ++k) active.scatter(out[k], result, k);
      next = first + active.end;
    }
  }

 private:
  static constexpr std::size_t most_scratch_packs = 8192;

  // The points of one pack, of which those from `begin` to `end` are wanted. No other is touched.
  struct Lanes {
    const std::ptrdiff_t* points;
    int begin, end;
    bool whole = end - begin == lanes<Real> && points[end - 1] - points[0] == end - 1;

    [[nodiscard]] V gather(const host::View<const Real>& view, int k) const {
      if (whole && view.point_stride() == 1) return load(view.row(k) + points[0]);
      std::array<Real, lanes<Real>> values;
      for (int lane = 0; lane < lanes<Real>; ++lane) {
        values[lane] = view(k, points[std::clamp(lane, begin, end - 1)]);
      }
      return load(values.data());
    }
    void scatter(V value, const host::View<Real>& view, int k) const {
      if (whole && view.point_stride() == 1) return detail::store(view.row(k) + points[0], value);
      std::array<Real, lanes<Real>> values;
      detail::store(values.data(), value);
      for (int lane = begin; lane < end; ++lane) view(k, points[lane]) = values[lane];
    }
  };

  [[nodiscard]] std::size_t scratch_packs() const {
    return program_.inputs + outputs_ + (compiled_ == nullptr ? program_.tape.slots : 0);
  }

  void apply(const V* in, const V* coefficients, V* out, V* slots) const {
    if (compiled_ != nullptr) return compiled_(in, coefficients, 0, out, 1);
    interpret(
        program_.tape, Arithmetic<Real>{}, slots, [=](int i) { return coefficients[i]; },
        [=](int i) { return in[i]; }, [=](int k, V value) { out[k] = value; });
  }

  // Finds the summands, and returns the functions to tabulate.
  [[gnu::cold]] std::vector<Expr> read_channels(Reduction& reduction) {
    for (int input = 0; const int k : program_.channels) {
      const Channel& channel = reduction.layout.channels[k];
      for (int c = 0; c < channel.shape.planes; ++c, ++input) {
        for (const Part& part : channel.parts) read(input, part, c);
      }
    }
    std::vector<Expr> functions;
    for (const Ref column : columns_) functions.emplace_back(reduction.graph, column);
    return functions;
  }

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
      const auto known = std::ranges::find(columns_, summand.weight);
      summand.column = static_cast<int>(known - columns_.begin());
      if (known == columns_.end()) columns_.push_back(summand.weight);
    }
    summands.push_back(summand);
  }

  Program program_;
  Kernel<V> compiled_;
  int outputs_;
  std::vector<Ref> columns_;  // the kernel's coefficients, and then the summands' weights
  WideEvaluator evaluator_;
};

}  // namespace scriplus::detail
