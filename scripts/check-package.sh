#!/usr/bin/env bash
# Installs infobdd from what `cargo package` makes, and runs the main job outside the checkout.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
need_compilers

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cargo package --quiet --locked --allow-dirty --no-verify --manifest-path "$root/Cargo.toml"
package=$(cargo pkgid --manifest-path "$root/Cargo.toml")
name=infobdd-${package##*[#@]}
cd "$scratch"
tar -xzmf "$target/package/$name.crate"
reuse_dependencies target
# What is tested here is the package's content, which needs no optimised code.
cargo install --quiet --locked --path "$name" --root . --target-dir target \
    --config profile.release.package.infobdd.opt-level=0
mv "$name/examples/adder.blif" .
rm -rf "$name" target

bin/infobdd measure adder.blif --output cout | grep 'p(f=1) = 0.5000'
bin/infobdd reorder adder.blif -o adder.ord | grep '^size'
[[ $(wc -l <adder.ord) == 9 ]] || fail "the order does not list the adder's 9 inputs"
