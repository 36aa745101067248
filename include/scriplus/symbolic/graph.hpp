// The graph into which equations are traced. Each node carries a witness, its value modulo a prime
// at one pseudo-random point. Nodes of equal witness are merged, so algebraically equal expressions
// are computed once and every cancellation to zero is seen.
#pragma once

// The constant evaluator of nvcc 13 fails on valid code: it skips the destructors of members.
#if defined(__NVCC__) && defined(__CUDACC__)
#error \
    "nvcc cannot trace equations. Keep this header in .cpp files; docs/device.md of scriplus shows how CUDA code gets a kernel."
#endif

#include <stdexcept>
#include "scriplus/algebra/finite.hpp"
#include "scriplus/algebra/list.hpp"
#include "scriplus/algebra/modular.hpp"

namespace scriplus::detail {

enum class Op : unsigned char {
  number,
  symbol,
  add,
  subtract,
  multiply,
  power,
  negate,
  reciprocal,
  sqrt,
  log,
  exp,
  step,  // 1 where its argument is positive, else 0
  sin,   // An operation's number seeds its witnesses, so new ones go last.
  cos
};
constexpr bool is_leaf(Op op) { return op <= Op::symbol; }

// A node's index, negated for the negative of the node: x y and -x y share their product.
using Ref = int;
inline constexpr Ref zero = 0;
inline constexpr Ref one = 1;

// A set of bits that says which sorts of symbol a node holds; see symbols.hpp.
using Dependence = unsigned;

// An operation of one argument has it as both a and b. A leaf has its code or its place in a.
struct Node {
  Op op;
  unsigned short depends;  // a Dependence
  int a, b;
  int next;  // in its bucket
  modular::Residue witness;
};

// Raw arrays, and few calls: both count against the compiler's limit on constant evaluation.
class Graph {
 public:
  static constexpr int capacity = 1 << 17, most_numbers = 2048;
  Node nodes[capacity]{};
  int size = 1;

  constexpr Graph() {
    numbers_.push(0);
    exactly(1);
    exactly(0.5);
  }

  [[nodiscard]] constexpr modular::Residue witness(Ref x) const {
    return x < 0 ? modular::prime - nodes[-x].witness : nodes[x].witness;
  }
  [[nodiscard]] constexpr Dependence depends(Ref x) const { return nodes[x < 0 ? -x : x].depends; }
  [[nodiscard]] constexpr double value(const Node& number) const { return numbers_[number.a]; }

  // A double that is a simple fraction to round-off stands for that fraction, so 3 (1. / 3) is 1.
  constexpr Ref number(double x) {
    if (size_bits(x) >= size_bits(1e300)) {
      throw std::domain_error("an equation holds a number that is not finite");
    }
    if (x == 0) return zero;
    if (x < 0) return -number(-x);
    if (x > 1e6 || x < 1e-6 || x * 64 == static_cast<int>(x * 64)) return exactly(x);
    double rest = x;
    double top[] = {0, 1};
    double bottom[] = {1, 0};
    while (rest < 1e9) {
      const double whole = static_cast<int>(rest);
      const double p = whole * top[1] + top[0];
      const double q = whole * bottom[1] + bottom[0];
      if (q > 1e6) break;
      if (const double error = p / q - x; error <= 5e-16 * x && -error <= 5e-16 * x) {
        return multiply(exactly(p), reciprocal(exactly(q)));
      }
      if (rest == whole) break;
      top[0] = top[1], top[1] = p, bottom[0] = bottom[1], bottom[1] = q;
      rest = 1 / (rest - whole);
    }
    return exactly(x);
  }

  constexpr Ref symbol(int code, Dependence depends, modular::Residue witness) {
    return intern(Op::symbol, code, 0, depends, witness);
  }

  constexpr Ref add(Ref x, Ref y) {
    if (x == zero || y == zero) return x + y;
    if (x < 0) return y < 0 ? -add(-x, -y) : add(y, x);
    const int b = y < 0 ? -y : y;
    const auto sum =
        nodes[x].witness + (y < 0 ? modular::prime - nodes[b].witness : nodes[b].witness);
    return intern(y < 0 ? Op::subtract : Op::add, x, b, nodes[x].depends | nodes[b].depends,
                  sum % modular::prime);
  }

  constexpr Ref multiply(Ref x, Ref y) {
    if (x == zero || y == zero) return zero;
    const int a = x < 0 ? -x : x;
    const int b = y < 0 ? -y : y;
    if (a == one || b == one) return x * y;
    const Ref product = intern(Op::multiply, a, b, nodes[a].depends | nodes[b].depends,
                               modular::multiply(nodes[a].witness, nodes[b].witness));
    return (x < 0) == (y < 0) ? product : -product;
  }

