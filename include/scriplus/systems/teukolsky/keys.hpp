// For a solver of Teukolsky's equation: the keys that choose the hole and its wave, and what they
// stand for.
#pragma once

#include "scriplus/app.hpp"
#include "scriplus/systems/teukolsky/gain.hpp"

namespace scriplus::teukolsky {

class Chosen {
 public:
  explicit Chosen(const app::Parameters& p)
      : s_(p.integer("data.s")),
        a_(p.real("data.spin")),
        blend_(p.real("gauge.blend")),
        pulse_{p.integer("data.l"), p.integer("data.m")} {
    if (p.text("data.kind") == "packet") {
      packet_ = {pulse_.l, pulse_.m, p.real("data.radius"), p.real("data.width"),
                 p.real("data.frequency")};
      naming("data.radius, data.width and data.frequency", [&] { packet_grid(0, *packet_); });
    }
    naming("data.spin and gauge.blend", [&] { teukolsky::grid(a_, pulse_, blend_); });
    for (const std::string key : {"data.radius", "data.width", "data.frequency"}) {
      if (packet_ || app::detail::find(p, key).is_default) continue;
      throw std::invalid_argument(key + " is for a packet. Add data.kind=packet, or leave it out.");
    }
  }

  static app::Keys keys() {
    using app::between, app::integer_key, app::real_key;
    using namespace detail::scattering;
    const app::Default<double> radius("as near as it may be", [](const app::Parameters& p) {
      return nearest_radius({.l = p.integer("data.l"),
                             .width = p.real("data.width"),
                             .frequency = p.real("data.frequency")});
    });
    return {integer_key("data.s", -2, between(-2, 0), "Spin weight of the field"),
            integer_key("data.l", app::degree_for_order(), between(0, 12), "l of the wave"),
            integer_key("data.m", app::order_for_degree(), between(-12, 12), "m of the wave"),
            real_key("data.spin", 0.7, between(-largest_blended_spin, largest_blended_spin),
                     "a / M", "spin"),
            app::Key<std::string>{
                .name = "data.kind",
                .fallback = "pulse",
                .choices = {"pulse", "packet"},
                .help = "A pulse starts near the hole, and a packet comes in from afar"},
            real_key("data.radius", radius, between(1, most_radius),
                     "The R of a packet's centre at t = 0"),
            real_key("data.width", Packet{}.width, between(least_width, most_width),
                     "A packet's standard deviation in T + R"),
            real_key("data.frequency", Packet{}.frequency, between(-most_frequency, most_frequency),
                     "A packet goes as exp(-i frequency t + i m phi)"),
            app::Key<double>{.name = "gauge.blend",
                             .fallback = blend.value(),
                             .range = between(0, 6),
                             .help = "The radius within which the azimuth is the ingoing one",
                             .parameter = "blend",
                             .formerly = 0}};
  }

  [[nodiscard]] const std::optional<Packet>& packet() const { return packet_; }
  [[nodiscard]] Grid grid() const {
    return packet_ ? packet_grid(a_, *packet_, blend_) : teukolsky::grid(a_, pulse_, blend_);
  }
  [[nodiscard]] Profile data() const {
    return packet_ ? packet_data(s_, a_, *packet_) : teukolsky::data(s_, pulse_);
  }
  // Sets the time step, unless the user has chosen another kind of grid or a tolerance.
  void pace(const Grid& grid, Settings& settings) const {
    const bool suited = packet_ && settings.tolerance == 0 && grid.scheme == Scheme::gauss &&
                        grid.interfaces == this->grid().interfaces &&
                        settings.integrator == Integrator::automatic;
    if (!suited) return void(settings.courant *= 0.6);
    settings.integrator = Integrator::exponential;
    settings.time_step = settings.courant * packet_step(grid);
  }
  [[nodiscard]] double duration() const { return packet_ ? packet_duration(a_, *packet_) : 150; }
  [[nodiscard]] double interval() const {
    return packet_ && std::abs(packet_->frequency) > 1.5 ? 0.5 : 1;
  }

  // Adds "Gain" to the summary, or says why there is none. The modes are those of `Scattered`.
  void add_gain(app::Summary& out, const app::ModeSeries& horizon,
                const app::ModeSeries& scri) const {
    const std::vector<double>& t = scri.times;
    Scattered series{.interval = t.size() > 1 ? t[1] : 1};
    // The last row may come early.
    for (std::size_t n = 0;
         n < t.size() && t[n] > (static_cast<double>(n) - 1e-6) * series.interval; ++n) {
      series.horizon.push_back(row(horizon, n)), series.scri.push_back(row(scri, n));
    }
    try {
      if (scri.lmax() < pulse_.l + (a_ == 0 ? 0 : 2)) {
        throw std::invalid_argument("it needs the harmonics up to l + 2");
      }
      const Gain found = gain(s_, a_, packet_.value(), series);
      out.add("Gain", found.value,
              "error of the sums, without that of the grid, " + app::rounded(found.error, 2));
      out.numbers.push_back({"gain_error", {found.error}});
    } catch (const std::invalid_argument& reason) {
      out.text << "No gain is given: " << reason.what()
               << ". See time.end, output.every and output.lmax.\n";
    }
  }

 private:
  static void naming(const std::string& keys, const auto& check) {
    try {
      check();
    } catch (const std::invalid_argument& refusal) {
      throw std::invalid_argument(refusal.what() + (". The keys are " + keys + '.'));
    }
  }

  static Multipoles<double> row(const app::ModeSeries& field, std::size_t n) {
    Multipoles<double> result(field.spin, field.lmax());
    for (const auto& [mode, values] : field.modes) result(mode.first, mode.second) = values[n];
    return result;
  }

  int s_;
  double a_, blend_;
  Pulse pulse_;
  std::optional<Packet> packet_;
};

}  // namespace scriplus::teukolsky
