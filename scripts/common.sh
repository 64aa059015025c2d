# shellcheck shell=bash
# Shared by the other scripts: where things are, and how to get what is missing.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}
[[ $target == /* ]] || target=$PWD/$target
export CARGO_TARGET_DIR=$target

fail() {
    echo "error: $*" >&2
    exit 1
}

has() {
    command -v "$1" >/dev/null
}

has_libclang() {
    [[ -n ${LIBCLANG_PATH:-} ]] || compgen -G '/usr/lib/llvm-*/lib/libclang.so' >/dev/null ||
        compgen -G '/usr/lib*/libclang.so*' >/dev/null
}

# need COMMAND:PACKAGE... installs the Debian package of each command that is missing.
need() {
    local item missing=() sudo=()
    for item in "$@"; do
        case ${item%%:*} in
        libclang) has_libclang ;;
        *) has "${item%%:*}" ;;
        esac || missing+=("${item##*:}")
    done
    ((${#missing[@]} > 0)) || return 0
    has apt-get || fail "install what Debian calls ${missing[*]}, and run this again"
    if ((EUID != 0)); then
        has sudo || fail "run \`apt-get install ${missing[*]}\` as root, and run this again"
        sudo=(sudo)
    fi
    echo "Installing ${missing[*]}" >&2
    # Standard input and output belong to the tool.
    {
        "${sudo[@]}" apt-get update -qq || true
        "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
    } </dev/null >&2
}

need_compilers() {
    has cargo || PATH=$HOME/.cargo/bin:$PATH
    has cargo || fail "install Rust 1.88 or later, from https://rustup.rs"
    need cc:build-essential make:make libclang:libclang-dev
}

# shellcheck disable=SC2120
build_release() {
    need_compilers
    cargo build --release --locked --manifest-path "$root/Cargo.toml" "$@" </dev/null
}

# link_plugin OUT COMPILER FLAGS... builds the Yosys plugin, whole or not at all.
link_plugin() {
    # Yosys provides its own symbols when it loads the plugin, so none of its libraries are linked.
    "${@:2}" -g0 -I "$root/include" -shared -o "$1.$$" \
        "$root/yosys/pass.cc" "$target/release/libinfobdd.a" -lstdc++ -lpthread -ldl -lm \
        -Wl,--version-script="$root/yosys/exports.map" -Wl,--gc-sections -Wl,--strip-debug
    mv "$1.$$" "$1"
}

# python_tools DIR PACKAGE... makes a virtual environment with these packages, if DIR is not one yet.
python_tools() {
    need python3:python3
    python3 -c 'import ensurepip' 2>/dev/null || need python3-venv:python3-venv
    [[ -x $1/bin/pip ]] || python3 -m venv "$1"
    "$1/bin/pip" install --quiet --disable-pip-version-check "${@:2}"
}

# reuse_dependencies DIR starts a target directory from the checkout's release build. Its built
# dependencies are used again, and its own binary and libraries do not change.
reuse_dependencies() {
    mkdir -p "$1"
    [[ -d $1/release || ! -d $target/release ]] || cp -a "$target/release" "$1"
}
