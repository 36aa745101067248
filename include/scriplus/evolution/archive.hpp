// A saved run is a list of numbers. One function of each part says what it holds, for both
// directions.
#pragma once

#include "scriplus/grid/domain.hpp"
#include "scriplus/grid/spill.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Archive {
 public:
  static constexpr int present_version = 3;
  int version = present_version;

  Archive() = default;                                               // to write
  explicit Archive(std::span<const Real> saved) : unread_(saved) {}  // to read

  [[nodiscard]] bool reading() const { return unread_.has_value(); }
  [[nodiscard]] std::vector<Real> written() && { return std::move(written_); }
  [[nodiscard]] bool is_finished() const { return unread_->empty(); }
  void finish() const {
    if (!is_finished()) refuse();
  }
  [[noreturn]] static void refuse() {
    throw std::invalid_argument("the saved state is of another system or grid; use the same ones");
  }

  template <class... Members>
  void operator()(Members&... members) {
    (one(members), ...);
  }
  // Without its padding, so that it suits any vector width and any number of ranks. Only the first
  // of those writes it, and each reads its own part.
  void state(Planes<Real>& array, const Slab<Real>& slab) {
    const std::size_t rows = array.shape()[0] * array.shape()[1], radii = slab.radii();
    const std::size_t stride = array.shape()[2], size = rows * radii, start = written_.size();
    if (reading()) {
      if (unread_->size() < size) refuse();
      for (std::size_t row = 0; row < rows; ++row) {
        std::copy_n(unread_->data() + row * radii + slab.own().begin, slab.columns(),
                    array.data() + row * stride);
      }
      unread_ = unread_->subspan(size);
      return;
    }
    const Routes to_first(slab.rank(), slab.ranks(),
                          [&](int from, int to) { return to == 0 ? slab.of(from) : Interval{}; });
    if (slab.rank() == 0) {
      written_.reserve(start + size + room_for_the_rest), written_.resize(start + size);
      for (std::size_t row = 0; row < rows; ++row) {
        std::copy_n(array.data() + row * stride, slab.columns(), &written_[start + row * radii]);
      }
    }
    for (std::size_t first = 0; first < rows && to_first.any; first += batch) {
      const auto count = static_cast<int>(std::min(batch, rows - first));
      Spill<Real> spill(slab, to_first, count);
      for (int k = 0; k < count && !to_first.out.empty(); ++k) {
        std::copy_n(array.data() + (first + k) * stride, slab.columns(), spill.row(0, k));
      }
      spill.deliver();
      if (slab.rank() == 0) spill.add(0, count, &written_[start + first * radii], radii, 0);
    }
  }
  void numbers(std::span<Real> values) {
    if (!reading()) return void(written_.insert(written_.end(), values.begin(), values.end()));
    if (unread_->size() < values.size()) refuse();
    std::copy_n(unread_->begin(), values.size(), values.begin());
    unread_ = unread_->subspan(values.size());
  }

 private:
  // Growing for the few numbers after a state would copy that.
  static constexpr std::size_t room_for_the_rest = 1024;
  static constexpr std::size_t batch = 2048;  // rows

  template <class T>
    requires std::integral<T> || std::is_enum_v<T>
  void one(T& value) {
    auto number = static_cast<Real>(static_cast<int>(value));
    numbers({&number, 1});
    if (!is_finite(number) || std::abs(number) > Real(1e9)) refuse();
    value = static_cast<T>(static_cast<int>(number));
  }
  // A wider number is the sum of three of ours.
  template <std::floating_point T>
  void one(T& value) {
    constexpr int pieces = std::same_as<T, Real> ? 1 : 3;
    long double rest = value, sum = 0;
    for (int k = 0; k < pieces; ++k) {
      auto piece = static_cast<Real>(rest);
      numbers({&piece, 1});
      rest -= piece, sum += piece;
    }
    if (reading()) value = static_cast<T>(sum);
  }
  void one(Subdomain& cell) {
    (*this)(cell.from, cell.to, cell.points, cell.scheme, cell.alpha, cell.order, cell.beta);
    version >= 3 ? one(cell.lmax) : void(cell.lmax = Subdomain::any_degree);
  }
  void one(Mesh& mesh) { (*this)(mesh.lmax, mesh.axisymmetric, mesh.inner, mesh.cells); }
  template <class T>
  void one(std::vector<T>& list) {
    int size = static_cast<int>(list.size());
    one(size);
    if (reading() && (size < 0 || size > std::ssize(*unread_))) refuse();
    list.resize(size);
    for (T& item : list) one(item);
  }

  std::optional<std::span<const Real>> unread_;
  std::vector<Real> written_;
};

}  // namespace scriplus::detail