  constexpr Ref reciprocal(Ref x) {
    if (x == zero) throw std::domain_error("an equation divides by an expression that is zero");
    if (x < 0) return -reciprocal(-x);
    return intern(Op::reciprocal, x, x, nodes[x].depends, modular::reciprocal(nodes[x].witness));
  }

  constexpr Ref power(Ref x, Ref exponent) {
    const modular::Residue n = witness(exponent);
    if (n > modular::prime - small) return reciprocal(power(x, -exponent));
    if (n >= small) return x == zero || x == one ? x : opaque(Op::power, x, exponent);
    Ref product = one;
    for (modular::Residue i = 0; i < n; ++i) product = multiply(product, x);
    return product;
  }

  // Any operation on its arguments.
  constexpr Ref apply(Op op, Ref x, Ref y) {
    switch (op) {
      case Op::add: return add(x, y);
      case Op::subtract: return add(x, -y);
      case Op::multiply: return multiply(x, y);
      case Op::power: return power(x, y);
      case Op::negate: return -x;
      case Op::reciprocal: return reciprocal(x);
      case Op::log: return x == one ? zero : opaque(op, x, x);
      case Op::exp: return x == zero ? one : opaque(op, x, x);
      case Op::sin: return x == zero ? zero : x < 0 ? -opaque(op, -x, -x) : opaque(op, x, x);
      case Op::cos: return x == zero ? one : x < 0 ? opaque(op, -x, -x) : opaque(op, x, x);
      default: return x == zero || x == one ? x : opaque(op, x, x);
    }
  }

 private:
  static constexpr int buckets = 1 << 13;
  static constexpr modular::Residue small = 1024;  // a witness below this is that integer

  constexpr Ref exactly(double x) {
    const modular::Residue value = modular::from(x);
    if (const Ref known = find(value, 0); known != zero) return known;
    numbers_.push(x);
    return file(Op::number, numbers_.size() - 1, 0, 0, value);
  }

  // A function that is not rational gets a witness of its own: identities among such functions go
  // unseen, which costs operations and never correctness.
  constexpr Ref opaque(Op op, Ref x, Ref y) {
    // Each part is scrambled before the next is added, or a shift of x could stand for another op.
    auto value = modular::random(static_cast<unsigned>(op));
    value = modular::random(modular::random(value + witness(x)) + witness(y));
    if (const Ref known = find(value, depends(x) | depends(y)); known != zero) return known;
    const int a = unsigned_node(x);
    return file(op, a, y == x ? a : unsigned_node(y), depends(x) | depends(y), value);
  }
  constexpr int unsigned_node(Ref x) {
    return x >= 0 ? x : append({Op::negate, nodes[-x].depends, -x, -x, 0, witness(x)});
  }

  constexpr Ref intern(Op op, int a, int b, Dependence depends, modular::Residue value) {
    if (value == 0) return zero;
    if (const Ref known = find(value, depends); known != zero) return known;
    if (value < small) return exactly(static_cast<double>(value));
    if (value > modular::prime - small)
      return -exactly(static_cast<double>(modular::prime - value));
    return file(op, a, b, depends, value);
  }

  // An equal node serves only if it holds no further sorts of symbol, which would have to cancel.
  [[nodiscard]] constexpr Ref find(modular::Residue value, Dependence allowed) const {
    const modular::Residue opposite = modular::prime - value;
    for (int i = heads_[(value < opposite ? value : opposite) % buckets]; i != 0;
         i = nodes[i].next) {
      const modular::Residue other = nodes[i].witness;
      if ((other == value || other == opposite) && (nodes[i].depends & ~allowed) == 0) {
        return other == value ? i : -i;
      }
    }
    return zero;
  }

  constexpr int file(Op op, int a, int b, Dependence depends, modular::Residue value) {
    const modular::Residue opposite = modular::prime - value;
    int& head = heads_[(value < opposite ? value : opposite) % buckets];
    return head = append({op, static_cast<unsigned short>(depends), a, b, head, value});
  }

  constexpr int append(const Node& node) {
    if (size == capacity) {
      throw std::length_error("the equations need more than 131072 operations: split the system");
    }
    nodes[size] = node;
    return size++;
  }

  int heads_[buckets]{};
  List<double, most_numbers> numbers_;
};

}  // namespace scriplus::detail
