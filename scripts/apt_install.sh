#!/bin/sh
# Usage: apt_install.sh PACKAGE...
# Installs those that are missing. Where it cannot, it names them and goes on.
set -eu
command -v dpkg-query >/dev/null || exit 0
missing=
for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=sudo
[ "$(id -u)" != 0 ] || as_root=
echo "Installing with apt:$missing" >&2
$as_root apt-get update -qq &&
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends $missing >/dev/null ||
    echo "Could not install:$missing. What needs them will be skipped or fail." >&2
