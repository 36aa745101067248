#include <doctest/doctest.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "fake_example.hpp"
#include "scriplus/app.hpp"
#include "scriplus/app/io/checkpoint.hpp"

namespace {

struct Resuming : Scratch {
  Resuming() { run_decay(path("unbroken"), {}); }

  Outcome run(const Arguments& arguments, const Hook& hook = {}) const {
    return run_decay(path("run"), arguments, hook);
  }

  void check_resumes(const std::string& expected_log) const {
    const Outcome outcome = run({"checkpoint.resume=true"});
    INFO(outcome.log);
    CHECK(outcome.status == 0);
    CHECK(mentions(outcome.log, expected_log));
    CHECK(outcome.out == "101 rows from x = 1");
    CHECK(read("run/timeseries.csv") == read("unbroken/timeseries.csv"));
  }

  void check_refused(Arguments arguments, const std::string& cause) const {
    const std::string before = read("run/timeseries.csv") + read("run/parameters.toml");
    arguments.emplace_back("checkpoint.resume=true");
    const Outcome outcome = run(arguments);
    INFO(outcome.log);
    CHECK(outcome.status == 2);
    CHECK(mentions(outcome.log, cause));
    CHECK(read("run/timeseries.csv") + read("run/parameters.toml") == before);
  }

  void damage(const std::string& name) const { write(name, read(name).substr(0, 200)); }
};

/// Runs the action in a process of its own, and gives its status as waitpid does.
int in_child(const std::function<int()>& action) {
  const pid_t child = ::fork();
  REQUIRE(child >= 0);
  if (child == 0) ::_exit(action());
  int status = 0;
  ::waitpid(child, &status, 0);
  return status;
}

}  // namespace

TEST_CASE_FIXTURE(Resuming, "a signal stops the run at the next row, from which it resumes") {
  for (const int signal : {SIGINT, SIGTERM}) {
    CHECK(run({}, once_past(3.25, [=] { std::raise(signal); })).status == 128 + signal);
    CHECK(read("run/rows.txt") == "34");
    check_resumes("checkpoint at t = 3.3.");
  }
}

TEST_CASE_FIXTURE(Resuming, "a killed run resumes with no repeated or missing row") {
  for (const auto& [time, log] :
       {std::pair{1.0, "starts again"}, {2.05, "t = 2."}, {5.5, "t = 4."}, {9.95, "t = 8."}}) {
    const Hook kill = once_past(time, [] { std::raise(SIGKILL); });
    const int status = in_child([&] { return run({}, kill).status; });
    CHECK(WIFSIGNALED(status));
    write("run/timeseries.csv", read("run/timeseries.csv") + "9.1,0.");
    check_resumes(log);
  }
}

TEST_CASE_FIXTURE(Resuming, "a finished run can be extended, even from an end between rows") {
  for (const auto& [end, log] : {std::pair{"time.end=5", "t = 5."},
                                 {"time.end=5.03", "t = 5."},
                                 {"time.end=0.3", "t = 0.2."},
                                 {"time.end=0", "t = 0."},
                                 {"time.end=10", "t = 10."}}) {
    run({end, "checkpoint.every=0", "run.threads=1"});
    check_resumes(log);
  }
}

TEST_CASE_FIXTURE(Resuming, "a damaged checkpoint is named, and the previous one serves") {
  run({"time.end=6"});
  damage("run/checkpoint.bin");
  check_resumes(
      "checkpoint.bin\" is damaged and will not be used.\nResuming from the checkpoint at t = 4.");
  damage("run/checkpoint.bin");
  damage("run/checkpoint.previous.bin");
  check_refused({}, "every checkpoint");
}

TEST_CASE_FIXTURE(Resuming, "a damaged checkpoint does not displace the sound one") {
  run({"time.end=6"});
  damage("run/checkpoint.bin");
  run({"time.end=5", "checkpoint.resume=true"});
  damage("run/checkpoint.bin");
  check_resumes("t = 4.");
}

TEST_CASE_FIXTURE(Resuming, "a resume that would mix two runs is refused") {
  CHECK(run({"checkpoint.resume=true"}).status == 2);
  CHECK_FALSE(has("run"));
  run({"time.end=6"});
  check_refused({"data.rate=0.4"}, "data.rate was 0.3 and is now 0.4");
  check_refused({"output.every=0.2"}, "output.every was 0.1");
  check_refused({"time.end=5.95"}, "Raise time.end");
}

TEST_CASE_FIXTURE(Resuming, "a file that cannot grow gives status 3, whole rows and a way on") {
  // The first limit is met by the time series, and the second by a checkpoint.
  for (const char* schedule : {"checkpoint.every=0", "checkpoint.every=2"}) {
    const int status = in_child([&] {
      const rlimit limit{1500, 1500};
      ::setrlimit(RLIMIT_FSIZE, &limit);
      const Outcome outcome = run({schedule});
      return mentions(outcome.log, "cannot write") ? outcome.status : 0;
    });
    CHECK((WIFEXITED(status) && WEXITSTATUS(status) == 3));
    const std::string rows = read("run/timeseries.csv");
    CHECK(rows.ends_with('\n'));
    CHECK(read("unbroken/timeseries.csv").starts_with(rows));
    CHECK_FALSE(has("run/checkpoint.next.bin.partial"));
    check_resumes("");
  }
}

TEST_CASE("every flipped bit and every truncation of a checkpoint is noticed") {
  using namespace app::detail;
  const Checkpoint original{.program = "decay",
                            .scriplus_version = "1.2.3",
                            .physical_parameters = {{"a", "1"}},
                            .columns = {"t", "x"},
                            .rows = {{0, 1}, {0.5, 0.1}},
                            .profiles = {{{1, 2}, {3, 4}}},
                            .time = 0.75,
                            .heading = 1,
                            .warnings = {"a warning"},
                            .state = {1e-300, 3}};
  const std::string bytes = encode(original, original.rows);
  const std::optional<Checkpoint> copy = decode(bytes);
  REQUIRE(copy);
  CHECK(copy->state == original.state);
  CHECK(copy->rows == original.rows);
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    CHECK_FALSE(decode(bytes.substr(0, i)));
    for (int bit = 0; bit < 8; ++bit) {
      std::string damaged = bytes;
      damaged[i] = static_cast<char>(damaged[i] ^ (1 << bit));
      CHECK_FALSE(decode(damaged));
    }
  }
}
