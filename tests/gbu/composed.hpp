#pragma once

#include <memory>

#include "scriplus/equations/compose.hpp"

namespace scriplus::testing {

// A system composed at run time. It is on the heap, since a few would fill the stack.
class Composed {
 public:
  explicit Composed(const auto&... parts) : system_(new System(compose(parts...))) {}
  operator const System&() const { return *system_; }

 private:
  std::shared_ptr<const System> system_;
};

}  // namespace scriplus::testing
