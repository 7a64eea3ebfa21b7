# shellcheck shell=bash
# Sourced by the other scripts: the Debian packages that they need, and how to install those that are missing.

# GCC links in parallel only if it finds make.
# shellcheck disable=SC2034
build_packages=(gcc make libc6-dev cmake ninja-build pkg-config libjemalloc-dev liblua5.4-dev libjansson-dev
    libexpat1-dev zlib1g-dev libpcap-dev libseccomp-dev libsqlite3-dev libmd-dev libjs-chart.js)

install_missing() {
    local missing=() package as_root=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian or Ubuntu, so these are taken to be installed: $*" >&2
        return
    fi
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}
