// Several runs of one command, each in a folder of the directory that this holds.
#pragma once

#include <map>
#include <optional>
#include <ostream>
#include <sstream>
#include <vector>

#include "scriplus/app/run/completion.hpp"
#include "scriplus/app/run/estimate.hpp"

namespace scriplus::app::detail {

// How a run, or a whole study, has ended.
struct Finding {
  int status = status::done;
  TimeSeries series{};
  std::optional<double> estimated_error{};
  std::vector<std::string> warnings{};

  [[nodiscard]] bool is_complete() const { return Ending{status, ""}.is_complete(); }
};

class Study {
 public:
  struct Contents {
    FileRecord files;  // its tables and its folders
    // A reader that gathers files from the whole study must find those of one run alone.
    std::string main_folder;
  };

  const Command& command;
  const Keys& keys;
  const bool is_checking;  // then it only estimates each run, as --check does

  Study(const Command& command, const Keys& keys, bool is_checking, const std::string& path,
        Contents contents)
      : command(command),
        keys(keys),
        is_checking(is_checking),
        path_(expand_home(path)),
        contents_(std::move(contents)) {}
  // In a folder of another.
  Study(Study& outer, const std::string& folder, Contents contents)
      : Study(outer.command, outer.keys, outer.is_checking, outer.file(folder),
              std::move(contents)) {
    outer_ = &outer, outer_ending_ = outer.ending(folder);
  }

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string file(std::string_view name) const {
    return path_ + '/' + std::string(name);
  }

  void announce(const std::string& heading) {
    if (outer_) return outer_->announce(heading);
    command.console.out << (std::exchange(has_announced_, true) ? "\n" : "") << heading << '\n';
  }

  struct Member {
    std::string folder;
    std::string heading;
    Parameters parameters;
    bool is_quiet = false;                    // if so, its closing lines are in its report alone
    SimulationFactory factory{};              // in place of the program's
    std::function<void(const Job&)> visit{};  // it sees the run at its end
  };

  Finding run(Member member) {
    const Console& console = command.console;
    Parameters& parameters = member.parameters;
    set_value(parameters, "output.directory", file(member.folder));
    // The first run of all must have something to resume. The study may not have got to the others.
    if (has_begun() && !OutputDirectory::holds_run(file(member.folder))) {
      set_value(parameters, "checkpoint.resume", false);
    }
    std::optional<Job> job;
    try {
      if (is_checking) return check(member), Finding{};
      open();
      job.emplace(command.name(), parameters,
                  member.factory ? member.factory : command.program.simulation, console.log);
      require_room(command.program.demand(parameters), parameters, job->snapshot_memory());
      claim(*job);
      job->begin(ending(member.folder));
    } catch (const std::invalid_argument& error) {
      console.log << command.name() << ": error: " << error.what() << '\n';
      return {has_begun() && !is_checking ? status::failed : status::bad_input};
    }
    root().has_begun_ = true;
    if (!member.is_quiet) announce(member.heading);
    std::ostringstream unseen;
    const Console own{member.is_quiet ? unseen : console.out, console.log, console.log_is_terminal};
    const Finding found{
        complete(*job, {command.program, own, command.began}, given_tolerance(parameters))};
    if (!found.is_complete()) return found;
    if (member.visit) member.visit(*job);
    return {found.status, job->series(), job->simulation().estimated_error(), job->warnings()};
  }

 private:
  Study& root() { return outer_ ? outer_->root() : *this; }
  bool has_begun() { return root().has_begun_; }

  [[nodiscard]] std::string ending(const std::string& folder) const {
    return outer_ending_ + (folder == contents_.main_folder ? "" : '.' + folder);
  }

  void check(const Member& member) {
    for (const Study* each = this; each != nullptr; each = each->outer_) {
      require_no_clash(each->path_, each->contents_.files, files_of_run(each->path_, {}, false));
    }
    announce(member.heading);
    detail::check(command.program, keys, member.parameters, command.console, ending(member.folder));
    root().has_begun_ = true;
  }

  void open() {
    if (outer_) outer_->open();
    if (!directory_) directory_.emplace(path_, false, command.console.log);
  }

  // Takes the directory over, once its first run has been set up.
  void claim(const Job& first) {
    if (std::exchange(is_claimed_, true)) return;
    const FileRecord known = planned_files(first.parameters(), first.simulation());
    for (const auto& [name, gathered] : contents_.files) {
      if (!name.ends_with('/')) continue;
      const std::string folder = name.substr(0, name.size() - 1);
      require_no_clash(file(folder), with_ending(known, ending(folder)),
                       files_of_run(file(folder), known, false));
    }
    if (outer_) outer_->claim(first);
    directory_->claim(contents_.files, known, first.is_resumed());
    // The tables would look current if the study were stopped.
    for (const auto& [name, gathered] : contents_.files) {
      if (!name.ends_with('/')) fs::remove(file(name));
    }
  }

  std::string path_;
  Contents contents_;
  Study* outer_ = nullptr;
  std::string outer_ending_;
  std::optional<OutputDirectory> directory_;
  bool has_begun_ = false, has_announced_ = false, is_claimed_ = false;
};

}  // namespace scriplus::app::detail
