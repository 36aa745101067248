// What the rows of a host's arrays hold.
#pragma once

#include <string>

namespace scriplus::host {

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

}  // namespace scriplus::host
