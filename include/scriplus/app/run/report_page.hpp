// The page report.html.
#pragma once

#include <algorithm>
#include <string>

#include "scriplus/app/base/status.hpp"
#include "scriplus/app/base/text.hpp"
#include "scriplus/app/report/svg.hpp"
#include "scriplus/app/run/job.hpp"
#include "scriplus/app/run/program.hpp"
#include "scriplus/version.hpp"

namespace scriplus::app::detail {

struct Ending {
  int status = 0;
  std::string error;  // if the run failed
  std::string summary{};
  std::vector<std::string> warnings{};

  [[nodiscard]] bool is_complete() const {
    return status == status::done || status == status::inaccurate;
  }
};

inline constexpr const char* page_head = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="scriplus-format-version" content="1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2330; background: #fff;
       max-width: 920px; margin: 32px auto; padding: 0 16px }
h1 { font-size: 30px; margin: 0 }
h2 { font-size: 18px; margin: 32px 0 4px }
p { margin: 4px 0; overflow-wrap: anywhere }
figure { margin: 0; break-inside: avoid; overflow-x: auto }
figure > svg { display: block; min-width: 640px }
figcaption, .aside, .default { color: #5b6472 }
.ending { margin: 16px 0; padding: 8px 14px; border-left: 4px solid #2e8b57; background: #edf7f1 }
.stopped { border-color: #c98a00; background: #fdf5e1 }
.failed { border-color: #c0392b; background: #fcecea }
pre, li { font: 13px/1.6 ui-monospace, monospace }
pre { background: #f4f5f7; padding: 12px 14px; margin: 8px 0; overflow-x: auto }
ul { columns: 280px; list-style: none; padding: 0; margin: 8px 0 }
li { break-inside: avoid; overflow-wrap: anywhere; white-space: pre-wrap }
text { font-size: 13px; fill: #323a48 }
.axis { fill: none; stroke: #7b8492 }
.grid { stroke: #e7e9ed }
.curve { fill: none; stroke-width: 1.7; stroke-linejoin: round }
.c0 { stroke: #2166ac } .c1 { stroke: #e0701a } .c2 { stroke: #1b9e77 }
.c3 { stroke: #b0529f } .c4 { stroke: #8a8f98 }
.fit { stroke: #111; stroke-width: 1.1; stroke-dasharray: 5 4 }
</style>
)";

// All text enters the page through here, or through svg.hpp.
inline std::string element(const std::string& tag, const std::string& text,
                           const std::string& style = "") {
  return '<' + tag + (style.empty() ? "" : " class='" + style + '\'') + '>' + escaped(text) + "</" +
         tag + ">\n";
}

// `last` is the time of the last row, if there is one.
inline std::string outcome(std::optional<double> last, const Parameters& p, const Ending& ending) {
  const std::string time = rounded(last.value_or(0), 10);
  if (ending.status == status::done) return element("p", "Finished at t = " + time + '.', "ending");
  if (ending.status == status::inaccurate) {
    return element("p", "Finished at t = " + time + ", but the estimated error is too large.",
                   "ending failed");
  }
  const std::string extent =
      !last ? "There is no output."
            : "The output reaches t = " + time + " of " + rounded(p.real("time.end"), 10) + '.';
  if (ending.status == status::failed) {
    return element(
        "p",
        "The run failed: " + ending.error + (ending.error.ends_with('.') ? " " : ". ") + extent,
        "ending failed");
  }
  const std::string cause = ending.status == status::out_of_time ? "run.wall_time" : "a signal";
  return element("p",
                 "Stopped by " + cause + ". " + extent + " Add checkpoint.resume=true to go on.",
                 "ending stopped");
}

inline std::string figure(const Plot& plot, const std::string& drawing) {
  return element("h2", plot.title) + "<figure>\n" + drawing + element("figcaption", plot.caption) +
         "</figure>\n";
}

inline std::string waveform(const Figures& figures, const Job& run, const TimeAxis& time) {
  if (figures.waveform.curves.empty()) return "";
  const auto& profiles = run.profiles().kept;
  if (profiles.size() < 2 || profiles.front().empty()) {
    return figure(figures.waveform, draw(figures.waveform, time));
  }
  const std::size_t stride = Profiles::stride(run.series().rows().size() - 1);
  std::vector<double> times;
  for (std::size_t k = 0; k < profiles.size(); ++k) {
    times.push_back(run.series().rows().at(k * stride).front());
  }
  return figure(figures.waveform, draw(figures.waveform, figures.picture, times, profiles, time));
}

inline std::string parameter_list(const Parameters& p, const std::string& how_to_repeat) {
  std::vector<Setting> settings = p.settings();
  std::ranges::sort(settings, {}, &Setting::key);
  std::string list;
  for (const Setting& setting : settings) {
    if (setting.key == "checkpoint.resume") continue;  // the page describes the run from t = 0
    list += element(
        "li", setting.key + (setting.automatic ? " is not set" : " = " + to_toml(setting.value)),
        setting.is_default ? "default" : "");
  }
  return element("h2", "Parameters") +
         element("p", "Defaults are grey. " + how_to_repeat, "aside") + "<ul>\n" + list + "</ul>\n";
}

inline std::string page_top(const About& about, const std::string& directory,
                            const std::string& outcome, const Ending& ending) {
  std::string page =
      page_head + element("title", about.name + " · " + directory) + element("h1", about.name) +
      element("p", about.purpose + " · scriplus " + std::string(scriplus::version), "aside") +
      outcome;
  for (const std::string& warning : ending.warnings) {
    page += element("p", "Warning: " + warning, "ending stopped");
  }
  return page;
}

inline std::string summary_section(const Ending& ending) {
  if (ending.summary.empty()) return "";
  return element("h2", ending.is_complete() ? "Summary" : "Summary so far") +
         element("pre", ending.summary);
}

inline TimeAxis time_axis(const About& about, double end) {
  return {end, about.time_unit.empty() ? "t" : "t / " + about.time_unit};
}

// One page of HTML that needs no other file, no script and no network. It holds no clock time, so
// equal runs give equal pages.
inline std::string report(const About& about, const Job& run, const Ending& ending) {
  std::optional<double> last;
  if (!run.series().rows().empty()) last = run.series().rows().back().front();
  std::string page =
      page_top(about, run.directory().path(), outcome(last, run.parameters(), ending), ending);
  if (last) {
    const TimeAxis time = time_axis(about, *last);
    const Figures figures = run.simulation().figures(run.series());
    page += waveform(figures, run, time) + summary_section(ending);
    for (const Plot& plot : figures.plots) page += figure(plot, draw(plot, time));
  }
  return page +
         parameter_list(run.parameters(),
                        "Give parameters.toml to the solver to repeat this run.") +
         "</html>\n";
}

}  // namespace scriplus::app::detail
