// Whether a map brings null infinity to x = 0, with light leaving through it at a finite speed.
#pragma once

#include "scriplus/reduction/near_scri.hpp"

namespace scriplus::detail {

constexpr Message check_map(Reduction& reduction, NearScri& scri) {
  constexpr double tolerance = Series::tolerance;
  Graph& graph = reduction.graph;
  const double compression = scri.compression();
  if (scri.radius().count == 0 || compression < tolerance) {
    return Message::of("map: R does not grow like a power of 1/x as x goes to 0, so nothing is ",
                       "compactified; choose 1 < n <= 2");
  }
  if (compression < 1 - tolerance) {
    return Message::of("map: dR/dx grows like R^n with n = ", 1 + 1 / compression,
                       ", so the angular terms of every field diverge at scri; choose 1 < n <= 2");
  }
  if ((scri.expand(reduction.W) - scri.radius()).order() < tolerance - compression) {
    return Message::of("map: its weight must approach R at scri");
  }

  const Expr slowness = -reduction.t[0] / reduction.dx_dr;  // C+ over the outgoing speed
  const Series still = scri.expand(reduction.on_background(slowness));
  if (still.order() < -tolerance) {
    const bool mass_term = still.order() < tolerance - 1 && still.order() > -tolerance - 1;
    return Message::of(
        "map: the outgoing speed of every field vanishes at scri, so no wave arrives; ",
        mass_term ? "the height function needs the mass term of the background, 4 M log R"
                  : "the height function must follow outgoing light more closely");
  }
  if (still.order() > tolerance) {
    return Message::of("map: the outgoing speed of every field diverges at scri, where the slices ",
                       "become null too fast; give the delay a term in x (lead > 0)");
  }
  if (!partial(graph, log_x)(still[0]).is_zero()) {
    return Message::of("map: the outgoing speed of every field holds log x, so it vanishes or ",
                       "diverges at scri; remove the term x log x from the delay");
  }
  if (const Series moving = scri.expand(slowness); moving.order() < -tolerance) {
    const Tape tape = lower(graph, std::array{NearScri::residue(moving)}, on_grid);
    const int plane = tape.inputs.empty() ? 0 : Symbol::of(tape.inputs[0]).index;
    return Message::of(
        "field ", reduction.system.fields[reduction.layout.variable_at(plane).field].name.view(),
        ": its 1/R term changes C+, so the outgoing speed vanishes at scri; declare ",
        "its equation with .vanishing_at_scri()");
  }
  return {};
}

}  // namespace scriplus::detail
