#!/usr/bin/env bash
# Installs the binary, the C libraries and headers, the manual, completions and the Yosys plugin.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

usage="usage: install.sh [--prefix DIR] [--plugin-dir DIR] [--no-plugin]

  --prefix DIR      default: /usr/local for root, otherwise ~/.local
  --plugin-dir DIR  default: where Yosys looks for plugins, if that is writable
  --no-plugin       leave out the Yosys plugin"
prefix=$( ((EUID == 0)) && echo /usr/local || echo "$HOME/.local")
plugin_dir=
with_plugin=true
while (($# > 0)); do
    case $1:$# in
    --prefix=*) prefix=${1#*=} ;;
    --no-plugin:*) with_plugin=false ;;
    --prefix:[2-9]*) prefix=$2 && shift ;;
    --plugin-dir:[2-9]*) plugin_dir=$2 && shift ;;
    -h:* | --help:*) echo "$usage" && exit 0 ;;
    *) echo "$usage" >&2 && exit 2 ;;
    esac
    shift
done
mkdir -p "$prefix"
prefix=$(cd "$prefix" && pwd)
[[ -w $prefix ]] || fail "cannot write to $prefix; choose another --prefix"

build_release
built=$target/release
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# One object whose other symbols are local, so that it links beside a host's own CUDD or Rust.
mapfile -t entry_points < <(grep -oE '\binfobdd_[a-z_]+\(' "$root/include/infobdd.h" | tr -d '(' | sort -u)
ld -r --gc-sections --force-group-allocation "${entry_points[@]/#/--undefined=}" -o "$scratch/infobdd.o" "$built/libinfobdd.a"
objcopy --wildcard --keep-global-symbol='infobdd_*' --strip-debug --remove-section=.llvmbc --remove-section=.llvmcmd "$scratch/infobdd.o"
ar rcs "$scratch/libinfobdd.a" "$scratch/infobdd.o"

version=$("$built/infobdd" --version)
{
    printf 'prefix=%s\n' "${prefix// /\\ }"
    sed "s/@VERSION@/${version#* }/" "$root/include/infobdd.pc.in"
} >"$scratch/infobdd.pc"
"$built/infobdd" man >"$scratch/infobdd.1"
for subcommand in optimize check activity measure reorder compare report paper; do
    "$built/infobdd" man "$subcommand" >"$scratch/infobdd-$subcommand.1"
done
"$built/infobdd" completions bash >"$scratch/infobdd"
"$built/infobdd" completions zsh >"$scratch/_infobdd"
"$built/infobdd" completions fish >"$scratch/infobdd.fish"

install -D -m 755 -t "$prefix/bin" "$built/infobdd"
install -D -m 755 -t "$prefix/lib" "$built/libinfobdd.so"
install -D -m 644 -t "$prefix/lib" "$scratch/libinfobdd.a"
install -D -m 644 -t "$prefix/lib/pkgconfig" "$scratch/infobdd.pc"
install -D -m 644 -t "$prefix/include" "$root"/include/*.h
install -D -m 644 -t "$prefix/share/man/man1" "$scratch"/*.1
install -D -m 644 -t "$prefix/share/bash-completion/completions" "$scratch/infobdd"
install -D -m 644 -t "$prefix/share/zsh/site-functions" "$scratch/_infobdd"
install -D -m 644 -t "$prefix/share/fish/vendor_completions.d" "$scratch/infobdd.fish"
echo "Installed infobdd under $prefix"

$with_plugin || exit 0
if ! has yosys && ! has "${YOSYS_CONFIG:-yosys-config}"; then
    echo "Yosys was not found, so there is no plugin; install it and run this again"
    exit 0
fi
"$root/scripts/build-plugin.sh"
install -D -m 755 -t "$prefix/share/yosys/plugins" "$built/infobdd.so"
searched=$("${YOSYS_CONFIG:-yosys-config}" --datdir)/plugins
if [[ -n $plugin_dir ]]; then
    install -D -m 755 -t "$plugin_dir" "$built/infobdd.so"
    echo "Load the pass with: yosys -m $plugin_dir/infobdd.so"
elif [[ $searched -ef $prefix/share/yosys/plugins ]] || install -D -m 755 -t "$searched" "$built/infobdd.so" 2>/dev/null; then
    echo "Load the pass with: yosys -m infobdd"
else
    echo "Cannot write to $searched. Load the pass with: yosys -m $prefix/share/yosys/plugins/infobdd.so"
fi
