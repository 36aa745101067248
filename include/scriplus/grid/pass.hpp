// One fused pass of pointwise expressions over a set of spheres: harmonic coefficients go to the
// grid ring by ring, through the kernel, and back, a pack of radii at a time.
#pragma once

#include <numeric>

#include "scriplus/grid/arrays.hpp"
#include "scriplus/grid/model.hpp"
#include "scriplus/grid/several.hpp"
#include "scriplus/grid/table.hpp"

namespace scriplus::detail {

template <std::floating_point Real>
class Pass {
 public:
  using V = Pack<Real>;

  // The spheres are at x = sites. Without a compiled kernel the tape is interpreted.
  [[gnu::cold]] Pass(const Context<Real>& context, const Formulas& formulas,
                     const std::vector<long double>& sites, Kernel<V> compiled = nullptr)
      : sphere_(context.sphere),
        given_(context.given),
        layout_(context.analysis.reduction.layout),
        program_(formulas.program),
        compiled_(compiled),
        outputs_(static_cast<int>(formulas.outputs.size())),
        packs_(padded<Real>(static_cast<int>(sites.size())) / lanes<Real>) {
    tabulate(context, sites);
    // Threads and ranks cost a few microseconds to start, which a small pass does not repay.
    const double work = 1.0 * packs_ * sphere_.points() * program_.operations;
    worth_sharing_ = work >= 2e5;
    threads_ = worth_sharing_ ? context.threads : 1;
    // A thread that takes whole packs needs the waves of a whole sphere for itself.
    const std::size_t waves = std::size_t{1} * sphere_.rings() * sphere_.waves();
    own_packs_ =
        threads_ == 1 || threads_ * waves * (program_.inputs + outputs_) * sizeof(V) <= most_waves;
    const std::size_t ring = sphere_.longitudes();
    const bool is_divided = context.slab != nullptr && !context.slab->is_whole();
    rooms_ = is_divided ? Rooms(context.slab->division(), &context.slab->division()->rooms)
                        : std::make_shared<std::vector<Scratch>>();
    if (std::ssize(*rooms_) < threads_) rooms_->resize(threads_);
    const auto widen = [](AlignedVector<V>& room, std::size_t size) {
      if (room.size() > size) return;
      room = AlignedVector<V>();  // so that the old and the new are never held together
      room.assign(size + 1, V(Real(0)));
    };
    for (int thread = 0; thread < threads_; ++thread) {
      const std::size_t held = own_packs_ || thread == 0 ? waves : 0;
      Scratch& room = (*rooms_)[thread];
      widen(room.modes, 2 * sphere_.modes()), widen(room.slots, program_.tape.slots);
      widen(room.waves_in, held * program_.inputs), widen(room.waves_out, held * outputs_);
      widen(room.in, ring * program_.inputs), widen(room.out, ring * outputs_);
      const std::size_t wide = ring > 1 ? program_.tape.slots : 0;
      if (room.wide_slots.size() < wide) room.wide_slots.resize(wide);
    }
  }

  [[nodiscard]] int threads() const { return threads_; }
  [[nodiscard]] bool reads_slopes() const { return std::ranges::any_of(terms_, &Term::radial); }
  [[nodiscard]] bool reads(int plane) const {
    return std::ranges::any_of(terms_, [plane](const Term& term) {
      return plane >= term.first && plane < term.first + term.planes;
    });
  }

  // To harmonic coefficients, with the outputs grouped into these shapes. `slopes` is d_x of
  // `values`.
  void project(const Planes<Real>& values, const Planes<Real>& slopes,
               std::span<const Shape> shapes, Planes<Real>& out, const Ranks& ranks = {}) {
    const Team share = worth_sharing_ ? Team{ranks.rank, ranks.size} : Team{};
    const std::ptrdiff_t rings = std::ptrdiff_t{packs_} * sphere_.rings();
    const Job job{values, slopes, shapes, out, share.begin(rings), share.end(rings)};
    for (const Shape& shape : shapes) {
      std::iota(&output_parts_[shape.first], &output_parts_[shape.first] + shape.planes, char{0});
    }
    if (share.size > 1) std::ranges::fill(out.storage(), 0);
    if (job.begin < job.end) in_parallel(threads_, [&](Team team) { run(job, team); });
    if (share.size > 1) ranks.sum(out.data(), out.size(), sizeof(Real));
  }
  // To the points of the sphere.
  void sample(const Planes<Real>& values, const Planes<Real>& slopes, Planes<Real>& out) {
    project(values, slopes, {}, out);
  }

 private:
  static constexpr std::size_t most_waves = 1 << 24;  // bytes, over all threads

  struct Job {
    const Planes<Real>&values, &slopes;
    std::span<const Shape> shapes;
    Planes<Real>& out;
    std::ptrdiff_t begin, end;  // this process's rings, counted through all packs
  };
  using Scratch = PassRoom<Real>;
  using Rooms = std::shared_ptr<std::vector<Scratch>>;
  struct Term {
    int first, planes;
    bool radial;
    std::vector<Real> ladder;  // for each row of both planes
  };
  struct Input {
    int spin, planes, position, first_term, terms;
    bool prescribed;
    bool plain;  // whether it is one variable, or its slope, as it stands
  };

