#include <doctest/doctest.h>

#include <csignal>
#include <set>

#include "fake_example.hpp"

namespace test_directory {

namespace fs = std::filesystem;
using Names = std::set<std::string>;

struct Folder : Scratch {
  Folder() { fs::create_directory(path("a")); }

  Outcome run(const Arguments& arguments = {}, const Hook& hook = {}) const {
    return run_decay(path("a"), arguments, hook);
  }
  void kill_at(double time, const Arguments& arguments) const {
    const Hook kill = once_past(time, [] { std::raise(SIGKILL); });
    const int status = in_child([&] { return run(arguments, kill).status; });
    REQUIRE(WIFSIGNALED(status));
  }
  // Those of this name at any depth, as a reader would gather them, or else all.
  Names files(const std::string& name = "") const {
    Names found;
    for (const auto& entry : fs::recursive_directory_iterator(path("a"))) {
      if (name.empty() || entry.path().filename() == name) {
        found.insert(entry.path().lexically_relative(path("a")));
      }
    }
    return found;
  }
};

TEST_CASE_FIXTURE(Folder, "a user's file with the name of an output is refused, and not touched") {
  for (const auto& [name, option] : {std::pair<std::string, Arguments>{"report.html", {}},
                                     {"parameters.toml", {}},
                                     {"timeseries.csv", {}},
                                     {"checkpoint.bin", {}},
                                     {"rows.txt", {}},
                                     {"rows.txt", {"--check"}},
                                     {"errors.csv", {"--converge"}},
                                     {"errors.csv", {"--converge", "--check"}},
                                     {"medium", {"--converge"}},
                                     {"fine/rows.txt", {"--converge"}}}) {
    fs::create_directories(fs::path(path("a/" + name)).parent_path());
    write("a/" + name, "mine");
    const Names before = files();
    const Outcome outcome = run(option);
    INFO(name, ": ", outcome.log);
    CHECK(outcome.status == 2);
    CHECK(mentions(outcome.log, name + "\" is in the way"));
    CHECK(read("a/" + name) == "mine");
    CHECK(files() == before);
    fs::remove(path("a/" + name));
  }
}

TEST_CASE_FIXTURE(Folder, "a new run moves what the last one wrote, and nothing else") {
  fs::create_directory(path("a/volume"));
  const Names mine{"volume/notes.tex", "errors.csv", "mp_psi4.h5"};
  for (const std::string& name : mine) write("a/" + name, "mine");
  REQUIRE(run().status == 0);
  fs::copy(path("a/timeseries.h5"), path("a/kept.h5"));
  REQUIRE(run().status == 0);
  for (const std::string& name : mine) CHECK(read("a/" + name) == "mine");
  CHECK(has("a/kept.h5"));
  CHECK(has("a/earlier-1/gathered.txt.earlier"));
  CHECK(files("gathered.txt") == Names{"gathered.txt"});
}

TEST_CASE_FIXTURE(Folder, "a run without a record is known by its signed files") {
  run();
  fs::remove(path("a/scriplus-files.txt"));
  fs::remove(path("a/rows.txt"));
  fs::create_directory(path("a/volume"));
  fs::copy(path("a/timeseries.h5"), path("a/volume/mesh.h5"));
  fs::copy(path("a/timeseries.h5"), path("a/unknown.h5"));
  write("a/volume/mine.h5", "mine");
  write("a/report.html", "mine");
  CHECK(run().status == 2);
  fs::remove(path("a/report.html"));
  CHECK(run().status == 0);
  for (const std::string name : {"earlier-1/timeseries.csv", "earlier-1/volume/mesh.h5",
                                 "earlier-1/unknown.h5.earlier", "volume/mine.h5"}) {
    CHECK_MESSAGE(has("a/" + name), name);
  }
}

TEST_CASE_FIXTURE(Folder, "a directory holds one run or one study, whichever came last") {
  run();
  REQUIRE(run({"--converge"}).status == 0);
  CHECK(files("gathered.txt") == Names{"fine/gathered.txt"});
  CHECK(has("a/coarse/gathered.txt.coarse"));
  CHECK(has("a/earlier-1/timeseries.csv"));
  CHECK_FALSE(has("a/timeseries.csv"));

  write("a/fine/notes.txt", "mine");
  REQUIRE(run().status == 0);
  CHECK(files("gathered.txt") == Names{"gathered.txt"});
  CHECK(files("convergence.csv") == Names{"earlier-2/convergence.csv"});
  CHECK(has("a/earlier-2/fine/timeseries.csv"));
  CHECK(has("a/fine/notes.txt"));
  CHECK_FALSE(has("a/coarse"));
}

TEST_CASE_FIXTURE(Folder, "a killed study leaves no run of the one before, and goes on") {
  run({"--converge"});
  kill_at(3, {"--converge", "data.rate=0.5"});
  CHECK_FALSE(has("a/fine"));
  CHECK_FALSE(has("a/convergence.csv"));
  CHECK(run({"--converge", "data.rate=0.5", "checkpoint.resume=true"}).status == 0);
  CHECK(has("a/convergence.csv"));
  CHECK_FALSE(has("a/earlier-2"));
}

TEST_CASE_FIXTURE(Folder, "a killed extension leaves no file of the shorter run") {
  run({"time.end=3"});
  kill_at(7, {"checkpoint.resume=true"});
  CHECK(files() == Names{"checkpoint.bin", "checkpoint.previous.bin", "checkpoint.rows.bin",
                         "parameters.toml", "scriplus-files.txt", "timeseries.csv"});
}

TEST_CASE_FIXTURE(Folder, "a resume extends the run beside its parameter file") {
  run({"time.end=3"});
  fs::copy(path("a"), path("copy"));
  const auto rows = [this](const std::string& folder) { return read(folder + "/rows.txt"); };
  run_decay("-", {path("copy/parameters.toml"), "checkpoint.resume=true", "time.end=6"});
  CHECK(rows("a") == "31");
  CHECK(rows("copy") == "61");

  // A file that is kept apart, a directory in the command, and a new run all go where they say.
  fs::copy(path("a/parameters.toml"), path("parameters.toml"));
  run_decay("-", {path("parameters.toml"), "checkpoint.resume=true", "time.end=4"});
  CHECK(rows("a") == "41");
  run({path("copy/parameters.toml"), "checkpoint.resume=true", "time.end=5"});
  CHECK(rows("a") == "51");
  fs::copy(path("a"), path("other"));
  run_decay("-", {path("other/parameters.toml"), "time.end=1"});
  CHECK(rows("a") == "11");
  CHECK(rows("other") == "51");
}

}  // namespace test_directory
