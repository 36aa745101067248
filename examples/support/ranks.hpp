// Runs under mpirun. The first rank is the whole program; the others repeat its simulations' steps.
#pragma once

#include <functional>
#include <memory>

#include "scriplus/grid/ranks.hpp"
#include "support/parameters.hpp"
#include "support/simulation.hpp"

namespace support {

using SimulationFactory = std::function<std::unique_ptr<Simulation>(const Parameters&)>;

/// Calls `program` on the first rank, with a factory whose simulations all ranks advance together.
/// Without mpirun it is just program(factory).
int on_ranks(const SimulationFactory& factory,
             const std::function<int(const SimulationFactory&)>& program);

/// The ranks of this program: one, outside on_ranks.
const scriplus::Ranks& world();
/// How many of them share the memory of this one, itself included.
int ranks_on_this_node();

}  // namespace support
