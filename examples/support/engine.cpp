// The one copy of the engine that the examples, tests and benchmarks share.
#include "scriplus/engine_instance.hpp"
