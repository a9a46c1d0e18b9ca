# Sourced by the other scripts: where the development environment lives, and how to complete it.
ROOT="$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)"
TOOLS="${XDG_CACHE_HOME:-$HOME/.cache}/girih/tools"
# A folder that holds this checkout under the name "girih", for Python and for QGIS.
LINKS="$TOOLS/links/$(printf %s "$ROOT" | cksum | cut -d' ' -f1)"
# Other builds of QGIS and Python. GIRIH_PREFIX names the one to use in place of the system's.
ENVIRONMENTS="${GIRIH_ENVIRONMENTS:-${TOOLS%/*}/environments}"
PREFIX="${GIRIH_PREFIX:-/usr}"
VENV="${GIRIH_PREFIX:-$TOOLS}/venv"
SYSTEM_PYTHON="$PREFIX/bin/python3"

mkdir -p "$LINKS"
[ "$(readlink "$LINKS/girih")" = "$ROOT" ] || ln -sfn "$ROOT" "$LINKS/girih"

install_packages() {
    local missing=() package sudo=
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -eq 0 ] && return
    [ "$(id -u)" -eq 0 ] || sudo=sudo
    echo "Installing ${missing[*]}"
    $sudo apt-get update -qq
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

create_environment() {
    command -v micromamba >/dev/null || { echo "This needs micromamba on the path." >&2; exit 1; }
    micromamba create --yes --override-channels --channel conda-forge --prefix "$@"
}

install_runtime() {
    [ -n "${GIRIH_PREFIX:-}" ] || install_packages qgis python3-qgis gdal-bin python3-gdal python3-scipy python3-numba
}

install_tools() {
    install_runtime
    install_packages git qttools5-dev-tools fonts-dejavu-core locales xvfb xauth iproute2
    [ -n "${GIRIH_PREFIX:-}" ] || install_packages python3-venv python3-pip python3-wheel python3-skimage \
        python3-opencv python3-sklearn python3-distributed python3-rioxarray python3-geopandas
    [ -x "$VENV/bin/pip" ] || "$SYSTEM_PYTHON" -m venv --system-site-packages "$VENV"
    if ! cmp -s "$ROOT/scripts/tools.txt" "$VENV/tools.txt"; then
        "$VENV/bin/pip" install --quiet --requirement "$ROOT/scripts/tools.txt"
        cp "$ROOT/scripts/tools.txt" "$VENV/tools.txt"
    fi
}
