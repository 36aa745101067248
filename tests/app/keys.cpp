#include <doctest/doctest.h>

#include <bit>
#include <cmath>
#include <cstdint>
#include <random>

#include "scratch.hpp"
#include "scriplus/app.hpp"
#include "scriplus/app/parameters/parse.hpp"

namespace test_keys {

using namespace app;
using Arguments = std::vector<std::string>;

Keys sample_keys() {
  Keys keys;
  keys.integer(
      {.name = "grid.lmax",
       .fallback = {"2 data.l", [](const Parameters& p) { return 2 * p.integer("data.l"); }},
       .range = between(2, 12),
       .help = "The highest l"});
  keys.integer({.name = "data.l", .fallback = 2, .range = between(2, 8), .help = "The pulse's l"});
  keys.real({.name = "data.amplitude", .fallback = 0.01, .unit = "M", .help = "The strength"});
  keys.real({.name = "data.spin", .fallback = 0, .range = at_least(0).below(1), .help = "a/M"});
  keys.text(
      {.name = "data.parity", .fallback = "even", .choices = {"even", "odd"}, .help = "Parity"});
  keys.boolean({.name = "grid.axisymmetric", .fallback = false, .help = "Keep m = 0 alone"});
  keys.text({.name = "label", .fallback = "none", .help = "Any text"});
  return keys;
}

Parameters parse(const Arguments& arguments) {
  return detail::parse(sample_keys(), arguments, "sample");
}

void check_refused(const Arguments& arguments, const std::string& expected) {
  std::string message = "accepted";
  try {
    parse(arguments);
  } catch (const std::invalid_argument& error) {
    message = error.what();
  }
  INFO(arguments.front(), " gives: ", message);
  CHECK(mentions(message, expected));
}

TEST_CASE("defaults serve, and a computed one follows its key unless it is given") {
  const Parameters defaults = parse({});
  CHECK(defaults.real("data.amplitude") == 0.01);
  CHECK(defaults.text("data.parity") == "even");
  CHECK(defaults.integer("grid.lmax") == 4);
  const Parameters followed = parse({"data.l=3"});
  CHECK(followed.integer("grid.lmax") == 6);
  CHECK(followed.given("data.l"));
  CHECK_FALSE(followed.given("grid.lmax"));
  CHECK(parse({"data.l=8", "grid.lmax=9"}).integer("grid.lmax") == 9);
  check_refused({"data.l=8"}, "grid.lmax would default to 16");
  CHECK_THROWS_AS(defaults.real("data.l"), std::logic_error);
}

TEST_CASE("the command line overrides the file wherever the file stands") {
  const Scratch scratch;
  const std::string file = scratch.write("l=4.toml", "[data]\nl = 4\namplitude = 3\n");
  for (const Arguments& arguments : {Arguments{file, "data.l=5"}, Arguments{"data.l=5", file}}) {
    CHECK(parse(arguments).integer("data.l") == 5);
    CHECK(parse(arguments).real("data.amplitude") == 3.0);
  }
}

TEST_CASE("values on the command line are read by the key's type") {
  for (const char* half : {"0.5", ".5", "+0.5", "5e-1", "5.E-1"}) {
    CHECK(parse({std::string("data.amplitude=") + half}).real("data.amplitude") == 0.5);
  }
  CHECK(parse({"data.amplitude=-2"}).real("data.amplitude") == -2);
  CHECK(parse({"grid.axisymmetric=true"}).boolean("grid.axisymmetric"));
  CHECK(parse({"data.parity=\"odd\""}).text("data.parity") == "odd");
  for (const std::string text : {"007", "true", "a=b", "a # b", "C:\\new"}) {
    CHECK(parse({"label=" + text}).text("label") == text);
  }
}

TEST_CASE("bad arguments are refused with their cause") {
  check_refused({"data.amplitud=1"}, "Did you mean data.amplitude?");
  check_refused({"lmax=4"}, "Did you mean grid.lmax?");
  check_refused({"grid.parity=odd"}, "Did you mean data.parity?");
  check_refused({"data.l=1"}, "an integer >= 2 and <= 8");
  check_refused({"data.spin=1"}, ">= 0 and < 1");
  check_refused({"data.parity=evn"}, "one of even, odd");
  check_refused({"grid.axisymmetric=yes"}, "true or false");
  check_refused({"data.l=3", "data.l=3"}, "given twice");
  check_refused({"label=\xff"}, "not UTF-8");
  for (const std::string value : {"2.5", "4294967298", "3x", ""}) {
    check_refused({"data.l=" + value}, "must be an integer");
  }
  for (const std::string value : {"nan", "inf", "1e999", "1e-999", "0,5", "1d-3", "+-1", ""}) {
    check_refused({"data.amplitude=" + value}, "must be a finite number");
  }
}

TEST_CASE("bad files are refused with their line") {
  const Scratch scratch;
  const auto check_file = [&](const std::string& contents, const std::string& expected) {
    check_refused({scratch.write("bad.toml", contents)}, expected);
  };
  check_file("[data]\nl = 2\nspn = 0.1\n", "line 3: unknown key \"data.spn\"");
  check_file("data.amplitude = nan\n", "line 1: data.amplitude cannot be nan");
  check_file("data.l = \"2\"\n", "must be an integer");
  check_file("data.l = 4294967298\n", "must be an integer");
  check_file("data.l = [2, 3]\n", "cannot be a list");
  check_file("label = \"a\\u0000b\"\n", "label cannot be");
  check_file("[data]\nl = 2\nl = 3\n", "line 3");
  check_file("\"data.l\" = 2\ndata.l = 3\n", "given twice");
  check_file("\ndata.parity = odd\n", "line 2");
  check_file("format_version = 2\n", "reads only format_version 1");
  check_file("example = \"other\"\n", "another solver");
  for (const std::string version : {"true", "1.0", "'1'"}) {
    check_file("format_version = " + version, "reads only format_version 1");
  }
  check_file("scriplus_version = 3\n", "must be text");
  check_file("\n[gird]\n", "line 2: unknown section \"gird\". Did you mean grid?");
  check_file("[data.more]\n", "unknown section");
  check_file("data.l = {}\n", "data.l cannot be a section");
  CHECK(parse({scratch.write("empty.toml", "[grid]\n[data]\n")}).integer("data.l") == 2);
  check_file(std::string(20000, '\n'), "16 KiB");
  check_refused({scratch.path("missing.toml")}, "No such file");
  check_refused({scratch.path("")}, "Is a directory");
  check_refused({scratch.write("a.toml", ""), scratch.write("b.toml", "")}, "second file");
}

TEST_CASE("a file reads the same however an editor saved it") {
  const Scratch scratch;
  const auto utf16 = [](const std::u16string& text, bool big_endian) {
    std::string bytes;
    for (const char16_t unit : text) {
      const char high = static_cast<char>(unit >> 8);
      const char low = static_cast<char>(unit & 0xff);
      bytes += big_endian ? std::string{high, low} : std::string{low, high};
    }
    return bytes;
  };
  const std::u16string wide = u"\uFEFFlabel = 'é\U0001F30A'\r\n[data]\r\nl = 3\r\n";
  for (const std::string& contents :
       {std::string("label = 'é\U0001F30A'\n[data]\nl = 3"),
        std::string("\uFEFFlabel = 'é\U0001F30A'\r\n[data]\r\nl = 3\r\n"), utf16(wide, false),
        utf16(wide, true)}) {
    const Parameters parameters = parse({scratch.write("saved.toml", contents)});
    CHECK(parameters.integer("data.l") == 3);
    CHECK(parameters.text("label") == "é\U0001F30A");
  }
}

TEST_CASE("any number and any text survive being written and read back") {
  const Scratch scratch;
  std::mt19937_64 random(1);
  const Arguments pieces{"\"", "\\", "\n", "\r", "\t", "#", "'", "=", "[x]", "é", "\x7f", " ", "u"};
  for (int trial = 0; trial < 300; ++trial) {
    const double number = trial % 2 == 0
                              ? std::bit_cast<double>(random())
                              : std::ldexp(static_cast<double>(random() % 1000), trial % 80);
    if (!std::isnormal(number)) continue;
    std::string label = "x";
    for (int i = 0; i < 8; ++i) label += pieces[random() % pieces.size()];
    std::ostringstream digits;
    digits.precision(17);
    digits << number;

    const Parameters first = parse({"label=" + label, "data.amplitude=" + digits.str()});
    const Parameters second =
        parse({scratch.write("p.toml", detail::parameter_file_text("sample", first.settings()))});
    CHECK(second.real("data.amplitude") == number);
    CHECK(second.text("label") == label);
  }
}

TEST_CASE("the help gives each key's default, range and unit") {
  const std::string help = detail::help(sample_keys());
  CHECK(mentions(
      help, "grid.lmax = 2 data.l  (an integer >= 2 and <= 12; no unit)\n      The highest l"));
  CHECK(mentions(help, "data.amplitude = 0.01  (a finite number; unit: M)"));
}

}  // namespace test_keys
