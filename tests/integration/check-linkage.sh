#!/bin/bash
# What a library and the plugins export, and what they link. The library is libferry or libferry-assets.
# Usage: check-linkage.sh HEADER_FOLDER LIBRARY [PLUGIN...]
set -euo pipefail
headers=$1 library=$2
shift 2
name=$(basename "$library")
name=${name%%.so*}

fail() {
    echo "$*" >&2
    exit 1
}

# Absolute symbols are the names of version nodes.
exports() { nm --dynamic --defined-only "$1" | awk '$2 != "A" { sub(/@.*/, "", $3); print $3 }' | sort; }
dynamic_entries() { readelf --dynamic "$1" | sed -n "s/.*($2).*\[\(.*\)\]/\1/p"; }

links_only() {
    local runtime='c|m|dl|pthread|gcc_s|stdc\+\+|asan|ubsan|tsan' strays
    strays=$(dynamic_entries "$1" NEEDED | grep -Ev "^(ld-linux.*|lib($runtime|$2)\.so.*)$" || true)
    [[ -z $strays ]] || fail "$1 must not link $strays"
}

diff <(sed -n 's/^FERRY_API [^(]* \(ferry_[a-z_]*\)(.*/\1/p' "$headers"/*.h | sort) <(exports "$library") ||
    fail "$name must export the functions of the headers (<) and nothing else (>)"
[[ $(dynamic_entries "$library" SONAME) == "$name.so.1" ]] || fail "the soname must be $name.so.1"
case $name in
    libferry) links_only "$library" 'tbb|spdlog|fmt|boost_filesystem' ;;
    libferry-assets) links_only "$library" 'ferry|zstd|lz4|z' ;;
    *) fail "$name is not one of Ferry's libraries" ;;
esac

for plugin; do
    [[ $(exports "$plugin") == ferry_plugin_entry ]] || fail "$plugin must export ferry_plugin_entry alone"
    links_only "$plugin" vulkan
done
echo "$name exports $(exports "$library" | wc -l) functions, and each of $# plugins exports one"
