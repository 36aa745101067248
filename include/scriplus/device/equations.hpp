// The system of an emitted kernel, as the program that calls the kernel sees it.
#pragma once

#include <cstdint>
#include <string_view>
#include <type_traits>
#include <vector>

#include "scriplus/device/recipe.hpp"
#include "scriplus/host/rows.hpp"
#if __cplusplus >= 202002L
#include "scriplus/algebra/coordinates.hpp"
#endif

namespace scriplus {

struct Coordinates;

namespace detail {
class Tabulator;
}

namespace device {

// Its members are those of host::Equations, with a table in place of a patch. It never changes, so
// threads may share it. The library that comes with the kernel defines them.
class Equations {
 public:
  // It makes all the checks, with these settings, and throws std::invalid_argument on an objection.
  // What the settings leave out is as the kernel was emitted.
  template <class Kernel, class = decltype(Kernel::recipe)>
  explicit Equations(Kernel /*kernel*/, const host::Settings& settings = {})
      : Equations(Kernel::recipe(), Kernel::free_parameters, Kernel::fingerprint, settings) {}

  [[nodiscard]] const std::vector<host::Variable>& variables() const;
  [[nodiscard]] const std::vector<host::Derivative>& derivatives() const;
  [[nodiscard]] const std::vector<host::Derivative>& data() const;
  [[nodiscard]] const std::vector<host::Variable>& prescribed() const;
  [[nodiscard]] int variable(std::string_view name) const;

  [[nodiscard]] double x(double R) const;
  // Its result needs C++20.
  [[nodiscard]] Coordinates coordinates(const host::Point& point, double t = 0) const;

  // All that the kernel needs of these points and of the parameters. Row k of point i is at
  // [k * points.size() + i].
  template <class Real = double>
  [[nodiscard]] std::vector<Real> table(const std::vector<host::Point>& points) const {
    static_assert(std::is_same_v<Real, double> || std::is_same_v<Real, float>,
                  "a table holds float or double");
    std::vector<Real> result;
    fill(points, result);
    return result;
  }

 private:
  Equations(const detail::Recipe& recipe, std::uint32_t free_parameters, std::uint64_t fingerprint,
            const host::Settings& settings);
  void fill(const std::vector<host::Point>& points, std::vector<double>& table) const;
  void fill(const std::vector<host::Point>& points, std::vector<float>& table) const;

  std::shared_ptr<const detail::Tabulator> tabulator_;
};

}  // namespace device
}  // namespace scriplus
