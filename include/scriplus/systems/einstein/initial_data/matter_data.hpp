// Matter on the first slice, as the constraint solver takes it; see docs/matter.md.
#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "scriplus/equations/field.hpp"
#include "scriplus/evolution/sampler.hpp"

namespace scriplus::einstein {

// A point of the slice, in the metric that is being solved for. Its orthonormal frame is the
// slice's future normal n, the sphere's outward normal s, and two vectors e_A along the sphere.
struct MatterPoint {
  struct Component {
    long double value;
    Four<long double> d;  // along the frame
  };

  Event event;
  FourByFour<long double> frame;  // each vector on d_t, d_R, d_theta and d_phi / sin theta
  std::vector<Component> fields;  // in the order of the data; a field with spin has two
};

struct MatterDensities {
  long double energy = 0;                 // T(n, n)
  std::array<long double, 3> momentum{};  // -T(n, s) and -T(n, e_A)

  friend MatterDensities operator+(MatterDensities a, const MatterDensities& b) {
    a.energy += b.energy;
    for (int i = 0; i < 3; ++i) a.momentum[i] += b.momentum[i];
    return a;
  }
  // Those of a massless scalar.
  static MatterDensities of_scalar(const MatterPoint::Component& field) {
    const auto& [Pi, s, e_1, e_2] = field.d;
    return {(Pi * Pi + s * s + e_1 * e_1 + e_2 * e_2) / 2, {-Pi * s, -Pi * e_1, -Pi * e_2}};
  }
};

struct MatterData {
  // A field and its time derivative, as for `set`.
  struct Entry {
    template <AnyField F>
    Entry(F, Profile given) : name(F::name), spin(F::spin), profile(std::move(given)) {}

    std::string name;
    int spin;
    Profile profile;
  };

  std::vector<Entry> fields{};
  std::function<MatterDensities(const MatterPoint&)> densities = nullptr;
};

}  // namespace scriplus::einstein
