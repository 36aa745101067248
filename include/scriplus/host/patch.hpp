// The equations on some points of a host's grid.
#pragma once

#include <limits>
#include <memory>

#include "scriplus/host/derivation.hpp"
#include "scriplus/host/pointwise.hpp"
#include "scriplus/kernel/compiled.hpp"

namespace scriplus {
namespace detail {

// A derivation, with its programs ready to run on packs.
template <std::floating_point Real>
struct PackedDerivation : Derivation {
  std::array<std::vector<Pointwise<Real>>, jobs> packed;

  [[gnu::cold]] PackedDerivation(Compiled<Real> compiled, const host::Settings& settings)
      : Derivation(without_sources(*compiled.system), settings,
                   compiled.expansion != nullptr ? &compiled.expansion->checked_needs() : nullptr) {
    for (int job = 0; job < jobs; ++job) {
      for (const RowProgram& program : programs[job]) {
        const bool expanded = compiled.expansion != nullptr && &program == programs[0].data();
        packed[job].emplace_back(analysis.system.graph, program,
                                 expanded ? compiled.expansion->kernel : nullptr);
      }
    }
  }

 private:
  static const System& without_sources(const System& system) {
    if (!faultless(system).detail.holds_given()) return system;
    throw std::invalid_argument(
        "the equations hold the time T or a prescribed field, which a host cannot pass to them; "
        "leave that term out and add it to the rates in the host, or use scriplus::Evolution or "
        "an emitted kernel");
  }
};

}  // namespace detail

namespace host {

// The points of a patch that a call works on. By default they are all.
struct Range {
  std::ptrdiff_t begin = 0, end = std::numeric_limits<std::ptrdiff_t>::max();
};

template <std::floating_point Real>
class Equations;

// Each array has the patch's points, and the rows of Equations::variables unless it says otherwise.
// A call allocates nothing and touches no point outside its range, so threads may share a patch.
// Its result may be one of its arguments. An array of the wrong shape throws std::invalid_argument.
template <std::floating_point Real = double>
class Patch {
 public:
  using In = View<const Real>;
  using Out = View<Real>;

  [[nodiscard]] std::ptrdiff_t size() const { return size_; }

  // d_t of the state, and on scri its limit. `derivatives` has the rows of Equations::derivatives.
  void rates(In state, In derivatives, Out result, Range range = {}) const {
    require(derivatives, "derivatives", derivation_->derivatives.size());
    run(detail::Job::rates, state, derivatives, result, range);
  }

  // -dx/dt of each characteristic field, so that a positive speed points to scri. The derivatives
  // are read on scri alone.
  void speeds(In state, In derivatives, Out result, Range range = {}) const {
    require(derivatives, "derivatives", derivation_->derivatives.size());
    run(detail::Job::speeds, state, derivatives, result, range);
  }

  // The characteristic fields along dx, and the way back. Both are linear in their second argument,
  // which may be a state, a rate or a jump; `state` only gives the metric.
  void to_characteristic(In state, In variables, Out result, Range range = {}) const {
    require(variables, "variables", rows());
    run(detail::Job::to_characteristic, state, variables, result, range);
  }
  void from_characteristic(In state, In fields, Out result, Range range = {}) const {
    require(fields, "characteristic fields", rows());
    run(detail::Job::from_characteristic, state, fields, result, range);
  }

  // The state of given data, which have the rows of Equations::data and share no memory with it.
  void reduce(In data, Out state, Range range = {}) const {
    require(data, "data", derivation_->data.size());
    require(state, "state", rows());
    range = checked(range);
    for (int k = 0; k < state.rows(); ++k) {
      for (std::ptrdiff_t i = range.begin; i < range.end; ++i) state(k, i) = 0;
    }
    for (int sweep = 0; sweep < detail::data_sweeps(derivation_->analysis.system); ++sweep) {
      apply(detail::Job::reduce, {data, state}, state, range);
    }
  }

 private:
  friend class Equations<Real>;

  // The points inside, or those on scri.
  struct Group {
    std::vector<std::ptrdiff_t> points;
    std::array<detail::AlignedVector<Pack<Real>>, detail::jobs> tables;
  };

  [[gnu::cold]] Patch(std::shared_ptr<const detail::PackedDerivation<Real>> derivation,
                      std::span<const Point> points)
      : derivation_(std::move(derivation)), size_(std::ssize(points)) {
    detail::Mapping mapping = derivation_->mapping;
    for (int on_scri = 0; on_scri < 2; ++on_scri) {
      std::vector<detail::Place> places;
      for (std::ptrdiff_t i = 0; i < size_; ++i) {
        if ((points[i].x == 0) != (on_scri == 1)) continue;
        groups_[on_scri].points.push_back(i);
        places.push_back(mapping.place(points[i].x, points[i].theta, points[i].phi));
      }
      for (int job = 0; job < detail::jobs; ++job) {
        groups_[on_scri].tables[job] =
            derivation_->packed[job][on_scri].tabulate(places, derivation_->analysis.parameters);
      }
    }
  }

  [[nodiscard]] std::size_t rows() const { return derivation_->variables.size(); }

  void require(In array, const char* name, std::size_t rows) const {
    if (array.rows() == static_cast<int>(rows) && array.points() == size_) return;
    throw std::invalid_argument(detail::sentence("the array of the ", name, " has ", array.rows(),
                                                 " rows of ", array.points(), " points; give it ",
                                                 rows, " rows of ", size_));
  }
  [[nodiscard]] Range checked(Range range) const {
    if (range.end == Range{}.end) range.end = size_;
    if (0 <= range.begin && range.begin <= range.end && range.end <= size_) return range;
    throw std::invalid_argument(detail::sentence("the range is from ", range.begin, " to ",
                                                 range.end,
                                                 "; choose 0 <= begin <= end <= ", size_));
  }

  void run(detail::Job job, In state, In other, Out result, Range range) const {
    require(state, "state", rows());
    require(result, "result", rows());
    apply(job, {state, other}, result, checked(range));
  }
  void apply(detail::Job job, const std::array<In, 2>& arrays, Out result, Range range) const {
    const int j = static_cast<int>(job);
    for (int on_scri = 0; on_scri < 2; ++on_scri) {
      const Group& group = groups_[on_scri];
      derivation_->packed[j][on_scri](group.points, group.tables[j].data(), arrays, result,
                                      range.begin, range.end);
    }
  }

  std::shared_ptr<const detail::PackedDerivation<Real>> derivation_;
  std::ptrdiff_t size_;
  std::array<Group, 2> groups_;
};

}  // namespace host
}  // namespace scriplus
