#include <doctest/doctest.h>

#include <cmath>
#include <locale>

#include "fake_example.hpp"
#include "scriplus/app/run/cores.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

TEST_CASE("rows come at multiples of the interval and at the end, with every bit of each number") {
  const Scratch scratch;
  const Outcome outcome = run_decay(scratch.path("a"), {"time.end=1.05"});
  CHECK(outcome.status == 0);
  CHECK(outcome.out == "12 rows from x = 1");
  CHECK(scratch.read("a/rows.txt") == "12");
  const auto rows = lines(scratch.read("a/timeseries.csv"));
  REQUIRE(rows.size() == 13);
  CHECK(rows[0] == "t,x");
  for (int i = 0; i <= 10; ++i) {
    CHECK(std::stod(rows[i + 1]) == i * 0.1);
    const double x = std::stod(rows[i + 1].substr(rows[i + 1].find(',') + 1));
    CHECK(std::abs(x - std::pow(0.97, i)) < 2e-15);
  }
  CHECK(std::stod(rows[12]) == 1.05);
}

TEST_CASE("rounding adds no row at the end, and short runs still have their rows") {
  const Scratch scratch;
  const auto count_rows = [&](const Arguments& arguments) {
    REQUIRE(run_decay(scratch.path("a"), arguments).status == 0);
    return lines(scratch.read("a/timeseries.csv")).size() - 1;
  };
  CHECK(count_rows({"time.end=0.3"}) == 4);
  CHECK(count_rows({"time.end=0.9", "output.every=0.3"}) == 4);
  CHECK(count_rows({"time.end=0.07", "output.every=0.01"}) == 8);
  CHECK(count_rows({"time.end=1e-12"}) == 2);
  CHECK(count_rows({"time.end=0"}) == 1);
}

TEST_CASE("each row is in the file before the next step") {
  const Scratch scratch;
  std::size_t steps = 0;
  run_decay(scratch.path("a"), {"time.end=1"},
            [&](double) { CHECK(lines(scratch.read("a/timeseries.csv")).size() == ++steps + 1); });
  CHECK(steps == 10);
}

TEST_CASE("parameters.toml is stamped and repeats the run") {
  const Scratch scratch;
  run_decay(scratch.path("a \"b\""), {"data.rate=0.123456789012345678", "output.every=0.7"});
  CHECK(mentions(scratch.read("a \"b\"/parameters.toml"), "format_version = 1\nscriplus_version"));
  CHECK(run_decay(scratch.path("b"), {scratch.path("a \"b\"/parameters.toml")}).status == 0);
  CHECK(scratch.read("b/timeseries.csv") == scratch.read("a \"b\"/timeseries.csv"));
}

TEST_CASE("earlier results are moved aside, and other files stay") {
  const Scratch scratch;
  run_decay(scratch.path("a"), {"time.end=1"});
  const std::string first = scratch.read("a/timeseries.csv");
  scratch.write("a/notes.txt", "mine");
  CHECK(mentions(run_decay(scratch.path("a"), {"time.end=2"}).log, "earlier-1"));
  run_decay(scratch.path("a"), {"time.end=3"});
  CHECK(scratch.read("a/earlier-1/timeseries.csv") == first);
  CHECK(scratch.has("a/earlier-1/checkpoint.bin"));
  CHECK(scratch.read("a/earlier-2/rows.txt") == "21");
  CHECK(scratch.read("a/rows.txt") == "31");
  CHECK(scratch.read("a/notes.txt") == "mine");
}

TEST_CASE("bad input gives status 2 and leaves earlier results in place") {
  const Scratch scratch;
  run_decay(scratch.path("a"), {});
  for (const auto& [argument, cause] : {std::pair{"time.ned=1", "time.end?"},
                                        {"output.every=0", "> 0"},
                                        {"output.every=1e-300", "1e6 rows"},
                                        {"run.threads=0", ">= 1"},
                                        {"--describe=html", "--describe=latex"},
                                        {"data.rate=13", "unlucky"}}) {
    const Outcome outcome = run_decay(scratch.path("a"), {argument});
    INFO(outcome.log);
    CHECK(outcome.status == 2);
    CHECK(mentions(outcome.log, cause));
  }
  CHECK(scratch.has("a/timeseries.csv"));
  CHECK_FALSE(scratch.has("a/earlier-1"));
  CHECK(run_decay(scratch.path("a/rows.txt/b"), {}).status == 2);
  CHECK(run_decay("", {}).status == 2);
}

