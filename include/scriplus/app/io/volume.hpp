// Fields on the whole grid at one time, for a snapshot.
#pragma once

#include "scriplus/app/io/observations.hpp"
#include "scriplus/evolution/evolution.hpp"

namespace scriplus::app {
namespace detail {

// What the mesh needs of a run's grid.
struct SpectralGrid {
  std::vector<std::pair<int, int>> modes;  // l and m of each
  long double inner_edge;                  // in x, which is 0 at scri
  // The weights of the radial nodes for the value at x.
  std::function<std::vector<double>(long double x)> interpolation;
};

// A field as BasicEvolution::coefficients gives it.
struct SpectralField {
  std::vector<std::string> names;  // of its real part, and of its imaginary part if it has one
  int spin;
  std::vector<double> coefficients;  // of shape (planes, modes, radii)
};

}  // namespace detail

class Volume {
 public:
  explicit Volume(BasicEvolution<>& run) : run_(&run) {}

  // The expression should be rescaled to stay finite at scri. One with an imaginary part is stored
  // as NAME_re and NAME_im, unless that part has a name of its own.
  template <Expression X>
  void add(const std::string& name, const X& expression, const std::string& imaginary = "") {
    const auto coefficients = run_->coefficients(expression);
    add(name, X::spin, {coefficients.data(), coefficients.data() + coefficients.size()}, imaginary);
  }
  // The same for harmonic coefficients, of shape (planes, modes, radii).
  void add(const std::string& name, int spin, std::vector<double> coefficients,
           const std::string& imaginary = "") {
    std::vector names{name};
    if (std::ssize(coefficients) > std::ptrdiff_t{1} * run_->modes() * run_->radii()) {
      names = imaginary.empty() ? std::vector{name + "_re", name + "_im"}
                                : std::vector{name, imaginary};
    }
    for (const std::string& each : names) {
      detail::check_name(each);
      if (std::ranges::count(taken_, each) != 0) {
        throw std::invalid_argument("two fields of the snapshots are called " + each +
                                    ". Rename one");
      }
      taken_.push_back(each);
    }
    fields_.push_back({names, spin, std::move(coefficients)});
  }

  // For the library's own use.
  [[nodiscard]] const std::vector<detail::SpectralField>& fields() const { return fields_; }
  [[nodiscard]] detail::SpectralGrid grid() const {
    const auto radial = run_->collocation().radial();
    const long double edge = radial.subdomain(radial.subdomains() - 1).to;
    // Inside an edge that has moved outwards, the values are those on the edge.
    detail::SpectralGrid grid{
        {}, edge, [=](long double x) { return radial.interpolation(std::min(x, edge)); }};
    for (int k = 0; k < run_->modes(); ++k)
      grid.modes.emplace_back(run_->degree(k), run_->order(k));
    return grid;
  }

 private:
  BasicEvolution<>* run_;
  std::vector<detail::SpectralField> fields_;
  std::vector<std::string> taken_{"grid_x"};
};

}  // namespace scriplus::app
