// The emitter, and the members of device::Equations. They are the same for every system, and
// scriplus_add_kernel compiles them once in a project.
#pragma once

#include <cstdio>
#include <fstream>

#include "scriplus/device/emitter.hpp"
#include "scriplus/device/equations.hpp"
#include "scriplus/device/tabulator.hpp"

// NOLINTBEGIN(misc-definitions-in-headers): one source includes this
namespace scriplus::detail {

int write_kernel(Recipe (*recipe)(), const char* name, const char* path) {
  try {
    const std::string text = Emitter(recipe(), name).text();
    std::ofstream file(path, std::ios::binary);
    if (file << text << std::flush) return 0;
    std::remove(path);
    throw std::runtime_error(sentence("the file ", path, " cannot be written"));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "scriplus cannot emit the kernel %s: %s\n", name, error.what());
    return 1;
  }
}

}  // namespace scriplus::detail

namespace scriplus::device {

Equations::Equations(const detail::Recipe& recipe, std::uint32_t free_parameters,
                     std::uint64_t fingerprint, const host::Settings& settings)
    : tabulator_(std::make_shared<const detail::Tabulator>(recipe, free_parameters, fingerprint,
                                                           settings)) {}

const std::vector<host::Variable>& Equations::variables() const {
  return tabulator_->emitted->variables;
}
const std::vector<host::Derivative>& Equations::derivatives() const {
  return tabulator_->emitted->derivatives;
}
const std::vector<host::Derivative>& Equations::data() const { return tabulator_->emitted->data; }
const std::vector<host::Variable>& Equations::prescribed() const { return tabulator_->prescribed; }
int Equations::variable(std::string_view name) const { return tabulator_->emitted->variable(name); }

double Equations::x(double R) const { return tabulator_->chosen->x(R); }
Coordinates Equations::coordinates(const host::Point& point, double t) const {
  return tabulator_->chosen->coordinates(point, t);
}

void Equations::fill(const std::vector<host::Point>& points, std::vector<double>& table) const {
  table = tabulator_->table<double>(points);
}
void Equations::fill(const std::vector<host::Point>& points, std::vector<float>& table) const {
  table = tabulator_->table<float>(points);
}

}  // namespace scriplus::device
// NOLINTEND(misc-definitions-in-headers)
