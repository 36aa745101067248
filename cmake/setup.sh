# shellcheck shell=bash
# What the run scripts share: getting dependencies, configuring and building.
# All that it prints goes to standard error, which leaves standard output to the program.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${SCRIPLUS_BUILD_DIR:-$root/build}
# Unlike getconf, nproc counts only the cores that a batch system has granted. It also obeys
# OpenMP's variables, which are meant for the runs.
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc 2>/dev/null ||
  getconf _NPROCESSORS_ONLN)}
configure_options=() # of CMake, for a build directory that is new

# One list for all scripts, since they share one configured build directory.
build_packages=(g++ cmake make ninja-build libxtensor-dev libxsimd-dev libeigen3-dev
  libtomlplusplus-dev libhdf5-dev doctest-dev libbenchmark-dev libboost-dev)

# shellcheck disable=SC2034
{
  test_packages=(git python3-numpy python3-scipy python3-h5py)
  lint_packages=(git clang-format-19 clang-22 clang-tidy-22 shellcheck flake8 mypy python3-numpy
    libtrilinos-kokkos-dev)
  # The libraries that the benchmarks are compared with.
  benchmark_packages=(libopenblas-dev libsharp-dev)
}

# Installs those of the named Debian packages that are missing.
install_packages() {
  command -v dpkg-query >/dev/null && command -v apt-get >/dev/null || return 0
  local package missing=() as_root=()
  for package in "$@"; do
    dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null |
      grep -x installed >/dev/null || missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  ((EUID == 0)) || as_root=(sudo)
  echo "Installing missing dependencies with ${as_root[*]:+sudo }apt-get: ${missing[*]}" >&2
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive
    apt-get -qq -o DPkg::Lock::Timeout=300)
  # One unreachable source fails the update, although the others may have all that we need.
  "${apt[@]}" update >&2 || true
  "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >/dev/null ||
    echo "Could not install them. Going on, in case CMake finds other copies." >&2
}

# Configures the build directory, unless it is ready and no CMake options are given.
# shellcheck disable=SC2120
configure() {
  # MPI is optional, and may have been installed since.
  if grep -qs '^MPI_C_COMPILER:.*NOTFOUND' "$build/CMakeCache.txt" && command -v mpicc >/dev/null; then
    set -- "$@" '-UMPI*'
  fi
  if (($# == 0)) && [[ -f $build/build.ninja || -f $build/Makefile ]]; then return; fi
  local log options=(-S "$root" -B "$build" ${configure_options[@]+"${configure_options[@]}"} "$@")
  if [[ ! -f $build/CMakeCache.txt && -z ${CMAKE_GENERATOR:-} ]] && command -v ninja >/dev/null; then
    options+=(-G Ninja)
  fi
  echo "Configuring $build" >&2
  if ! log=$(cmake "${options[@]}" 2>&1); then
    cat >&2 <<END
$log

Configuring failed. Install a C++20 compiler, CMake 3.22 or later, xtensor, xsimd, Eigen, toml++,
HDF5, doctest and Google Benchmark, and add any unusual prefix to CMAKE_PREFIX_PATH.
On Debian or Ubuntu: sudo apt-get install ${build_packages[*]}
END
    return 1
  fi
}

# Gets the dependencies, configures, and builds the named targets.
build_targets() {
  install_packages "${build_packages[@]}"
  mkdir -p "$build"
  (
    # Runs that start together, as in a parameter scan, must take turns to build.
    if command -v flock >/dev/null; then flock 9 || true; fi
    configure
    # A target whose source is new is unknown to make until CMake has looked again.
    [[ -f $build/build.ninja ]] || cmake --build "$build" --target cmake_check_build_system
    cmake --build "$build" --parallel "$jobs" --target "$@"
  ) 9>"$build/.lock" >&2
}
