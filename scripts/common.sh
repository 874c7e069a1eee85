# shellcheck shell=bash
# What the scripts share: installing what is missing, and building. They source this file.

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)

say() { echo "twinleap: $*" >&2; }

fail() {
  say "$@"
  exit 1
}

# The Debian packages for one purpose.
packages_for() {
  case $1 in
    run) echo g++ cmake make ninja-build libfmt-dev nlohmann-json3-dev libcli11-dev libsleef-dev \
      libhdf5-dev zlib1g-dev gnuplot-nox fonts-dejavu-core ;;
    test) echo git libgtest-dev libgmock-dev librapidcheck-dev libopenmpi-dev openmpi-bin python3-dev \
      python3-venv ;;
    lint) echo clang-format clang-tidy libomp-dev shellcheck ;;
    fuzz) echo clang libomp-dev ;;
    fuzz-runtime) echo libclang-rt-dev ;;
    slow) echo debootstrap debian-archive-keyring ;;
    oldest-compiler) echo g++-11 ;;
    wheel) echo python3-dev python3-venv ;;
    bench) echo libbenchmark-dev libboost-dev binutils clang libomp-dev libopenmpi-dev openmpi-bin \
      libsundials-dev python3-venv time ;;
    *) fail "no list of packages for '$1'" ;;
  esac
}

is_installed() {
  # Several packages provide gnuplot, and they conflict.
  if [[ $1 == gnuplot-nox ]] && command -v gnuplot >/dev/null; then return 0; fi
  [[ $(dpkg-query --show --showformat '${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|$'\n')installed ]]
}

# install_packages PURPOSE..
install_packages() {
  local purpose package wanted=() missing=() as_root=()
  for purpose in "$@"; do read -r -a wanted <<<"${wanted[*]} $(packages_for "$purpose")"; done
  if ! command -v apt-get >/dev/null; then
    say "this is not Debian or Ubuntu, so nothing is installed. The build needs your system's: ${wanted[*]}"
    return
  fi
  for package in $(printf '%s\n' "${wanted[@]}" | sort -u); do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    command -v sudo >/dev/null ||
      fail "packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}"
    as_root=(sudo)
  fi
  say "installing ${missing[*]}${as_root:+ (with sudo)}"
  # One unreachable third-party source fails the update, but need not stop the install.
  "${as_root[@]}" apt-get update -qq >&2 || say "apt-get update failed; trying the package lists as they are"
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    "${missing[@]}" >/dev/null || fail "could not install ${missing[*]}"
}

# install_python_packages VENV REQUIREMENTS_FILE
install_python_packages() {
  local venv=$1 requirements=$2
  local installed=$venv/twinleap-${requirements##*/}
  cmp --silent "$requirements" "$installed" && return
  say "installing into $venv: $(grep -v '^[#-]' "$requirements" | xargs)"
  [[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
  "$venv/bin/python" -m pip install --quiet --no-compile --disable-pip-version-check -r "$requirements" >&2
  cp "$requirements" "$installed"
}

# Sets `venv` to an environment with what the tests and the linters need.
install_development_environment() {
  venv=${TWINLEAP_VENV:-$root/.venv}
  install_python_packages "$venv" "$root/scripts/requirements-dev.txt"
}

# configure FOLDER [CMAKE_OPTION..], silent unless it fails. A folder keeps the generator that it has.
configure() {
  local folder=$1 log
  shift
  log=$(CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja} cmake -S "$root" -B "$folder" "$@" 2>&1) || fail "$log"
}

# build FOLDER [TARGET..]
build() {
  local folder=$1
  shift
  cmake --build "$folder" --parallel "$(nproc)" ${1:+--target} "$@" >&2
}
