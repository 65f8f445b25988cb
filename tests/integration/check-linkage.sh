#!/bin/bash
# What libferry and the plugins export, and what they link.
# Usage: check-linkage.sh HEADER_FOLDER LIBFERRY PLUGIN...
set -euo pipefail
headers=$1 library=$2
shift 2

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
    fail "libferry must export the functions of the headers (<) and nothing else (>)"
[[ $(dynamic_entries "$library" SONAME) == libferry.so.1 ]] || fail "the soname must be libferry.so.1"
links_only "$library" 'tbb|spdlog|fmt|boost_filesystem'

for plugin; do
    [[ $(exports "$plugin") == ferry_plugin_entry ]] || fail "$plugin must export ferry_plugin_entry alone"
    links_only "$plugin" vulkan
done
echo "libferry exports $(exports "$library" | wc -l) functions, and each of $# plugins exports one"