  [[gnu::cold]] void tabulate(const Context<Real>& context, const std::vector<long double>& sites) {
    Graph& graph = context.analysis.system.graph;
    std::vector<Expr> weights;
    input_parts_.resize(program_.inputs), output_parts_.resize(outputs_);
    for (int position = 0; const int k : program_.channels) {
      const Channel& channel = layout_.channels[k];
      if (channel.sort == Sort::time) {
        time_position_ = position++;
        continue;
      }
      inputs_.push_back({channel.shape.spin, channel.shape.planes, position,
                         static_cast<int>(terms_.size()), channel.parts.size(),
                         channel.sort == Sort::prescribed, is_plain(channel)});
      if (channel.shape.planes == 2) input_parts_[position + 1] = 1;
      position += channel.shape.planes;
      for (const Part& part : channel.parts) {
        terms_.push_back({part.of.first, part.of.planes, part.act == Act::radial, ladder(part)});
        weights.emplace_back(graph, part.weight);
      }
    }
    std::vector<Expr> coefficients;
    for (const int node : program_.tape.coefficients) coefficients.emplace_back(graph, node);
    weights_ = {context, sites, weights};
    coefficients_ = {context, sites, coefficients};
    std::vector<Real> present(packs_ * lanes<Real>);
    std::fill_n(present.begin(), sites.size(), 1);
    for (int pack = 0; pack < packs_; ++pack) mask_.push_back(load(&present[pack * lanes<Real>]));
  }

  static bool is_plain(const Channel& channel) {
    const Part& part = channel.parts[0];
    return channel.parts.size() == 1 && part.weight == one &&
           part.of.planes == channel.shape.planes &&
           (part.act == Act::value || part.act == Act::radial);
  }

  [[nodiscard]] std::vector<Real> ladder(const Part& part) const {
    std::vector<Real> factors(2 * sphere_.modes(), 1);
    if (part.act == Act::value || part.act == Act::radial) return factors;
    const auto factor = part.act == Act::eth ? raising : lowering;
    for (int c = 0; c < 2; ++c) {
      for (int row = c * sphere_.modes(); const int mode : sphere_.modes_held(c)) {
        factors[row++] = static_cast<Real>(factor(part.of.spin, sphere_.degree(mode)));
      }
    }
    return factors;
  }

  // Each thread takes whole packs while there are enough; then all share each of the rest.
  void run(const Job& job, Team team) {
    const auto first = static_cast<int>(job.begin / sphere_.rings());
    const auto last = static_cast<int>((job.end - 1) / sphere_.rings());
    const int alone = own_packs_ ? (last + 1 - first) / team.size : 0;
    for (int k = 0; k < alone; ++k) {
      process(job, first + team.rank * alone + k, Team{}, (*rooms_)[team.rank],
              (*rooms_)[team.rank]);
    }
    for (int pack = first + alone * team.size; pack <= last; ++pack) {
      team.wait();
      process(job, pack, team, (*rooms_)[0], (*rooms_)[team.rank]);
    }
  }

  void process(const Job& job, int pack, Team team, Scratch& shared, Scratch& own) const {
    const int waves = sphere_.waves();
    const int modes = sphere_.modes();
    const int longitudes = sphere_.longitudes();
    const std::ptrdiff_t in_stride = std::ptrdiff_t{waves} * program_.inputs;
    const std::ptrdiff_t out_stride = std::ptrdiff_t{waves} * outputs_;
    const std::ptrdiff_t column = std::ptrdiff_t{pack} * lanes<Real>;
    V* const E = own.modes.data();

    for (auto k = team.begin(std::ssize(inputs_)), end = team.end(std::ssize(inputs_)); k < end;
         ++k) {
      const Input& input = inputs_[k];
      V* const to = &shared.waves_in[std::size_t{1} * input.position * waves];
      if (const SectorLegendre<Real>* sector = sphere_.of_sector(); sector && input.plain) {
        const auto [from, stride] = rows_of(job, input, terms_[input.first_term], pack);
        sector->to_waves(input.spin, input.planes, from, stride, to, in_stride);
        continue;
      }
      gather(job, input, pack, E);
      sphere_.to_waves(input.spin, E, input.planes == 2 ? E + modes : nullptr, to, in_stride);
    }
    team.wait();

    for (auto ring = team.begin(sphere_.rings()), end = team.end(sphere_.rings()); ring < end;
         ++ring) {
      if (const auto place = ring + pack * sphere_.rings(); place < job.begin || place >= job.end) {
        std::fill_n(&shared.waves_out[ring * out_stride], out_stride, V(Real(0)));
        continue;
      }
      sphere_.to_points(&shared.waves_in[ring * in_stride], program_.inputs, own.in.data(),
                        input_parts_.data());
      for (int j = 0; time_position_ >= 0 && j < longitudes; ++j) {
        own.in[j * program_.inputs + time_position_] = V(given_.time);
      }
      apply(own, coefficients_.on(pack, ring));
      if (!job.shapes.empty()) {
        sphere_.from_points(own.out.data(), outputs_, &shared.waves_out[ring * out_stride],
                            output_parts_.data());
        continue;
      }
      for (int k = 0; k < outputs_; ++k) {
        for (int j = 0; j < longitudes; ++j) {
          detail::store(&job.out(k, ring * longitudes + j, column), own.out[j * outputs_ + k]);
        }
      }
    }
    team.wait();

    const auto stride = static_cast<std::ptrdiff_t>(job.out.shape()[2]);
    const V mask = mask_[pack];
    for (auto k = team.begin(std::ssize(job.shapes)), end = team.end(std::ssize(job.shapes));
         k < end; ++k) {
      const Shape& shape = job.shapes[k];
      sphere_.from_waves(shape.spin, &shared.waves_out[std::size_t{1} * shape.first * waves],
                         out_stride, E, shape.planes == 2 ? E + modes : nullptr);
      Real* to = &job.out(shape.first, 0, column);
      for (int row = 0, rows = shape.planes * modes; row < rows; ++row) {
        detail::store(to + row * stride, V(E[row] * mask));
      }
    }
  }

