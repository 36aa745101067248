// Fills the table of an emitted kernel, for a program's own points and parameters.
#pragma once

#include <limits>

#include "scriplus/device/limits.hpp"
#include "scriplus/device/recipe.hpp"
#include "scriplus/device/table_rows.hpp"

namespace scriplus::detail {

class Tabulator {
 public:
  // As the kernel was emitted, and with the program's settings. Only the second is checked.
  std::unique_ptr<Derivation> emitted, chosen;
  std::vector<host::Variable> prescribed;

  Tabulator(const Recipe& recipe, ParameterSet free, std::uint64_t fingerprint,
            const host::Settings& settings)
      : emitted(derive_with(free, *recipe.system, recipe.settings)),
        chosen(std::make_unique<Derivation>(*recipe.system, completed(settings, recipe.settings))),
        prescribed(name_prescribed(recipe.system->detail)),
        rows_(*emitted),
        values_(chosen->analysis.parameters) {
    if (rows_.fingerprint != fingerprint) {
      throw std::invalid_argument(
          "the kernel's header and its library come from different builds; emit it again");
    }
    values_.push_back(settings.scri_penalty);
    for (const std::vector<Expr>& functions : rows_.functions) {
      evaluators_.emplace_back(emitted->analysis.system.graph, functions);
    }
    scri_objection_ = objection_on_scri(free);
  }

  // The rows that a point does not have are NaN, so that the wrong formulas give no number.
  template <std::floating_point Real>
  [[nodiscard]] std::vector<Real> table(std::span<const host::Point> points) const {
    chosen->require_regular(points);
    Mapping mapping = chosen->mapping;
    std::vector<WideEvaluator> evaluators = evaluators_;
    const std::size_t size = points.size();
    std::vector<Real> table(rows_.size() * size, std::numeric_limits<Real>::quiet_NaN());
    const std::vector<Wide>* values = nullptr;
    for (std::size_t i = 0; i < size; ++i) {
      const auto [x, theta, phi] = points[i];
      const int on_scri = x == 0 ? 1 : 0;
      if (on_scri == 1 && !scri_objection_.empty()) throw std::invalid_argument(scri_objection_);
      if (i == 0 || rows_.angular || x != points[i - 1].x) {
        values = &evaluators[on_scri](at(mapping.place(x, theta, phi), values_));
      }
      table[i] = static_cast<Real>(on_scri);
      for (std::size_t row = 1 + on_scri * rows_.functions[0].size(); const Wide value : *values) {
        Real& entry = table[row++ * size + i] = static_cast<Real>(value);
        if (is_finite(entry)) continue;
        throw std::invalid_argument(sentence("a coefficient is not finite at x = ", x, ", theta = ",
                                             theta, "; move that point, or use a wider type"));
      }
    }
    return table;
  }

 private:
  static host::Settings completed(host::Settings settings, const host::Settings& defaults) {
    settings.parameters.insert(defaults.parameters.begin(), defaults.parameters.end());
    if (!settings.inner_radius) settings.inner_radius = defaults.inner_radius;
    return settings;
  }

  // Why the emitted limits do not hold, if they do not.
  std::string objection_on_scri(ParameterSet free) {
    Analysis& analysis = chosen->analysis;
    Graph& graph = analysis.system.graph;
    for (const Series& rate : analysis.rates_near_scri()) {
      if ((graph.depends(NearScri::residue(rate).in(graph)) & on(Sort::prescribed)) == 0) continue;
      return "the limit at scri needs the slope of a prescribed field; declare a faster fall-off "
             "for that field, or keep your points off scri";
    }
    if (same_limits(*emitted, *chosen, values_)) return "";
    std::string fixed, changed;
    for (int k = 0; const ParameterEntry& parameter : analysis.system.parameters) {
      if (values_[k] != emitted->analysis.parameters[k] && k != inner_weight_parameter) {
        (holds(free, k) ? changed : fixed) +=
            sentence(" ", parameter.name.view(), "=", digits_of(values_[k]));
      }
      ++k;
    }
    return "the limits at scri take another form with these settings; emit the kernel with" +
           (changed.empty() && fixed.empty() ? " this INNER_RADIUS"
                                             : " PARAMETERS" + (fixed.empty() ? changed : fixed)) +
           ", or keep your points off scri";
  }

  TableRows rows_;
  std::vector<double> values_;  // of the parameters and the penalty
  std::vector<WideEvaluator> evaluators_;
  std::string scri_objection_;
};

}  // namespace scriplus::detail
