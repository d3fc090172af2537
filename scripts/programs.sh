# shellcheck shell=bash
# Installs the programs that the tests need and Debian lacks. Sourced after common.sh.

# Outside the checkout and root's home, as the unprivileged user that runs a server must be able to read it.
# tests/harness/programs.cpp has the same rule.
programs_folder() {
  if [[ -n ${MB_TEST_PROGRAMS:-} ]]; then
    echo "$MB_TEST_PROGRAMS"
  elif ((EUID == 0)); then
    echo /var/cache/mb-tests
  else
    echo "${XDG_CACHE_HOME:-$HOME/.cache}/mb-tests"
  fi
}

# need_npm [LIST...] installs the packages of scripts/packages/npm-LIST.txt, by default of every such list,
# into $(programs_folder)/LIST/node_modules. A line is `name@version`.
need_npm() {
  local lists=("$@") list
  if ((${#lists[@]} == 0)); then
    for list in scripts/packages/npm-*.txt; do
      list=${list#scripts/packages/npm-}
      lists+=("${list%.txt}")
    done
  fi
  command -v npm >/dev/null || need_packages node
  for list in "${lists[@]}"; do
    install_npm_list "$PWD/scripts/packages/npm-$list.txt" "$(programs_folder)/$list"
  done
}

install_npm_list() (
  local list=$1 folder=$2 wanted
  umask 022
  mkdir -p "$folder"
  cd "$folder" || exit
  exec 9>.lock
  flock 9
  ! cmp -s "$list" installed.txt || exit 0
  mapfile -t wanted < <(grep -vE '^\s*(#|$)' "$list")
  echo "Installing from npm: ${wanted[*]}" >&2
  rm -rf installed.txt node_modules package-lock.json
  echo '{"private": true}' >package.json
  npm install --ignore-scripts --no-audit --no-fund --save-exact --loglevel=error "${wanted[@]}" >&2
  cp "$list" installed.txt
)

# need_postgres VERSION installs that PostgreSQL from conda-forge into $(programs_folder)/postgres-MAJOR/prefix.
need_postgres() (
  local version=$1 folder
  folder=$(programs_folder)/postgres-${version%%.*}
  umask 022
  mkdir -p "$folder"
  cd "$folder" || exit
  exec 9>.lock
  flock 9
  ! cmp -s - installed.txt <<<"$version" || exit 0
  if ! command -v micromamba >/dev/null; then
    echo "PostgreSQL $version comes from conda-forge, and micromamba, which installs it, is not on PATH." >&2
    echo "Install micromamba and run this again. scripts/test needs only Debian's PostgreSQL." >&2
    exit 1
  fi
  echo "Installing from conda-forge: postgresql $version" >&2
  rm -rf installed.txt prefix
  micromamba create --yes --quiet --prefix "$PWD/prefix" --override-channels --channel conda-forge \
    "postgresql==$version" >&2
  echo "$version" >installed.txt
)
