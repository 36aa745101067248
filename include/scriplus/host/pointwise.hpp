// A program on a host's arrays, a pack of points at a time.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "scriplus/host/row_program.hpp"
#include "scriplus/host/view.hpp"
#include "scriplus/kernel/coordinates.hpp"
#include "scriplus/kernel/kernel.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Pointwise {
 public:
  using V = Pack<Real>;
  using Inputs = std::array<host::View<const Real>, 2>;

  // It refers to the graph and to the program. Without a compiled kernel the tape is interpreted.
  [[gnu::cold]] Pointwise(Graph& graph, const RowProgram& rows, Kernel<V> compiled)
      : rows_(rows), compiled_(compiled), evaluator_(graph, functions(graph, rows.columns)) {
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
    const std::size_t columns = rows_.columns.size();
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
    V* const out = in + rows_.program.inputs;
    const std::ptrdiff_t last = std::ranges::lower_bound(points, end) - points.begin();
    for (auto next = std::ranges::lower_bound(points, begin) - points.begin(); next < last;) {
      const std::ptrdiff_t pack = next / lanes<Real>, first = pack * lanes<Real>;
      const Lanes active{&points[first], static_cast<int>(next - first),
                         static_cast<int>(std::min<std::ptrdiff_t>(last - first, lanes<Real>))};
      const V* coefficients = table + pack * rows_.columns.size();
      std::fill_n(in, rows_.program.inputs, V(Real(0)));
      for (const Summand& s : rows_.summands) {
        const V value = active.gather(arrays[s.array], s.row);
        in[s.input] = s.column < 0 ? in[s.input] + value
                                   : multiply_add(coefficients[s.column], value, in[s.input]);
      }
      apply(in, coefficients, out, out + rows_.outputs);
      for (int k = 0; k < rows_.outputs; ++k) active.scatter(out[k], result, k);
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
    return rows_.program.inputs + rows_.outputs +
           (compiled_ == nullptr ? rows_.program.tape.slots : 0);
  }

  void apply(const V* in, const V* coefficients, V* out, V* slots) const {
    if (compiled_ != nullptr) return compiled_(in, coefficients, 0, out, 1);
    interpret(
        rows_.program.tape, Arithmetic<Real>{}, slots, [=](int i) { return coefficients[i]; },
        [=](int i) { return in[i]; }, [=](int k, V value) { out[k] = value; });
  }

  static std::vector<Expr> functions(Graph& graph, const std::vector<Ref>& columns) {
    std::vector<Expr> result;
    for (const Ref column : columns) result.emplace_back(graph, column);
    return result;
  }

  const RowProgram& rows_;
  Kernel<V> compiled_;
  WideEvaluator evaluator_;
};

}  // namespace scriplus::detail
