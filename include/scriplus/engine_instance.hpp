// A project with many sources that run evolutions can halve their compile time: define
// SCRIPLUS_EXTERN_ENGINE for all of them, and include this header in exactly one.
#pragma once

#include "scriplus/evolution/evolution.hpp"

namespace scriplus::detail {

template class Domain<double>;
template class Solution<double>;
template class Diagnostics<double>;
template class Control<double>;
template class Setter<double>;
template class Engine<double>;

}  // namespace scriplus::detail

template class scriplus::BasicEvolution<double>;
