// What the rows of a host's arrays hold.
#pragma once

#include <string>
#include <vector>

#include "scriplus/reduction/layout.hpp"

namespace scriplus {
namespace host {

// A real first-order variable: one dyad component of a function f = f_1 + i f_2 on the sphere.
struct Variable {
  std::string name;   // such as "Q[g]", "eth_U[g].2" or "P[J].1"
  std::string field;  // "g" or "J"
  int spin = 0;       // the spin weight of f
  int component = 0;  // 1 or 2, in neighbouring rows; 0 if f is a real scalar
};

// Along t and x the other coordinates are fixed. Along the dyad (theta-hat, phi-hat) t and x are,
// and the derivative is the covariant one of the unit sphere.
enum class Along { none, t, x, theta, phi };

struct Derivative {
  std::string name;  // such as "d_x(Q[g])" or "D_2(eth_U[g].1)"
  int variable = 0;  // its row in the state
  Along along = Along::none;
};

}  // namespace host

namespace detail {

inline std::vector<host::Variable> name_variables(const Traced& system, const Layout& layout) {
  constexpr const char* role_names[roles] = {"U[", "P[", "Q[", "eth_U[", "ethbar_U["};
  constexpr const char* endings[] = {"]", "].1", "].2"};
  std::vector<host::Variable> variables;
  for (const Variable& variable : layout.variables) {
    const std::string field(system.fields[variable.field].name.view());
    for (int c = 0; c < variable.shape.planes; ++c) {
      const int component = variable.shape.planes == 1 ? 0 : c + 1;
      variables.push_back({role_names[static_cast<int>(variable.role)] + field + endings[component],
                           field, variable.shape.spin, component});
    }
  }
  return variables;
}

inline host::Derivative name_derivative(const std::vector<host::Variable>& variables, int variable,
                                        host::Along along) {
  constexpr const char* operators[] = {"", "d_t(", "d_x(", "D_1(", "D_2("};
  const char* ending = along == host::Along::none ? "" : ")";
  return {operators[static_cast<int>(along)] + variables[variable].name + ending, variable, along};
}

}  // namespace detail
}  // namespace scriplus
