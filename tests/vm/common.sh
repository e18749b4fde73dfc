# shellcheck shell=bash
# Shared by the scripts of tests/vm and tests/android.

repo=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# shellcheck disable=SC2034
target=$(realpath -m "${CARGO_TARGET_DIR:-$repo/target}")

# The exit status of a script that lacks a tool.
readonly missing_tool=77

# need PACKAGE...: installs Debian packages, or exits with $missing_tool.
need() {
    if [ "$(uname -sm)" != "Linux x86_64" ]; then
        echo "$0: needs Linux on x86-64" >&2
        exit $missing_tool
    fi
    "$repo/scripts/need" "$@" || exit $missing_tool
}

# stale OUTPUT INPUT...: whether OUTPUT is missing or older than something under the inputs.
stale() {
    local output=$1
    shift
    [ ! -e "$output" ] || [ -n "$(find "$@" -newer "$output" -print -quit)" ]
}

# lock DIRECTORY: makes the directory and keeps other runs out of it until this script ends.
lock() {
    mkdir -p "$1"
    exec 9>"$1/.lock"
    flock 9
}

# prepare_or_skip COMMAND...: runs a preparing step. A missing tool is a skip, but in CI a failure.
prepare_or_skip() {
    local status=0
    "$@" || status=$?
    [ $status != 0 ] || return 0
    if [ $status = $missing_tool ] && [ -z "${CI:-}" ]; then
        echo "skipped: $0, for want of a tool (see above)"
        echo "0 passed, 0 failed"
        exit 0
    fi
    echo "FAILED: $*"
    echo "0 passed, 1 failed"
    exit 1
}

# run_in_vm LOGS SCRIPT [ARGUMENT...]: runs tests that print "ok NAME" lines and then their totals.
# If they do not get that far, the totals are printed here.
run_in_vm() {
    local logs=$1 status=0
    shift
    rm -rf "$logs"
    mkdir -p "$logs"
    ISMSD_VM_OUT=$logs "$repo/tests/vm/boot" "$@" | tee "$logs/results" || status=$?
    if ! grep -qE '^[0-9]+ passed, [0-9]+ failed$' "$logs/results"; then
        tail -n 20 "$logs"/*.log || true
        echo "$(grep -c '^ok ' "$logs/results") passed, $((1 + $(grep -c ^FAILED "$logs/results" || true))) failed"
        return 1
    fi
    return $status
}
