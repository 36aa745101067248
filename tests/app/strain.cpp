#include <doctest/doctest.h>

#include "dataset.hpp"
#include "scratch.hpp"
#include "scriplus/app.hpp"
#include "scriplus/app/fits/ringing.hpp"
#include "scriplus/systems/einstein/scri/waveform_files.hpp"

TEST_CASE("the strain columns become an SXS file in which absent modes are zero") {
  const Scratch scratch;
  app::TimeSeries series;
  for (const double t : {0.0, 0.5}) {
    app::Multipoles<double> h(-2, 3);
    h(3, -2) = t == 0 ? std::complex(0.1, 0.2) : std::complex(0.3, 0.4);
    h(2, 0) = {5 + 4 * t, 6 + 4 * t};
    app::Observations row;
    row.add("mass", 1);
    row.add("h", h);
    row.add("psi4", h, app::Kept{.every_m = false});
    series.add(t, row);
  }
  scriplus::einstein::write_waveform(scratch.path("."), series);
  const std::string path = scratch.path("rhOverM_Asymptotic_GeometricUnits.h5");
  CHECK(dataset(scratch.path("mp_psi4.h5"), "l2_m0_r1.00") ==
        std::vector<double>{0, -5, -6, 0.5, -7, -8});
  CHECK(dataset(scratch.path("mp_psi4.h5"), "l3_m-2_r1.00") ==
        std::vector<double>{0, 0, 0, 0.5, 0, 0});
  for (int l = 2; l <= 3; ++l) {
    for (int m = -l; m <= l; ++m) {
      std::vector<double> expected{0, 0, 0, 0.5, 0, 0};
      if (l == 3 && m == -2) expected = {0, 0.1, 0.2, 0.5, 0.3, 0.4};
      if (l == 2 && m == 0) expected = {0, 5, 6, 0.5, 7, 8};
      CHECK(dataset(path, "OutermostExtraction.dir/Y_l" + std::to_string(l) + "_m" +
                              std::to_string(m) + ".dat") == expected);
    }
  }
}

TEST_CASE("SpECTRE's file holds a legend that is too long for a plain HDF5 attribute") {
  const Scratch scratch;
  app::Multipoles<double> h(-2, 48);
  h(48, 48) = {3, 4};
  app::Observations observed;
  for (const char* name : {"h", "news", "psi0", "psi1", "psi2", "psi3", "psi4"})
    observed.add(name, h);
  app::TimeSeries series;
  series.add(0, observed);
  scriplus::einstein::waveform_files(true).back().write(scratch.path("cce.h5"), series, "");
  const std::vector<double> row = dataset(scratch.path("cce.h5"), "SpectreR0000.cce/Strain");
  CHECK(row.size() == 1 + 2 * 49 * 49);
  CHECK(row.back() == 4);
}

TEST_CASE("the compiled fit leaves out a last row that comes early") {
  const std::complex<double> frequency{0.4, -0.09};
  std::vector<double> times;
  std::vector<std::complex<double>> values;
  for (int i = 0; i <= 300; ++i) {
    times.push_back(std::min(0.5 * i, 149.8));
    values.push_back(std::exp(std::complex<double>{0, -1} * frequency * times.back()));
  }
  const auto fit = app::fit_frequency({"h", -2, times, {{{2, 2}, values}}}, 2, 2);
  REQUIRE(fit);
  CHECK(std::abs(fit->frequency - frequency) < 1e-10);
}
TEST_CASE("a frequency is fitted only where the ringing is well above the error") {
  const std::complex<double> omega(0.37367, -0.08896);
  app::ModeSeries h{"h", -2};
  std::vector<std::complex<double>>& values = h.modes[{2, 2}];
  for (int k = 0; k <= 600; ++k) {
    const double t = h.times.emplace_back(0.5 * k);
    values.push_back(std::exp(std::complex<double>(0, -t) * omega) + 0.1 / std::pow(1 + t / 10, 4));
  }
  const auto fit = app::fit_frequency(h, 2, 2, 1e-3);
  REQUIRE(fit);
  CHECK(abs(fit->frequency - omega) < fit->error);
  CHECK(std::exp(omega.imag() * fit->window_start) > 0.05);
  CHECK_FALSE(app::fit_frequency(h, 2, 2, 0.02));
}