TEST_CASE("a failure gives status 3 and keeps the output so far") {
  const Scratch scratch;
  const Outcome outcome =
      run_decay(scratch.path("a"), {},
                once_past(0.45, [] { throw std::invalid_argument("psi is NaN at r = 2"); }));
  CHECK(outcome.status == 3);
  CHECK(mentions(outcome.log, "psi is NaN at r = 2"));
  CHECK(outcome.out.empty());
  CHECK(lines(scratch.read("a/timeseries.csv")).size() == 6);
  CHECK(scratch.read("a/rows.txt") == "5");
  CHECK(run_decay(scratch.path("b"), {"data.rate=14"}).status == 3);
}

TEST_CASE("a number that is not finite stops the run and is not written") {
  const Scratch scratch;
  const Outcome outcome = run_decay(scratch.path("a"), {"data.rate=1e200"});
  CHECK(outcome.status == 3);
  CHECK(mentions(outcome.log, "x is not finite at t = 0.2"));
  CHECK(lines(scratch.read("a/timeseries.csv")).size() == 3);
}

TEST_CASE("a directory serves one run at a time") {
  const Scratch scratch;
  Outcome second{};
  run_decay(scratch.path("a"), {},
            once_past(1, [&] { second = run_decay(scratch.path("a"), {}); }));
  CHECK(second.status == 2);
  CHECK(mentions(second.log, "another run"));
  CHECK(lines(scratch.read("a/timeseries.csv")).size() == 102);
}

TEST_CASE("help and flags print, and run nothing") {
  const Scratch scratch;
  const Outcome help = run_decay(scratch.path("a"), {"--help"});
  CHECK(help.status == 0);
  for (const char* entry :
       {"data.rate = 0.3", "time.end = 10.0", "run.threads", "--describe=latex"}) {
    CHECK(mentions(help.out, entry));
  }
  CHECK(run_decay(scratch.path("a"), {"--describe=latex", "data.rate=2"}).out == "\\dot x = -2 x");
  CHECK_FALSE(scratch.has("a"));
}

TEST_CASE("progress redraws one line on a terminal, and is a few plain lines elsewhere") {
  const Scratch scratch;
  const std::string plain = run_decay(scratch.path("a"), {}).log;
  CHECK(lines(plain).size() == 4);
  CHECK(mentions(plain, "t = 5 of 10 (50%)"));
  CHECK(plain.find_first_of("\r\033") == std::string::npos);
  const std::string drawn = run_decay(scratch.path("b"), {}, {}, true).log;
  CHECK(lines(drawn).size() == 1);
  CHECK(mentions(drawn, "s left\r"));
}

TEST_CASE("a host's locale changes no number, and is left as it was") {
  struct German : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
  };
  const Scratch scratch;
  const Arguments keys{"time.end=150.5", "checkpoint.every=0"};
  run_decay(scratch.path("a"), keys);
  const std::string report = scratch.read("a/report.html");
  const std::locale german(std::locale::classic(), new German);
  const std::locale before = std::locale::global(german);
  const Outcome outcome = run_decay(scratch.path("a"), keys);
  CHECK(std::locale::global(before) == german);
  CHECK(outcome.out == "1506 rows from x = 1");
  CHECK(mentions(outcome.log, "of 150.5"));
  CHECK(scratch.read("a/report.html") == report);
}

#ifdef _OPENMP
TEST_CASE("a resume takes the threads of the present allocation, unless its command says") {
  const Scratch scratch;
  const auto threads_of = [&](Arguments arguments) {
    int threads = 0;
    run_decay(scratch.path("a"), {"run.threads=1000", "time.end=1"});
    arguments.insert(arguments.end(), {scratch.path("a/parameters.toml"), "time.end=2"});
    run_decay("-", arguments, [&](double) { threads = omp_get_max_threads(); });
    return threads;
  };
  CHECK(threads_of({}) == 1000);
  CHECK(threads_of({"checkpoint.resume=true", "run.threads=7"}) == 7);
  CHECK(threads_of({"checkpoint.resume=true"}) == app::detail::default_threads());
  CHECK(
      mentions(run_decay(scratch.path("b"), {"run.threads=1000"}).log, "1000 threads will share"));
  omp_set_num_threads(app::detail::default_threads());
}

TEST_CASE("run.threads sets the number of threads") {
  const Scratch scratch;
  int threads = 0;
  run_decay(scratch.path("a"), {"run.threads=3"}, [&](double) { threads = omp_get_max_threads(); });
  CHECK(threads == 3);
}
#endif
