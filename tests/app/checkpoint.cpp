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

}  // namespace

TEST_CASE_FIXTURE(Resuming, "a signal stops the run at the next row, from which it resumes") {
  for (const int signal : {SIGINT, SIGTERM}) {
    CHECK(run({}, once_past(3.25, [=] { std::raise(signal); })).status == 128 + signal);
    CHECK(read("run/rows.txt") == "34");
    check_resumes("checkpoint at t = 3.3.");
  }
}

TEST_CASE_FIXTURE(Resuming, "a signal gives a checkpoint even if nothing reads the log any more") {
  const int status = in_child([&] {
    int ends[2];
    if (::pipe(ends) != 0) return 0;
    ::close(ends[0]), ::dup2(ends[1], STDERR_FILENO);
    return run({}, once_past(3.25, [] { std::raise(SIGTERM); })).status;
  });
  CHECK((WIFEXITED(status) && WEXITSTATUS(status) == 128 + SIGTERM));
  check_resumes("checkpoint at t = 3.3.");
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

TEST_CASE_FIXTURE(Resuming,
                  "either the log of rows or the time series gives a killed run its rows") {
  const auto kill = [this] {
    in_child([&] { return run({}, once_past(5.5, [] { std::raise(SIGKILL); })).status; });
  };
  const auto flip = [this](const std::string& name, std::size_t place) {
    std::string bytes = read(name);
    bytes.at(place) ^= 1;
    write(name, bytes);
  };
  kill(), write("run/timeseries.csv", "edited");
  check_resumes("t = 4.");
  kill(), flip("run/checkpoint.rows.bin", 100);
  check_resumes("t = 4.");
  kill(), std::filesystem::remove(path("run/checkpoint.rows.bin"));
  check_resumes("t = 4.");
  kill(), flip("run/checkpoint.rows.bin", 30 * 16), write("run/timeseries.csv", "");
  check_resumes("t = 2.");
  kill(), flip("run/checkpoint.rows.bin", 100), flip("run/timeseries.csv", 15);
  check_refused({}, "neither checkpoint.rows.bin nor timeseries.csv");
}

TEST_CASE_FIXTURE(Resuming, "the checkpoint with which a run ends or stops needs no other file") {
  for (const char* end : {"time.end=5", "time.end=5.03", "time.end=10"}) {
    run({end}, once_past(5.5, [] { std::raise(SIGTERM); }));
    std::filesystem::rename(path("run/checkpoint.bin"), path("kept"));
    std::filesystem::remove_all(path("run"));
    std::filesystem::create_directory(path("run"));
    std::filesystem::rename(path("kept"), path("run/checkpoint.bin"));
    check_resumes("checkpoint at t = 5.");
  }
}

TEST_CASE_FIXTURE(Resuming, "checkpoints on the way do not grow with the rows") {
  std::uintmax_t largest = 0;
  run({"time.end=1000", "checkpoint.every=100"}, [&](double time) {
    if (time < 101) return;
    largest = std::max(largest, std::filesystem::file_size(path("run/checkpoint.bin")));
  });
  CHECK(largest > 0);
  CHECK(largest < 5000);
  CHECK(read("run/checkpoint.rows.bin").size() == 10001 * 2 * sizeof(double));
}

TEST_CASE_FIXTURE(Resuming, "a resumed run has the files of an unbroken one, byte for byte") {
  run({"time.end=4"});
  CHECK(run_decay("-", {path("run/parameters.toml"), "checkpoint.resume=true", "time.end=10"})
            .status == 0);
  for (const std::string name : {"timeseries.h5", "summary.json", "checkpoint.bin",
                                 "checkpoint.rows.bin", "scriplus-files.txt"}) {
    CHECK_MESSAGE((read("run/" + name) == read("unbroken/" + name)), name);
  }
}

TEST_CASE("a checkpoint of format 2 still opens") {
  using namespace app::detail;
  Writer out{std::string(signature)};
  out.integer(2), out.text("decay"), out.text("0.1.0"), out.integer(0);
  out.integer(1), out.text("t"), out.integer(1), out.numbers({0.5});  // one column, one row
  out.integer(0), out.integer(0), out.integer(0);                     // no profiles, and two times
  out.integer(1), out.text("a warning"), out.numbers({3, 4});
  out.integer(checksum(out.bytes));
  const std::optional<Checkpoint> old = decode(out.bytes);
  REQUIRE(old);
  CHECK(old->rows.at(0) == std::vector{0.5});
  CHECK(old->state == std::vector{3.0, 4.0});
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
  const auto [head, state, tail] = encode(original, original.rows);
  const std::string bytes = head + std::string(state) + tail;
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
