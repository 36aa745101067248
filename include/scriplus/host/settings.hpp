// What a host chooses: the values in the equations, and its points.
#pragma once

#include <map>
#include <optional>
#include <string>

namespace scriplus::host {

struct Settings {
  std::map<std::string, double> parameters{};  // by name; the others keep their defaults
  // Where the host's whole grid ends inside: the checks reach this far, and a bad field's logarithm
  // is subtracted from here on. By default it is the radius of x = 1.
  std::optional<double> inner_radius{};
  // The rates at scri gain this multiple of the residues of their singular terms, which are zero on
  // a solution. Give 1 over the weight of that point in the host's quadrature along x.
  double scri_penalty = 0;
};

// x is the map's coordinate, which is exactly 0 on scri and grows inwards.
struct Point {
  double x = 0, theta = 0, phi = 0;
};

}  // namespace scriplus::host
