// Where a user's expressions are traced. It is a second analysis of the system, so that nothing
// asked of a run can change its equations, and it starts afresh when its graph is full.
#pragma once

#include <map>

#include "scriplus/grid/model.hpp"

namespace scriplus::detail {

class Scratch {
 public:
  // The expressions that a function of this reduction gives.
  using Trace = std::function<std::vector<Expr>(Reduction&)>;
  // A trace that never changes is made once, and then known by its key. `needs` are those of its
  // compiled kernel, if it has one.
  struct Constant {
    const void* key;
    const Needs* needs;
  };

  [[gnu::cold]] Scratch(const System& system, const Model& model)
      : system_(std::make_unique<System>(system)), model_(model) {}

  [[nodiscard]] const System& system() const { return *system_; }
  [[nodiscard]] Analysis& analysis() const { return *analysis_; }
  // It changes whenever earlier formulas have gone.
  [[nodiscard]] int generation() const { return generation_; }
  void clear() { formulas_.clear(), constants_.clear(), analysis_.reset(), ++generation_; }

  // `use` may add to the graph too, and is tried again with the rest.
  template <class Use>
  decltype(auto) with(const Trace& trace, Use use, Constant constant = {}) {
    const bool is_new = !analysis_;
    try {
      return use(formulas(trace, constant));
    } catch (const std::length_error&) {
      clear();
      if (is_new) throw;
    }
    return use(formulas(trace, constant));
  }

 private:
  static constexpr std::size_t most_kept = 128;

  [[gnu::cold]] const Formulas& formulas(const Trace& trace, Constant constant) {
    if (const auto known = constants_.find(constant.key); known != constants_.end()) {
      return known->second;
    }
    if (!analysis_) analysis_ = std::make_unique<Analysis>(*system_, model_.analysis->parameters);
    Reduction& r = analysis_->reduction;
    r.system.fault = {};
    const std::vector<Expr> outputs = trace(r);
    if (constant.key != nullptr) {
      // A compiled kernel brings its own program. The outputs still give the limits at scri.
      Formulas made(r, constant.needs != nullptr ? std::vector<Expr>{} : outputs);
      if (constant.needs != nullptr)
        made.outputs = outputs, made.program = {r.graph, *constant.needs};
      return constants_.emplace(constant.key, std::move(made)).first->second;
    }
    std::vector<Ref> key;
    for (const Expr& output : outputs) key.push_back(output.in(r.graph));
    if (formulas_.size() >= most_kept && !formulas_.contains(key)) formulas_.clear(), ++generation_;
    return formulas_.try_emplace(key, r, outputs).first->second;
  }

  std::unique_ptr<System> system_;
  const Model& model_;
  std::unique_ptr<Analysis> analysis_;
  std::map<std::vector<Ref>, Formulas> formulas_;
  std::map<const void*, Formulas> constants_;
  int generation_ = 0;
};

}  // namespace scriplus::detail
