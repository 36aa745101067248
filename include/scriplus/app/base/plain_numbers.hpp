// Numbers that read the same in every locale.
#pragma once

#include <clocale>
#include <locale>
#include <ostream>
#include <string>

#include "scriplus/app/base/text.hpp"

namespace scriplus::app::detail {

// While it lives, these two streams and all new ones write 1234.5, whatever a host has chosen.
class PlainNumbers {
 public:
  PlainNumbers(std::ostream& out, std::ostream& log)
      : out_(out),
        log_(log),
        of_c_(std::setlocale(LC_ALL, nullptr)),
        global_(std::locale::global(std::locale::classic())),
        of_out_(out.imbue(std::locale::classic())),
        of_log_(log.imbue(std::locale::classic())) {}
  PlainNumbers(const PlainNumbers&) = delete;
  PlainNumbers& operator=(const PlainNumbers&) = delete;
  ~PlainNumbers() {
    log_.imbue(of_log_);
    out_.imbue(of_out_);
    std::locale::global(global_);
    std::setlocale(LC_ALL, of_c_.c_str());
  }

 private:
  std::ostream& out_;
  std::ostream& log_;
  std::string of_c_;
  std::locale global_, of_out_, of_log_;
};

}  // namespace scriplus::app::detail
