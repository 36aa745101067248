// How a report writes numbers, names and paragraphs, as plain text or as LaTeX.
#pragma once

#include <string>
#include <string_view>

#include "scriplus/algebra/digits.hpp"
#include "scriplus/algebra/finite.hpp"
#include "scriplus/report/polynomial.hpp"

namespace scriplus {

enum class Format { text, latex };

namespace detail::report {

struct Notation {
  bool latex = false;

  [[nodiscard]] std::string pick(std::string_view plain, std::string_view typeset) const {
    return std::string(latex ? typeset : plain);
  }

  // Words, which are never read as LaTeX.
  [[nodiscard]] std::string words(std::string_view text) const {
    if (!latex) return std::string(text);
    std::string result;
    for (const char letter : text) {
      switch (letter) {
        case '\\': result += "\\textbackslash{}"; break;
        case '^': result += "\\textasciicircum{}"; break;
        case '~': result += "\\textasciitilde{}"; break;
        case '<': result += "\\textless{}"; break;
        case '>': result += "\\textgreater{}"; break;
        case '|': result += "\\textbar{}"; break;
        default:
          if (std::string_view("{}$&#_%").find(letter) != std::string_view::npos) result += '\\';
          result += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
      }
    }
    return result;
  }
  // A user's name within a formula, and a formula within words.
  [[nodiscard]] std::string name(std::string_view text) const {
    return latex ? "\\textrm{" + words(text) + "}" : words(text);
  }
  [[nodiscard]] std::string math(const std::string& formula) const {
    return latex ? "$" + formula + "$" : formula;
  }

  [[nodiscard]] std::string frame_vector(int H) const {
    static constexpr const char* names[][2] = {
        {"psi", "\\psi"}, {"psib", "\\underline{\\psi}"}, {"D_1", "D_1"}, {"D_2", "D_2"}};
    return pick(names[H][0], names[H][1]);
  }

  [[nodiscard]] std::string decimal(long double x) const {
    if (is_infinite(static_cast<double>(x))) return pick("infinity", "\\infty");
    const std::string text = digits_of(x == 0 ? 0 : x);
    const std::size_t e = text.find('e');
    if (!latex || e == std::string::npos) return text;
    return text.substr(0, e) + "\\cdot 10^{" + std::to_string(std::stoi(text.substr(e + 1))) + "}";
  }
  [[nodiscard]] std::string power(const std::string& base, long double exponent) const {
    if (exponent == 1) return base;
    const long long q = denominator_of(exponent);
    const std::string n =
        q > 1 ? decimal(std::round(exponent * q)) + "/" + decimal(q) : decimal(exponent);
    return base + (latex ? "^{" + n + "}" : q > 1 ? "^(" + n + ")" : "^" + n);
  }
  [[nodiscard]] std::string product(const std::vector<std::string>& factors) const {
    std::string result;
    for (const std::string& factor : factors)
      result += (result.empty() ? "" : pick(" ", "\\,")) + factor;
    return result.empty() ? "1" : result;
  }
  [[nodiscard]] std::string fraction(const std::vector<std::string>& above,
                                     const std::vector<std::string>& below) const {
    if (below.empty()) return product(above);
    if (latex) return "\\frac{" + product(above) + "}{" + product(below) + "}";
    return product(above) + " / " + (below.size() > 1 ? "(" + product(below) + ")" : below[0]);
  }
};

class Document {
 public:
  explicit Document(Notation notation) : notation_(notation) {
    if (!notation.latex) return;
    text_ =
        "\\documentclass{article}\n\\usepackage{amsmath}\n\\usepackage[margin=2cm]{geometry}\n"
        "\\setlength{\\parindent}{0pt}\n\\setlength{\\parskip}{1ex}\n"
        "\\newcommand{\\formula}[1]{{\\leftskip=4em\\hspace*{-2em}\\lineskip=1ex"
        "$\\displaystyle #1$\\par}}\n\\begin{document}\n\\raggedright\n";
  }

  void section(const std::string& title) {
    text_ += notation_.latex ? "\n\\section*{" + title + "}\n"
                             : (text_.empty() ? "" : "\n") + title + "\n" +
                                   std::string(title.size(), '-') + "\n";
  }
  void paragraph(const std::string& text) {
    text_ += notation_.latex ? text + "\\par\n" : wrapped(text, "", " ");
  }
  void formula(const std::string& text) {
    text_ += notation_.latex ? "\\formula{" + text + "}\n" : wrapped("  " + text, "      ", "+-");
  }
  [[nodiscard]] std::string finish() const {
    return text_ + notation_.pick("", "\\end{document}\n");
  }

 private:
  // Words break at any space, and formulas before a sign, in parentheses only if they are long.
  static std::string wrapped(const std::string& text, const std::string& indent,
                             std::string_view breaks) {
    constexpr std::size_t width = 100;
    std::string result, line;
    std::size_t start = 0;
    std::size_t unbroken = 0;  // the end of a short bracket
    for (std::size_t i = 0; i <= text.size(); ++i) {
      if (i < text.size()) {
        for (std::size_t k = i, depth = 0;
             text[i] == '(' && k < std::min(text.size(), i + width / 2); ++k) {
          depth += text[k] == '(' ? 1 : text[k] == ')' ? -1 : 0;
          if (depth != 0) continue;
          unbroken = std::max(unbroken, k);
          break;
        }
        const bool sign = i > unbroken && i + 2 < text.size() && text[i + 2] == ' ' &&
                          breaks.find(text[i + 1]) != std::string_view::npos;
        if (text[i] != ' ' || (breaks != " " && !sign)) continue;
      }
      if (!line.empty() && line.size() + i - start > width) {
        result += line + "\n", line = indent, ++start;
      }
      line += text.substr(start, i - start), start = i;
    }
    return result + line + "\n";
  }

  Notation notation_;
  std::string text_;
};

}  // namespace detail::report
}  // namespace scriplus
