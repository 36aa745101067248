// The first-order variables, and the grid derivatives of them that a kernel may read.
#pragma once

#include <array>
#include <initializer_list>

#include "scriplus/equations/system.hpp"
#include "scriplus/symbolic/symbols.hpp"

namespace scriplus::detail {

// With U = W u: U itself, P = W psi(U), Q = psib(U), and the two parts of A_A = D_A U, which are
// eth U and ethbar U. For a real scalar the last is the conjugate of `up`, and is not stored.
enum class Role { U, P, Q, up, down };
inline constexpr int roles = 5;

// A run of one or two real planes that hold a field of definite spin weight.
struct Shape {
  int spin = 0;
  int first = 0;
  int planes = 0;
};

struct Variable {
  int field = 0;
  Role role = Role::U;
  Shape shape;
};

enum class Act { value, radial, eth, ethbar };

struct Part {
  Shape of;  // a variable
  Act act = Act::value;
  Ref weight = one;  // a function of the radius
};

// What goes from harmonic coefficients to the grid in one transform. Parts are summed beforehand,
// which saves a quarter of the transforms.
struct Channel {
  Sort sort = Sort::state;
  Shape shape;
  List<Part, 3> parts;
};

inline constexpr int most_planes = roles * most_components;
inline constexpr int most_channels = 21 * most_fields + most_prescribed + 1;

class Layout {
 public:
  List<Variable, roles * most_fields> variables;
  List<Channel, most_channels> channels;

  constexpr explicit Layout(const Traced& system) {
    for (int f = 0; f < system.fields.size(); ++f) {
      const FieldEntry& field = system.fields[f];
      const int s = field.spin;
      first_variable_[f] = variables.size();
      add(f, Role::U, s, field.components());
      if (field.ordinary) continue;
      add(f, Role::P, s, field.components());
      add(f, Role::Q, s, field.components());
      add(f, Role::up, s + 1, 2);
      if (s != 0) add(f, Role::down, s - 1, 2);
    }
    // State plane k and its radial derivative are symbols k of their sorts.
    for (const Variable& variable : variables) {
      channels.push({Sort::state, variable.shape, {}}).parts.push({variable.shape, Act::value});
      channels.push({Sort::slope, variable.shape, {}}).parts.push({variable.shape, Act::radial});
    }
    slopes_ = planes_;
    channels.push({Sort::time, {0, 0, 1}, {}});
    for (const PrescribedEntry& field : system.prescribed) {
      const Shape shape{field.spin, field.first, field.components()};
      channels.push({Sort::prescribed, shape, {}}).parts.push({shape, Act::value});
      prescribed_ += shape.planes;
    }
  }

  [[nodiscard]] constexpr int planes() const { return planes_; }
  [[nodiscard]] constexpr int slopes() const { return slopes_; }
  [[nodiscard]] constexpr int prescribed() const { return prescribed_; }
  [[nodiscard]] constexpr const Shape& shape(int field, Role role) const {
    return variables[first_variable_[field] + static_cast<int>(role)].shape;
  }
  [[nodiscard]] constexpr const Variable& variable_at(int plane) const {
    int v = 0;
    while (variables[v].shape.first + variables[v].shape.planes <= plane) ++v;
    return variables[v];
  }

  // Of a plane of angular derivatives.
  [[nodiscard]] constexpr const Channel& channel_of(int slope) const {
    int k = channels.size() - 1;
    while (channels[k].shape.first > slope) --k;
    return channels[k];
  }
  // The field that a state or slope symbol belongs to.
  [[nodiscard]] constexpr int field_of(Symbol symbol) const {
    const int plane = symbol.index;
    return variable_at(plane < planes_ ? plane : channel_of(plane).parts[0].of.first).field;
  }

  // A new channel of angular derivatives. With one plane it is the real part of a scalar.
  constexpr Shape add_channel(int spin, int planes, std::initializer_list<Part> parts) {
    Channel& channel = channels.push({Sort::slope, {spin, slopes_, planes}, {}});
    for (const Part& part : parts) channel.parts.push(part);
    slopes_ += planes;
    return channel.shape;
  }

 private:
  constexpr void add(int field, Role role, int spin, int planes) {
    variables.push({field, role, {spin, planes_, planes}});
    planes_ += planes;
  }

  int first_variable_[most_fields]{};
  int planes_ = 0, slopes_ = 0, prescribed_ = 0;
};

constexpr Complex symbols_of(Graph& graph, Sort sort, const Shape& shape) {
  return {leaf(graph, {sort, shape.first}),
          shape.planes == 2 ? leaf(graph, {sort, shape.first + 1}) : Expr()};
}

// The derivatives along the two dyad vectors, from eth and ethbar of a field.
constexpr std::array<Complex, 2> from_ladder(int spin, const Complex& up, const Complex& down) {
  if (spin == 0) return {Complex{up.re}, Complex{up.im}};
  return {0.5 * (up + down), 0.5 * (down - up).times_i()};
}

// The variables of one field at a point, or their derivatives in one direction.
struct Local {
  Complex U, P, Q;
  std::array<Complex, 2> A;
};

// From and to the real planes of a whole state.
template <class Planes>
constexpr Local unpack(const Traced& system, const Layout& layout, int f, Planes plane) {
  const auto read = [&](Role role) {
    const Shape& shape = layout.shape(f, role);
    return Complex{plane(shape.first), shape.planes == 2 ? plane(shape.first + 1) : Expr()};
  };
  const FieldEntry& field = system.fields[f];
  if (field.ordinary) return {read(Role::U), {}, {}, {}};
  return {read(Role::U), read(Role::P), read(Role::Q),
          from_ladder(field.spin, read(Role::up), field.spin == 0 ? Complex{} : read(Role::down))};
}

constexpr void pack(const Traced& system, const Layout& layout, int f, const Local& v,
                    Expr* planes) {
  const auto write = [&](Role role, const Complex& value) {
    const Shape& shape = layout.shape(f, role);
    for (int c = 0; c < shape.planes; ++c) planes[shape.first + c] = value[c];
  };
  write(Role::U, v.U);
  if (system.fields[f].ordinary) return;
  write(Role::P, v.P);
  write(Role::Q, v.Q);
  write(Role::up, v.A[0] + v.A[1].times_i());
  if (system.fields[f].spin != 0) write(Role::down, v.A[0] - v.A[1].times_i());
}

}  // namespace scriplus::detail
