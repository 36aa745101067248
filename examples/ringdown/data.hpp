// The keys that choose the waves of a ringdown.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <stdexcept>

#include "ringdown/scalar.hpp"
#include "scriplus/app.hpp"
#include "scriplus/systems/einstein/initial_data/waves.hpp"

namespace ringdown {

namespace app = scriplus::app;
namespace einstein = scriplus::einstein;

using einstein::Parity;

// That of the keys data.*, or an item of data.more.
struct Wave {
  std::string kind;
  int l = 2, m = 2;
  Parity parity = Parity::even;
  double amplitude = 0;
  std::map<std::string, double> options{};  // those that are given, named as their keys
  bool is_scalar = false;

  [[nodiscard]] double option(const std::string& name, double fallback) const {
    return options.contains(name) ? options.at(name) : fallback;
  }
};

inline bool takes(const std::string& kind, const std::string& option) {
  if (option == "overtone") return kind == "mode";
  if (option == "width" || option == "frequency") return kind == "packet";
  return option == "radius" || (option == "phase" && kind != "pulse");
}

inline double usual_width(double radius) {
  return std::clamp(radius / 4, 1.0, einstein::IngoingPacket{}.width);
}

inline einstein::IngoingPacket packet(const Wave& wave) {
  const einstein::IngoingPacket usual;
  const double radius = wave.option("radius", usual.radius);
  return {.l = wave.l,
          .m = wave.m,
          .parity = wave.parity,
          .amplitude = wave.amplitude,
          .radius = radius,
          .width = wave.option("width", usual_width(radius)),
          .frequency = wave.option("frequency", usual.frequency),
          .phase = wave.option("phase", 0)};
}

inline einstein::RingingMode mode(const Wave& wave) {
  return {.l = wave.l,
          .m = wave.m,
          .overtone = static_cast<int>(wave.option("overtone", 0)),
          .parity = wave.parity,
          .amplitude = wave.amplitude,
          .radius = wave.option("radius", einstein::RingingMode{}.radius),
          .phase = wave.option("phase", 0)};
}

inline Wave further_wave(const std::string& item) {
  const std::vector<std::string> parts = app::split(item, ':');
  const auto read = []<class Number>(const std::string& text, Number& number) {
    const std::optional<Number> found = app::number_in<Number>(text);
    return number = found.value_or(0), found.has_value();
  };
  Wave wave{.kind = parts.size() > 4 ? parts[4] : "pulse"};
  bool is_valid = parts.size() >= 4 && read(parts[0], wave.l) && read(parts[1], wave.m) &&
                  (parts[2] == "even" || parts[2] == "odd") && read(parts[3], wave.amplitude) &&
                  wave.l >= 2 && wave.l <= 64 && wave.m >= -wave.l && wave.m <= wave.l &&
                  std::abs(wave.amplitude) <= 2 &&
                  (wave.kind == "pulse" || wave.kind == "packet" || wave.kind == "mode");
  for (std::size_t k = 5; is_valid && k < parts.size(); ++k) {
    const std::vector<std::string> sides = app::split(parts[k], '=');
    int overtone = 0;
    is_valid = sides.size() == 2 && takes(wave.kind, sides[0]) &&
               !wave.options.contains(sides[0]) && read(sides[1], wave.options[sides[0]]) &&
               (sides[0] != "overtone" || read(sides[1], overtone));
  }
  if (!is_valid) {
    throw std::invalid_argument(
        "data.more cannot hold \"" + item +
        "\". Write each pulse as l:m:parity:amplitude, such as 3:0:even:0.01, with 2 <= l <= 64, "
        "|m| <= l and |amplitude| <= 2. For another kind, add it and any of its keys, as "
        "2:2:even:0.001:mode:overtone=1:phase=0.5 or 2:-2:odd:0.001:packet:radius=40:width=5.");
  }
  wave.parity = parts[2] == "odd" ? Parity::odd : Parity::even;
  return wave;
}

inline bool has_scalar(const app::Parameters& p) { return p.text("data.field") == "scalar"; }

// That of data.l and data.m comes first. The default radius of a pulse depends on all the others,
// so this does not read it.
inline std::vector<Wave> listed_waves(const app::Parameters& p) {
  Wave first{p.text("data.kind"), p.integer("data.l"), p.integer("data.m"),
             p.text("data.parity") == "odd" ? Parity::odd : Parity::even, p.real("data.amplitude")};
  first.is_scalar = has_scalar(p);
  if (first.kind != "pulse") {
    first.options = {{"frequency", p.real("data.frequency")},
                     {"overtone", p.integer("data.overtone")},
                     {"phase", p.real("data.phase")}};
    for (const std::string name : {"radius", "width"}) {
      if (p.has("data." + name)) first.options[name] = p.real("data." + name);
    }
  }
  std::vector<Wave> result{first};
  for (const std::string& item : app::items(p, "data.more")) result.push_back(further_wave(item));
  return result;
}

// About the amplitude of a pulse with the same mass. Most of a mode's lies in its cut-off.
inline double strength(const app::Parameters& p) {
  constexpr double mass_of_pulse = 0.3245;
  double sum = 0;
  for (const Wave& wave : listed_waves(p)) {
    const einstein::IngoingPacket in = packet(wave);
    const double news = wave.kind == "mode"
                            ? 0.11 * mode(wave).radius
                            : 1.77 * (in.width * in.frequency * in.frequency + 1 / in.width);
    const double mass = (wave.m == 0 ? 1 : 2) * std::abs(news) / (16 * std::numbers::pi);
    const double of_pulse = wave.is_scalar ? 0.65 * std::hypot(wave.l, 1.1) : 1,
                 weight = wave.is_scalar ? 16 * std::numbers::pi : 1;
    sum += std::abs(wave.amplitude) *
           (wave.kind == "pulse" ? of_pulse : std::sqrt(weight * mass / mass_of_pulse));
  }
  return sum;
}

inline int highest_l(const app::Parameters& p) {
  return std::ranges::max(listed_waves(p), {}, &Wave::l).l;
}

// When the last packet has been scattered, and its centre reaches scri.
inline double time_of_arrival(const app::Parameters& p) {
  double time = 0;
  for (const Wave& wave : listed_waves(p)) {
    if (wave.kind == "packet") time = std::max(time, 2 * packet(wave).radius + 10);
  }
  return time;
}

inline bool has_packet(const app::Parameters& p) { return time_of_arrival(p) > 0; }

// All but data.radius and data.width, whose defaults follow the grid's.
inline void add_data_keys(app::Keys& keys, double largest_spin) {
  using app::between, app::Parameters;
  keys.text(
      {.name = "data.field",
       .fallback = "gravity",
       .choices = {"gravity", "scalar"},
       .help =
           "What the first wave is made of. A massless scalar is a pulse or a packet of R chi"});
  keys.text({.name = "data.kind",
             .fallback = "pulse",
             .choices = {"pulse", "packet", "mode"},
             .help = "A pulse next to the hole, an ingoing packet, or one quasinormal mode"});
  keys.integer({.name = "data.l",
                .fallback = app::degree_for_order(),
                .range = between(0, 64),
                .help = "l of the wave; at least 2 for gravity"});
  keys.integer(
      {.name = "data.m",
       .fallback = {"2 or data.l, whichever is less; 0 if axisymmetric",
                    [](const Parameters& p) {
                      return p.boolean("grid.axisymmetric") ? 0 : std::min(2, p.integer("data.l"));
                    }},
       .range = between(-64, 64),
       .help = "m of the wave. A pulse has cos(m phi), or sin(|m| phi) if it is negative; the "
               "others have exp(i m phi)"});
  keys.text({.name = "data.parity",
             .fallback = "even",
             .choices = {"even", "odd"},
             .help = "Parity of the wave"});
  keys.real({.name = "data.amplitude",
             .fallback = {"0.01 for a pulse, and otherwise 0.001",
                          [](const Parameters& p) {
                            return p.text("data.kind") == "pulse" ? 0.01 : 0.001;
                          }},
             .range = between(-2, 2),
             .help = "Strength of a pulse, where 0.27 radiates 1% of the mass; or the peak of h_lm "
                     "of a packet or a mode"});
  keys.real(
      {.name = "data.frequency",
       .fallback = einstein::IngoingPacket{}.frequency,
       .range = between(-einstein::largest_packet_frequency, einstein::largest_packet_frequency),
       .unit = "1/M",
       .help = "A packet goes as exp(-i frequency t + i m phi)"});
  keys.integer({.name = "data.overtone",
                .fallback = 0,
                .range = between(0, einstein::largest_data_overtone),
                .help = "n of a mode, whose frequency has a positive real part"});
  keys.real({.name = "data.phase",
             .fallback = 0,
             .range = between(-1e3, 1e3),
             .help = "The h_lm of a packet or a mode is multiplied by exp(i phase)"});
  keys.real({.name = "data.spin",
             .fallback = 0,
             .range = between(-largest_spin, largest_spin),
             .help = "a / M of the black hole, about +z"});
  keys.text({.name = "data.more",
             .fallback = "",
             .help = "Further waves, each l:m:parity:amplitude and perhaps its kind and keys, as "
                     "3:0:even:0.01,2:2:even:0.001:mode:overtone=1"});
}

inline void add_extent_keys(app::Keys& keys, double (*pulse_radius)(const app::Parameters&)) {
  using app::between, app::Parameters;
  const auto radius = [=](const Parameters& p) {
    if (p.text("data.kind") == "pulse")
      return has_scalar(p) ? scalar_pulse_radius : pulse_radius(p);
    return p.text("data.kind") == "mode" ? einstein::RingingMode{}.radius
                                         : einstein::IngoingPacket{}.radius;
  };
  keys.real({.name = "data.radius",
             .fallback = {"50 for a packet, 400 for a mode, 3 for a scalar pulse; for another "
                          "pulse grid.inner_radius if that "
                          "is given, or else up to 0.1 outside it",
                          radius},
             .range = between(1, einstein::largest_cutoff_radius),
             .unit = "M",
             .help =
                 "The centre of a packet, or where a mode is cut off. The profile of a pulse "
                 "is x^7 (1 - x)^3, with x = data.radius / R, or for a scalar x^4 exp(2 - 2 x^2)"});
  const auto width = [](const Parameters& p) {
    return usual_width(p.text("data.kind") == "packet" ? p.real("data.radius") : HUGE_VAL);
  };
  keys.real(
      {.name = "data.width",
       .fallback = {"8, or a quarter of a packet's data.radius if that is less", width},
       .range = between(1, 100),
       .unit = "M",
       .help = "A packet's envelope is exp(-s^2 / 2 width^2), with s the time from its centre"});
}

// A key that would be ignored shows a wrong belief.
inline void require_keys_of_kind(const app::Parameters& p) {
  const std::string& kind = p.text("data.kind");
  const einstein::IngoingPacket usual;
  const std::map<std::string, bool> is_set{
      {"width", p.real("data.width") != usual.width},
      {"frequency", p.real("data.frequency") != usual.frequency},
      {"overtone", p.integer("data.overtone") != 0},
      {"phase", p.real("data.phase") != 0}};
  for (const auto& [name, differs] : is_set) {
    if (!differs || takes(kind, name)) continue;
    throw std::invalid_argument(
        "data." + name + " means nothing for data.kind=" + kind +
        ". Leave it out, or give data.kind=" + (takes("packet", name) ? "packet." : "mode."));
  }
}

inline void require_keys_of_field(const app::Parameters& p) {
  if (!has_scalar(p) && p.integer("data.l") < 2) {
    throw std::invalid_argument(
        "data.l must be at least 2 for a gravitational wave. Raise it, or give data.field=scalar.");
  }
  if (has_scalar(p) && p.text("data.parity") == "odd") {
    throw std::invalid_argument(
        "data.parity=odd means nothing for data.field=scalar. Leave it out.");
  }
  if (has_scalar(p) && p.text("data.kind") == "mode") {
    throw std::invalid_argument(
        "data.kind=mode is for gravity alone. With data.field=scalar, give a pulse or a packet.");
  }
}

inline void add_scalar(const Wave& wave, double pulse_radius, einstein::Waves& waves) {
  if (wave.kind == "pulse") {
    waves.matter = scalar_pulse(wave.l, wave.m, wave.amplitude, pulse_radius);
    return;
  }
  einstein::IngoingPacket path = packet(wave);
  einstein::validate_extent(path);
  waves.matter = scalar_packet(path);
  // A packet without amplitude adds nothing, but a fixed grid is divided to hold its path.
  path.l = 2, path.m = 0, path.amplitude = 0;
  waves.packets.push_back(path);
}

inline einstein::Pulse pulse(const Wave& wave, long double stretch) {
  einstein::Pulse result{wave.l, wave.m, wave.parity, wave.amplitude};
  if (stretch == 1) return result;
  result.profile = [stretch](long double x) {
    return std::pow(stretch * x / 0.7L, 7) * std::pow((1 - stretch * x) / 0.3L, 3);
  };
  return result;
}

inline void require_room_for(const Wave& wave, bool is_first, const app::Parameters& p) {
  if (std::abs(p.integer("data.m")) > p.integer("data.l")) {
    throw std::invalid_argument("data.m must lie between -data.l and data.l, so that |m| <= l.");
  }
  if (p.integer("grid.lmax") < highest_l(p) || p.integer("output.lmax") < p.integer("data.l")) {
    throw std::invalid_argument(
        "grid.lmax must be at least the l of every wave, and output.lmax at least data.l. Raise "
        "them, or leave them out.");
  }
  if (wave.m != 0 && p.boolean("grid.axisymmetric")) {
    throw std::invalid_argument("grid.axisymmetric=true holds m = 0 alone. Change it, or " +
                                std::string(is_first ? "data.m." : "data.more."));
  }
}

// `pulse_radius` serves the pulses that are given none.
inline einstein::Waves waves(const app::Parameters& p, double pulse_radius) {
  require_keys_of_field(p);
  require_keys_of_kind(p);
  einstein::Waves result;
  for (bool is_first = true; const Wave& wave : listed_waves(p)) {
    require_room_for(wave, is_first, p);
    try {
      if (wave.is_scalar) {
        add_scalar(wave, p.real("data.radius"), result);
      } else if (wave.kind == "mode") {
        einstein::validate(result.modes.emplace_back(mode(wave)));
      } else if (wave.kind == "packet") {
        einstein::validate(result.packets.emplace_back(packet(wave)));
      }
    } catch (const std::invalid_argument& refusal) {
      const std::string keys =
          wave.kind == "mode" ? "key is data.radius." : "keys are data.radius and data.width.";
      throw std::invalid_argument(refusal.what() +
                                  (". The " + (is_first ? keys : "key is data.more.")));
    }
    if (wave.kind == "pulse" && !wave.is_scalar) {
      const double radius = wave.option("radius", pulse_radius);
      if (radius < 1) throw std::invalid_argument("data.more needs a radius of at least 1.");
      result.pulses.push_back(pulse(wave, radius / p.real("grid.inner_radius")));
    }
    is_first = false;
  }
  return result;
}

}  // namespace ringdown
