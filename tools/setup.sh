# shellcheck shell=bash
# What tools/demo, tools/test and .ci/run share. Each step returns at once when it has nothing to do.
# Its messages go to stderr, so that stdout is the demo's or the tests' alone.

ROOT=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)
# shellcheck disable=SC2034  # for the scripts that source this one
VENV=$ROOT/.venv
# Many tests wait on the real clock, so pytest gets one worker more than there are cores.
# shellcheck disable=SC2034
PARALLEL=(-n "$(($(getconf _NPROCESSORS_ONLN) + 1))" --maxprocesses 6 --dist loadfile --no-loadscope-reorder)

say() { printf '%s\n' "$*" >&2; }

die() {
    say "$*"
    exit 1
}

# install_debian_packages LIST...: each list is a file with one package a line.
install_debian_packages() {
    local package missing=() sudo=()
    if ! command -v apt-get >/dev/null; then
        say "This is not Debian, so the packages in $* are left to you."
        return
    fi
    while read -r package; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -x installed >/dev/null ||
            missing+=("$package")
    done < <(sed -E 's/#.*//; /^[[:space:]]*$/d' "$@")
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        command -v sudo >/dev/null || die "As root, run: apt-get install ${missing[*]}"
        sudo=(sudo)
    fi
    say "Installing Debian packages: ${missing[*]}"
    "${sudo[@]}" bash "$ROOT/tools/apt-install.sh" "${missing[@]}" >&2
}

# install_project PYTHON FOLDER EXTRA...: an editable install, redone when its recipe changes.
install_project() {
    local python=$1 folder=$2 recipe extra stale=false
    shift 2
    if ! "$folder/bin/python" -c 'import pip' 2>/dev/null; then
        "$python" -c 'import sys; sys.exit(sys.version_info < (3, 10))' ||
            die "Beatbeam needs Python 3.10 or later; name one in the variable PYTHON."
        "$python" -m venv "$folder" >&2
        rm -f "$folder"/installed-*
    fi
    recipe=$({ echo "$ROOT" && cat "$ROOT/setup.cfg" "$ROOT/pyproject.toml"; } | cksum)
    for extra in base "$@"; do
        [[ $(cat "$folder/installed-$extra" 2>/dev/null) == "$recipe" ]] || stale=true
    done
    $stale || return 0
    say "Installing Beatbeam and its Python packages into $folder"
    (
        IFS=,
        cd "$ROOT" && "$folder/bin/python" -m pip install --quiet --editable ".${*:+[$*]}" >&2
    )
    for extra in base "$@"; do
        echo "$recipe" >"$folder/installed-$extra"
    done
}
