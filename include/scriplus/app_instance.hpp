// The layer of scriplus/app.hpp, compiled once: define SCRIPLUS_EXTERN_APP and
// SCRIPLUS_EXTERN_ENGINE for all sources, and include this header and scriplus/engine_instance.hpp
// in exactly one each.
#pragma once

#include "scriplus/app/run/driver.hpp"
#include "scriplus/app/run/solver_program.hpp"

namespace scriplus::app::detail {

template int drive<>(const std::function<Program()>&, const std::string&, int, const char* const*);
template int drive<>(const Program&, const std::vector<std::string>&, const Console&);
template Program program_of<>(const Solver&);

}  // namespace scriplus::app::detail
