# shellcheck shell=bash
# Sourced by the tests of installing. They get the build's folder, and work in a scratch folder of their own.
set -euo pipefail
# shellcheck disable=SC2034
source_dir=$PWD build_dir=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# expect TEXT COMMAND...: the command must succeed and print the text.
expect() {
    local output
    output=$("${@:2}")
    [[ $output == *"$1"* ]] || { echo "${*:2}: \"$1\" is not in: $output"; exit 1; }
}
