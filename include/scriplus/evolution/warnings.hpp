// What a run has to say about itself, short of failing.
#pragma once

#include <algorithm>
#include <cstdio>
#include <functional>
#include <string>
#include <vector>

namespace scriplus::detail {

class Warnings {
 public:
  using Handler = std::function<void(const std::string&)>;

  // Without a handler they are printed, if this process is the one that speaks for the run.
  Warnings(Handler handler, bool speaks) : handler_(std::move(handler)), speaks_(speaks) {}

  // Only the first on each topic counts.
  [[gnu::cold]] void add(const std::string& topic, const std::string& text) {
    if (std::ranges::count(topics_, topic) != 0) return;
    topics_.push_back(topic), texts_.push_back(text);
    if (handler_) return handler_(text);
    if (speaks_) std::fprintf(stderr, "scriplus: warning: %s\n", text.c_str());
  }
  [[nodiscard]] const std::vector<std::string>& texts() const { return texts_; }

 private:
  Handler handler_;
  bool speaks_;
  std::vector<std::string> topics_, texts_;
};

}  // namespace scriplus::detail
