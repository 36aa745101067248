// A large object kept off the stack, also in a constant evaluation, where std::unique_ptr cannot
// go.
#pragma once

namespace scriplus::detail {

template <class T>
class Boxed {
 public:
  constexpr Boxed() : item_(new T{}) {}
  constexpr Boxed(const Boxed& other) : item_(new T(*other.item_)) {}
  Boxed& operator=(const Boxed&) = delete;
  constexpr ~Boxed() { delete item_; }

  constexpr void renew() {
    T* const fresh = new T{};
    delete item_;
    item_ = fresh;
  }
  constexpr operator T&() const { return *item_; }

 private:
  T* item_;
};

}  // namespace scriplus::detail
