// A system of equations after tracing: plain data, from which kernel, checks and reports all come.
#pragma once

#include "scriplus/algebra/text.hpp"
#include "scriplus/symbolic/symbols.hpp"

namespace scriplus {

enum class Kind { good, bad, ugly, driver };

namespace detail {

inline constexpr int most_fields = 64;
inline constexpr int most_components = 2 * most_fields;
inline constexpr int most_parameters = 32;
inline constexpr int most_quantities = 64;
inline constexpr int most_prescribed = 16;

// Every system has these parameters, in this order.
inline constexpr int damping_parameter = 0;       // of the reduction constraints
inline constexpr int inner_weight_parameter = 1;  // the weight at the grid's inner edge

struct FieldEntry {
  Text<longest_name + 8> name;
  int spin = 0;
  int first = 0;  // its first real component
  Kind kind = Kind::good;
  bool ordinary = false;   // obeys an ordinary differential equation in T
  bool vanishing = false;  // its rescaled value is zero at scri
  int logarithm = -1;      // of a bad field: the field that holds the coefficient of its logarithm
  Ref p = zero;
  Ref slow[2]{};  // the declared leading source

  [[nodiscard]] constexpr int components() const { return spin == 0 ? 1 : 2; }
};

// A field that is given and not evolved. Its components are counted among those of its like.
struct PrescribedEntry : FieldEntry {
  int falloff = 0;  // the weight to this power, times the field, is finite at scri
};

struct ParameterEntry {
  Label name;
  double value = 0;
};

struct QuantityEntry {
  Label name;
  Ref value[2]{};
  int spin = 0;
};

template <class Entries>
constexpr int find_name(const Entries& entries, std::string_view name) {
  for (int i = 0; i < entries.size(); ++i) {
    if (entries[i].name.view() == name) return i;
  }
  return -1;
}

struct Traced {
  Graph graph;
  List<FieldEntry, most_fields> fields;
  List<int, most_components> owner;  // the field of each real component
  List<ParameterEntry, most_parameters> parameters;
  List<QuantityEntry, most_quantities> quantities;
  List<PrescribedEntry, most_prescribed> prescribed;
  Ref metric[10]{};
  Ref radius = zero, delay = zero, weight = zero;  // the map; see Slicing
  bool areal = false;
  bool closed = false;  // its parameters have their values, so a new name stands for a number
  Ref source[most_components]{};  // g^ab d_a d_b of each component, or d_T of an ordinary one
  Message fault;                  // the first mistake found, if any

  [[nodiscard]] constexpr bool is_logarithm(int f) const {
    return f > 0 && fields[f - 1].logarithm == f;
  }
  // The name that the user knows: the coefficient of a bad field's logarithm goes by that field's.
  [[nodiscard]] constexpr std::string_view declared_name(int f) const {
    return fields[is_logarithm(f) ? f - 1 : f].name.view();
  }
  [[nodiscard]] constexpr int prescribed_components() const {
    int count = 0;
    for (const PrescribedEntry& field : prescribed) count += field.components();
    return count;
  }
  [[nodiscard]] constexpr const PrescribedEntry& prescribed_at(int component) const {
    int k = prescribed.size() - 1;
    while (prescribed[k].first > component) --k;
    return prescribed[k];
  }
  // Whether an equation holds the time or a prescribed field.
  [[nodiscard]] constexpr bool holds_given() const {
    Dependence all = 0;
    for (int c = 0; c < owner.size(); ++c) all |= graph.depends(source[c]);
    return (all & on_given) != 0;
  }

  template <class... Parts>
  constexpr void refuse(const Parts&... parts) {
    if (fault.empty()) fault = Message::of(parts...);
  }
};

}  // namespace detail

// What `compose` returns. Keep it in a constexpr variable, and name that in Evolution<...>.
struct System {
  detail::Traced detail;
};

}  // namespace scriplus
