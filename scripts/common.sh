# shellcheck shell=bash
# Sourced by the other scripts. It leaves them in the project's root.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# need_packages LIST... installs what is missing of the Debian packages in scripts/packages/LIST.txt.
need_packages() {
  local list package wanted=() missing=() as_root=()
  for list in "$@"; do
    while read -r package _; do
      [[ -z $package || $package == \#* ]] || wanted+=("$package")
    done <"scripts/packages/$list.txt"
  done
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so install your system's equivalents of these yourself:" >&2
    echo "  ${wanted[*]}" >&2
    return
  fi
  local installed
  installed=$(dpkg-query --show --showformat '${db:Status-Status} ${Package}\n')
  for package in "${wanted[@]}"; do
    grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing: ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# build_preset PRESET FOLDER [TARGET...] configures FOLDER if need be, and builds it.
build_preset() {
  local preset=$1 folder=$2
  shift 2
  [[ -f $folder/build.ninja ]] || cmake --preset "$preset" --log-level=WARNING >&2
  cmake --build "$folder" --parallel "$(getconf _NPROCESSORS_ONLN)" --target "${@:-all}" >&2
}
