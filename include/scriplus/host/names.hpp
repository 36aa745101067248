// The names of a system's rows.
#pragma once

#include <string>
#include <vector>

#include "scriplus/host/rows.hpp"
#include "scriplus/reduction/layout.hpp"

namespace scriplus::detail {

// Appends the planes of one function on the sphere.
inline void name_planes(std::vector<host::Variable>& rows, const std::string& name,
                        const std::string& field, int spin, int planes) {
  if (planes == 1) return rows.push_back({name, field, spin, 0});
  rows.push_back({name + ".1", field, spin, 1});
  rows.push_back({name + ".2", field, spin, 2});
}

inline std::vector<host::Variable> name_variables(const Traced& system, const Layout& layout) {
  constexpr const char* role_names[roles] = {"U[", "P[", "Q[", "eth_U[", "ethbar_U["};
  std::vector<host::Variable> rows;
  for (const Variable& variable : layout.variables) {
    const std::string field(system.fields[variable.field].name.view());
    name_planes(rows, role_names[static_cast<int>(variable.role)] + field + "]", field,
                variable.shape.spin, variable.shape.planes);
  }
  return rows;
}

inline std::vector<host::Variable> name_prescribed(const Traced& system) {
  std::vector<host::Variable> rows;
  for (const PrescribedEntry& field : system.prescribed) {
    const std::string name(field.name.view());
    name_planes(rows, name, name, field.spin, field.components());
  }
  return rows;
}

inline host::Derivative name_derivative(const std::vector<host::Variable>& variables, int variable,
                                        host::Along along) {
  constexpr const char* operators[] = {"", "d_t(", "d_x(", "D_1(", "D_2("};
  const char* ending = along == host::Along::none ? "" : ")";
  return {operators[static_cast<int>(along)] + variables[variable].name + ending, variable, along};
}

}  // namespace scriplus::detail
