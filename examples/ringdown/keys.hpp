// The keys of the ringdown example, and what they stand for.
#pragma once

#include <vector>

#include "scriplus/grid/grid.hpp"
#include "scriplus/systems/einstein/initial_data/pulse.hpp"
#include "support/keys.hpp"

namespace ringdown {

support::Keys keys();

// That of data.l and data.m comes first.
std::vector<scriplus::einstein::Pulse> pulses(const support::Parameters& p);
scriplus::Grid grid(const support::Parameters& p);
scriplus::Settings settings(const support::Parameters& p);

// A refusal by the library, with the keys that are its cause.
std::string explained(const support::Parameters& p, const std::string& refusal);

// The numbers in a key such as "10,100".
std::vector<double> radii(const support::Parameters& p, const std::string& key);

}  // namespace ringdown
