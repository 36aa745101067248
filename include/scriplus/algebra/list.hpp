// A list of bounded length that can outlive a constant evaluation, which std::vector cannot.
#pragma once

#include <stdexcept>

namespace scriplus::detail {

template <class T, int capacity>
class List {
 public:
  constexpr T& push(const T& item) {
    if (size_ == capacity) {
      throw std::length_error("the system exceeds a size limit: see Limits in docs/builder.md");
    }
    return items_[size_++] = item;
  }
  [[nodiscard]] constexpr int size() const { return size_; }
  constexpr T& operator[](int i) { return items_[i]; }
  constexpr const T& operator[](int i) const { return items_[i]; }
  constexpr T* begin() { return items_; }
  constexpr T* end() { return items_ + size_; }
  [[nodiscard]] constexpr const T* begin() const { return items_; }
  [[nodiscard]] constexpr const T* end() const { return items_ + size_; }

 private:
  T items_[capacity]{};
  int size_ = 0;
};

}  // namespace scriplus::detail
