// What a kernel is made from. The build compiles it once, for the emitter and for the program.
#pragma once

#include <memory>

#include "scriplus/host/settings.hpp"

namespace scriplus {

struct System;

namespace detail {

struct Recipe {
  std::shared_ptr<const System> system;
  host::Settings settings;
};

// The emitter's whole program: it writes the kernel to a file, or prints why it cannot and returns
// 1. It is defined in device_instance.hpp.
int write_kernel(Recipe (*recipe)(), const char* name, const char* path);

}  // namespace detail
}  // namespace scriplus
