// The rows of an emitted kernel's table. The emitter and the program both derive them.
#pragma once

#include <map>

#include "scriplus/host/derivation.hpp"

namespace scriplus::detail {

// Row 0 is 1 on scri and 0 elsewhere. The functions that are read inside follow, and then those
// that are read on scri. A plain number has no row, as it stands in the code.
class TableRows {
 public:
  // Inside, and on scri.
  std::array<std::vector<Expr>, 2> functions;
  bool angular = false;
  // Of the formulas, so that no program fills the table of another kernel.
  std::uint64_t fingerprint = 0;

  explicit TableRows(Derivation& derivation) {
    Graph& graph = derivation.analysis.system.graph;
    for (int on_scri = 0; on_scri < 2; ++on_scri) {
      for (const std::vector<RowProgram>& job : derivation.programs) {
        for (const Ref column : job[on_scri].columns) {
          fingerprint = modular::random(fingerprint + graph.witness(column) + size_);
          if (graph.depends(column) == 0 || !rows_[on_scri].emplace(column, size_).second) continue;
          functions[on_scri].emplace_back(graph, column), ++size_;
          angular |= (graph.depends(column) & on(Sort::direction)) != 0;
        }
      }
    }
  }

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] int row(int on_scri, Ref function) const { return rows_[on_scri].at(function); }

 private:
  std::array<std::map<Ref, int>, 2> rows_;
  int size_ = 1;
};

}  // namespace scriplus::detail