  // The first row of a term in this pack, and the distance to the next.
  std::pair<const Real*, std::ptrdiff_t> rows_of(const Job& job, const Input& input,
                                                 const Term& term, int pack) const {
    const Planes<Real>& values = input.prescribed ? given_.prescribed : job.values;
    const auto stride = static_cast<std::ptrdiff_t>(values.shape()[2]);
    return {(term.radial ? job.slopes : values).data() +
                std::ptrdiff_t{term.first} * sphere_.modes() * stride + pack * lanes<Real>,
            stride};
  }

  void gather(const Job& job, const Input& input, int pack, V* sum) const {
    const int modes = sphere_.modes();
    for (int k = 0; k < input.terms; ++k) {
      const Term& term = terms_[input.first_term + k];
      const V weight = weights_.on(pack)[input.first_term + k];
      const auto [from, stride] = rows_of(job, input, term, pack);
      for (int c = 0; c < input.planes; ++c) {
        V* to = sum + c * modes;
        if (k == 0 && c >= term.planes) std::fill_n(to, modes, V(Real(0)));
        if (c >= term.planes) continue;
        const Real* ladder = term.ladder.data() + c * modes;
        const Real* row = from + c * modes * stride;
        const auto held = std::ssize(sphere_.modes_held(c));
        for (int mode = 0; k == 0 && mode < held; ++mode, row += stride) {
          to[mode] = weight * V(ladder[mode]) * load(row);
        }
        for (int mode = 0; k > 0 && mode < held; ++mode, row += stride) {
          to[mode] = multiply_add(V(weight * V(ladder[mode])), load(row), to[mode]);
        }
      }
    }
  }

  // On the points of one ring.
  void apply(Scratch& own, const V* coefficients) const {
    if (compiled_ != nullptr) {
      compiled_(own.in.data(), coefficients, coefficients_.stride(), own.out.data(),
                sphere_.longitudes());
      return;
    }
    const V* const in = own.in.data();
    V* const out = own.out.data();
    const std::ptrdiff_t inputs = program_.inputs, outputs = outputs_;
    const std::ptrdiff_t stride = coefficients_.stride();
    using Group = Several<Real>;
    for (int j = 0, last = sphere_.longitudes() - 1; j <= last; j += Group::size) {
      if (j == last) {
        return interpret(
            program_.tape, Arithmetic<Real>{}, own.slots.data(),
            [=](int i) { return coefficients[j * stride + i]; },
            [=](int i) { return in[j * inputs + i]; },
            [=](int k, V value) { out[j * outputs + k] = value; });
      }
      const auto point = [=](int n) { return std::min(j + n, last); };
      const auto row = [=](const V* first, std::ptrdiff_t step) {
        return Group::each([=](int n) { return first[point(n) * step]; });
      };
      interpret(
          program_.tape, typename Group::Functions{}, own.wide_slots.data(),
          [=](int i) { return row(coefficients + i, stride); },
          [=](int i) { return row(in + i, inputs); },
          [=](int k, const Group& value) {
            for (int n = 0; n < Group::size; ++n) out[point(n) * outputs + k] = value.at[n];
          });
    }
  }

  const Sphere<Real>& sphere_;
  const Given<Real>& given_;
  const Layout& layout_;
  Program program_;
  Kernel<V> compiled_;
  int outputs_, packs_, threads_ = 1;
  int time_position_ = -1;  // among the inputs, if it is one
  bool worth_sharing_ = false, own_packs_ = false;
  std::vector<Input> inputs_;
  std::vector<Term> terms_;
  std::vector<char> input_parts_, output_parts_;  // 1 for the second plane of a field
  Table<Real> weights_, coefficients_;
  AlignedVector<V> mask_;
  Rooms rooms_;  // one for each thread
};

}  // namespace scriplus::detail
