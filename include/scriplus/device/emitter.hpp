// The header of a kernel for device code; see docs/device.md.
#pragma once

#include "scriplus/device/limits.hpp"
#include "scriplus/device/recipe.hpp"
#include "scriplus/device/statements.hpp"
#include "scriplus/version.hpp"

namespace scriplus::detail {

// A C++ literal for any bytes. A user's words enter the header in no other way.
inline std::string string_literal(std::string_view text) {
  constexpr std::string_view plain = " ()+-.[]_";
  std::string literal = "\"";
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool is_letter = (byte | 32) >= 'a' && (byte | 32) <= 'z';
    if (is_letter || (byte >= '0' && byte <= '9') || plain.find(letter) != plain.npos) {
      literal += letter;
    } else {
      literal += '\\';
      for (const int shift : {6, 3, 0}) literal += static_cast<char>('0' + (byte >> shift & 7));
    }
  }
  return literal + '"';
}

class Emitter {
 public:
  // It makes all the checks. The name is a C++ identifier.
  Emitter(const Recipe& recipe, std::string name)
      : name_(std::move(name)),
        free_(free_parameters(*recipe.system, recipe.settings)),
        derivation_(derive_with(free_, *recipe.system, recipe.settings)),
        system_(derivation_->analysis.system),
        rows_(*derivation_) {
    for (int job = 1; job < jobs; ++job) {
      for (const Summand& summand : derivation_->programs[job][0].summands) {
        if (summand.array < prescribed_array) continue;
        throw std::invalid_argument(
            "a source moves the areal radius, and with it the slices; use a map in R");
      }
    }
  }

  [[nodiscard]] std::string text() const {
    std::string text = sentence("// Emitted by scriplus ", version,
                                ", whose docs/device.md explains it. Do not edit.\n",
                                "#pragma once\n\n#include <cmath>\n#include <type_traits>\n\n",
                                "namespace scriplus::detail {\nstruct Recipe;\nRecipe recipe_of_",
                                name_, "();\n}\n\n", "struct ", name_, " {\n", constants());
    for (int on_scri = 0; on_scri < 2; ++on_scri) {
      text += sentence("\n  struct ", parts[on_scri], " {");
      for (int job = 0; job < jobs; ++job) text += pointwise(static_cast<Job>(job), on_scri);
      text += "  };\n";
    }
    for (int job = 0; job < jobs; ++job) text += anywhere(static_cast<Job>(job));
    return text + "};\n";
  }

 private:
  static constexpr const char* parts[] = {"inside", "on_scri"};
  static constexpr const char* functions[jobs] = {"rates", "speeds", "to_characteristic",
                                                  "from_characteristic", "reduce"};

  [[nodiscard]] std::string constants() const {
    std::string text;
    const auto constant = [&](const char* declaration, const auto&... value) {
      text += sentence("  static constexpr ", declaration, " = ", value..., ";\n");
    };
    const auto names = [](const auto& rows) {
      std::string list;
      for (const auto& row : rows) list += "\n      " + string_literal(row.name) + ",";
      return "{" + list + "}";
    };
    constant("int state_rows", derivation_->variables.size());
    constant("int derivative_rows", derivation_->derivatives.size());
    constant("int data_rows", derivation_->data.size());
    constant("int prescribed_rows", system_.prescribed_components());
    constant("int table_rows", rows_.size());
    constant("bool table_depends_on_angle", rows_.angular ? "true" : "false");
    constant("bool has_sources", system_.holds_given() ? "true" : "false");
    constant("const char* state_names[]", names(derivation_->variables));
    constant("const char* derivative_names[]", names(derivation_->derivatives));
    text += "\n  // For scriplus::device::Equations.\n";
    constant("auto recipe", "&::scriplus::detail::recipe_of_", name_);
    constant("unsigned free_parameters", free_, "U");
    constant("unsigned long long fingerprint", rows_.fingerprint, "ULL");
    return text;
  }

  // Those without a name are not passed. The reduction reads its own result, from the last sweep.
  [[nodiscard]] Arguments arguments(Job job) const {
    switch (job) {
      case Job::rates:
        if (!system_.holds_given()) return {{{"state", true}, {"derivatives"}}};
        return {{{"state", true}, {"derivatives"}, {"prescribed"}, {"t"}}};
      case Job::speeds: return {{{"state", true}, {"derivatives"}}};
      case Job::reduce: return {{{"data"}, {"result", true}}};
      default: return {{{"state", true}, {"given", true}}};
    }
  }
  [[nodiscard]] std::vector<std::string> passed(Job job) const {
    std::vector<std::string> names{"table"};
    for (const Argument& argument : arguments(job)) {
      if (!argument.name.empty() && argument.name != "result") names.push_back(argument.name);
    }
    return names;
  }

  // Up to the opening brace. A CUDA or HIP compiler must inline it, or arrays of one point could
  // not stay in registers.
  [[nodiscard]] std::string head(Job job, const std::string& indent) const {
    std::string types, parameters;
    for (const std::string& name : passed(job)) {
      const std::string type = static_cast<char>(name[0] - 'a' + 'A') + name.substr(1);
      types += "class " + type + ", ";
      parameters += indent + "    [[maybe_unused]] const " + type + "& " + name + ",\n";
    }
    return sentence("\n", indent, "template <", types, "class Result>\n",
                    "#if defined(__CUDACC__) || defined(__HIPCC__)\n", indent,
                    "__host__ __device__ __attribute__((always_inline))\n#endif\n", indent,
                    "static inline void ", functions[static_cast<int>(job)], "(\n", parameters,
                    indent, "    Result&& result) {\n");
  }

  [[nodiscard]] std::string pointwise(Job job, int on_scri) const {
    const Arguments arrays = arguments(job);
    const Statements statements(system_.graph,
                                derivation_->programs[static_cast<int>(job)][on_scri], rows_,
                                on_scri, arrays);
    const std::string text =
        head(job, "    ") +
        sentence(
            "      using Real = std::decay_t<decltype(", arrays[0].name, "[0])>;\n",
            "      static_assert(std::is_same<Real, std::decay_t<decltype(table[0])>>::value,\n",
            "                    \"the table must hold the same type as the other arrays\");\n");
    if (job != Job::reduce) return text + statements.text("      ") + "    }\n";
    return text + sentence("      for (int k = 0; k < state_rows; ++k) result[k] = 0;\n",
                           "      for (int sweep = 0; sweep < ", data_sweeps(system_),
                           "; ++sweep) {\n", statements.text("        "), "      }\n    }\n");
  }

  [[nodiscard]] std::string anywhere(Job job) const {
    std::string call = std::string("::") + functions[static_cast<int>(job)] + "(";
    for (const std::string& name : passed(job)) call += name + ", ";
    return head(job, "  ") + sentence("    if (table[0] != 0) return ", parts[1], call,
                                      "result);\n", "    ", parts[0], call, "result);\n  }\n");
  }

  std::string name_;
  ParameterSet free_;
  std::unique_ptr<Derivation> derivation_;
  Traced& system_;
  TableRows rows_;
};

}  // namespace scriplus::detail
