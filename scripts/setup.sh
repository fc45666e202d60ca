# Sourced by scripts/demo and scripts/test: installs what is missing, and builds into build/.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
PATH=$PATH:$HOME/.cargo/bin
export CARGO_TARGET_DIR=$PWD/target # Where CMake builds too.

# The -dev packages are what ParaView's CMake files look for but paraview-dev does not pull in.
packages=(
  build-essential cmake ninja-build paraview paraview-dev python3-paraview python3-numpy
  libqt5svg5 mesa-vulkan-drivers libvulkan1 libgl1-mesa-dri xvfb xauth
  libboost-dev libdouble-conversion-dev libegl-dev libexpat1-dev libfreetype-dev libgl-dev
  libglew-dev libjpeg-dev liblz4-dev liblzma-dev libopenmpi-dev libpng-dev libutfcpp-dev
  libx11-dev libxt-dev python3-dev zlib1g-dev
)
programs=(cc c++ cmake ninja pvpython)

fail() {
  echo "$0: $*" >&2
  exit 1
}

has() { command -v "$1" >/dev/null; }

apt_get() {
  local as_root=()
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Acquire::Retries=3 \
    -o DPkg::Lock::Timeout=300 "$@"
}

install_packages() {
  local package missing=()
  for package in "${packages[@]}"; do
    [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) =~ (^| )installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}"

  # Rust compiles meanwhile. If apt disturbs that, the later build makes up for it.
  cargo build --release --locked --quiet &>/dev/null &
  local early_build=$!
  trap "kill $early_build 2>/dev/null || true" EXIT
  apt_get update || echo "Some package lists are out of date." >&2
  apt_get install -y --no-install-recommends --no-remove "${missing[@]}" >/dev/null ||
    fail "apt could not install the packages"
  echo "Compiling the library"
  wait "$early_build" || true
  trap - EXIT
}

# Provides `packages` where there is apt, and checks for `programs` everywhere.
install_missing() {
  has cargo || fail "cargo is missing: install Rust with rustup"
  if has apt-get; then install_packages; fi
  local program missing=()
  for program in "${programs[@]}"; do has "$program" || missing+=("$program"); done
  ((${#missing[@]} == 0)) || fail "missing: ${missing[*]}. Debian's packages are: ${packages[*]}"
}

# Builds everything, passing the arguments to CMake, and sets `plugin`.
build() {
  local generator=(-G Ninja)
  [[ -e build/CMakeCache.txt ]] && generator=()
  cmake -S . -B build "${generator[@]}" -DLRVIS_PARAVIEW=ON -Wno-deprecated --log-level=WARNING \
    "$@" &&
    cmake --build build --parallel "$(getconf _NPROCESSORS_ONLN)" &&
    plugin=$(find "$PWD"/build/lib* -name LRVis.so -print -quit) &&
    [[ $plugin ]]
}

# Builds the wheel with the maturin of a virtual environment, unpacks it in build/python, and sets
# LRVIS_WHEEL.
build_wheel() {
  rm -rf build/python build/wheel &&
    "$1/bin/maturin" build --quiet --release --interpreter "$1/bin/python" --out build/wheel &&
    "$1/bin/python" -m pip install --quiet --disable-pip-version-check --no-deps \
      --target build/python build/wheel/*.whl &&
    LRVIS_WHEEL=$(echo "$PWD"/build/wheel/*.whl) && export LRVIS_WHEEL
}

# Runs a command on an X server of its own. Without -noreset ParaView sometimes cannot connect.
under_xvfb() {
  local runtime status=0
  runtime=$(mktemp -d)
  XDG_RUNTIME_DIR=$runtime xvfb-run -a -s '-screen 0 1600x1200x24 -noreset' "$@" || status=$?
  rm -rf "$runtime"
  return "$status"
}
