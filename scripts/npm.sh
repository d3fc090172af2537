# shellcheck shell=bash
# Sourced after common.sh.

# Outside the checkout and root's home, as the unprivileged user that runs a server must be able to read it.
# tests/harness/npm.cpp has the same rule.
npm_folder() {
  if [[ -n ${MB_TEST_NPM:-} ]]; then
    echo "$MB_TEST_NPM"
  elif ((EUID == 0)); then
    echo /var/cache/mb-tests
  else
    echo "${XDG_CACHE_HOME:-$HOME/.cache}/mb-tests"
  fi
}

# need_npm [LIST...] installs the packages of scripts/packages/npm-LIST.txt, by default of every such list,
# into $(npm_folder)/LIST/node_modules. A line is `name@version`, or `alias@npm:name@version`.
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
    install_npm_list "$PWD/scripts/packages/npm-$list.txt" "$(npm_folder)/$list"
  done
}

install_npm_list() (
  local list=$1 folder=$2 wanted hydrate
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
  # npm cannot pack symbolic links, so the PostgreSQL builds bring a script that makes theirs.
  for hydrate in node_modules/*/scripts/hydrate-symlinks.js; do
    [[ ! -f $hydrate ]] || (cd "${hydrate%/scripts/*}" && node scripts/hydrate-symlinks.js >&2)
  done
  cp "$list" installed.txt
)
