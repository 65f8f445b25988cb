#!/bin/bash
# Uses Ferry as others will, in a temporary folder outside the checkout.
# Usage: consume.sh SCENARIO SOURCE_FOLDER BUILD_FOLDER LIBDIR, where the scenario is one of the functions at the end.
set -euo pipefail
scenario=$1 source=$2 build=$3 libdir=$4

work=$(realpath "$(mktemp -d)")
trap 'rm -rf "$work"' EXIT
chmod 755 "$work"
cd "$work"
unset LD_LIBRARY_PATH FERRY_PLUGIN_PATH
prefix="$work/moved to here"
frozen=$source/tests/package/frozen

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

contains() { [[ $1 == *"$2"* ]] || fail "<$2> is missing from <$1>"; }

# Shows a command's output only if it fails.
quietly() { "$@" > "$work/output" 2>&1 || fail "$* said: $(< "$work/output")"; }

install_and_move() {
    quietly cmake --install "$build" --prefix "$work/first"
    mv "$work/first" "$prefix"
    chmod -R a+rX "$prefix"
}

# Copies a project out of the checkout and builds it in ./built. Further arguments go to CMake.
build_project() {
    cp -r "$1" project
    quietly cmake -S project -B built -G Ninja "${@:2}"
    quietly cmake --build built
}

copy_sources() {
    mkdir "$1"
    cp -r "$source"/{CMakeLists.txt,abi,bench,cmake,host,plugins,tests} "$1"
}

# The program must succeed, on a plugin from that folder.
runs_with_plugins_of() {
    local plugin
    plugin=$("${@:2}") || fail "${*:2} failed"
    contains "$(realpath "$plugin")" "$1/"
}

unprivileged() {
    if ((EUID == 0)); then setpriv --reuid=65534 --regid=65534 --clear-groups "$@"; else "$@"; fi
}

cmake_package() {
    install_and_move
    ! grep -rlF -e "$source" -e "$build" -e "$work" "$prefix" --include='*.cmake' --include='*.pc' --include='*.json' ||
        fail "those files hold an absolute path"
    build_project "$source/tests/package/application" -DCMAKE_PREFIX_PATH="$prefix"
    runs_with_plugins_of "$prefix" built/application
    quietly built/assets
    ! grep -rE 'zstd|lz4|libz\.|fmt' "$prefix/$libdir"/{cmake,pkgconfig} || fail "users must not need those packages"
}

pkg_config() {
    install_and_move
    export PKG_CONFIG_PATH=$prefix/$libdir/pkgconfig
    cp "$source/tests/package/application/main.c" .
    # xargs undoes pkg-config's quoting of the space, as a Makefile's shell would.
    pkg-config --cflags --libs ferry | xargs cc -std=c11 main.c -o application
    LD_LIBRARY_PATH=$prefix/$libdir runs_with_plugins_of "$prefix" ./application
    cp "$source/tests/package/application/assets.c" .
    pkg-config --cflags --libs ferry-assets | xargs cc -std=c11 assets.c -o assets
    LD_LIBRARY_PATH=$prefix/$libdir quietly ./assets
}

# Runs the commands of the page's section, as they stand there.
plain_cmake() {
    copy_sources checkout
    cd checkout
    sed -n '/^## With plain CMake/,/^## [^W]/p' "$source/docs/installing.md" | sed -n '/^```sh/,/^```$/{/^```/!p}' > commands
    contains "$(< commands)" "cmake --build"
    HOME=$work quietly bash -e commands
    contains "$("$work/.local/bin/ferry" info)" "$work/.local/"
}

fetch_content() {
    copy_sources origin
    quietly git -C origin init --initial-branch=main
    quietly git -C origin add --all
    quietly git -C origin -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false commit -m snapshot
    build_project "$source/tests/package/application" -DFERRY_GIT_URL="file://$work/origin"
    runs_with_plugins_of "$work/built" built/application

    local packages strays
    packages=$(sed -n -e 's/^\([A-Za-z0-9_]*\)_DIR:PATH=.*/\1/p' \
        -e 's/^FIND_PACKAGE_MESSAGE_DETAILS_\([^:]*\):.*/\1/p' built/CMakeCache.txt)
    contains "$packages" TBB
    # spdlog brings fmt, and FetchContent looks for Git.
    strays=$(grep -Eiv '^(Vulkan|Boost|TBB|spdlog|fmt|Threads|Git|FETCHCONTENT)' <<< "$packages" || true)
    [[ -z $strays ]] || fail "as a subproject Ferry must not need $strays"
    ! grep ^FERRY_LIB built/CMakeCache.txt || fail "as a subproject Ferry must not look for the codecs"
}

example_plugin() {
    install_and_move
    build_project "$source/plugins/example" -DCMAKE_PREFIX_PATH="$prefix"
    contains "$(nm --dynamic --defined-only built/example.so | wc -l) symbol" "1 symbol"
    quietly "$prefix/bin/ferry" conform "$work/built/example.so"
}

viewer() {
    install_and_move
    mkdir -m 777 elsewhere
    cd elsewhere
    HOME=$PWD quietly unprivileged "$prefix/bin/ferry" view --output x.png --size 96x64 --simulate mali
    contains "$(od -An -tx1 -N24 x.png | tr -d ' \n')" 89504e470d0a1a0a0000000d494844520000006000000040
    [[ $(stat -c %u x.png) != 0 ]] || fail "the viewer ran as root"
}

no_driver() {
    install_and_move
    local said
    ! said=$(VK_ICD_FILENAMES=$work/none.json "$prefix/bin/ferry" view --output x.png 2>&1) || fail "it did not fail"
    contains "$said" mesa-vulkan-drivers
}

debian_package() {
    quietly cpack --config "$build/CPackConfig.cmake" -B "$work"
    local depends file needed
    depends=$(dpkg-deb --field ferry_*.deb Depends)
    for needed in libc6 libstdc++6 libvulkan1 libtbb12 libspdlog libboost-filesystem libglfw3 libzstd1 liblz4-1 \
        zlib1g; do
        contains "$depends" "$needed"
    done
    [[ $depends != *-dev* ]] || fail "the package depends on a development package: $depends"
    contains "$(dpkg-deb --field ferry_*.deb Recommends)" vulkan-icd

    dpkg-deb --extract ferry_*.deb root
    for file in bin/ferry include/ferry/{ferry.h,ferry.hpp,plugin/entry.h} share/ferry/profiles/mali.json \
        "$libdir"/{libferry.so,libferry.so.1,pkgconfig/ferry.pc,cmake/ferry/ferry-config.cmake} \
        include/ferry/{assets.h,cpp/assets.hpp} "$libdir"/{libferry-assets.so{,.1},pkgconfig/ferry-assets.pc}; do
        [[ -e root/usr/$file ]] || fail "the package lacks /usr/$file"
    done
    diff <(ls "root/usr/$libdir/ferry") <(printf '%s.so\n' coherent-uma-path discrete-path uma-path) ||
        fail "the package must have these three plugins and no other"
    contains "$(root/usr/bin/ferry info --simulate mali)" Mali
}

headers() {
    install_and_move
    local strict=(-Wall -Wextra -Wpedantic -Werror -fsyntax-only -I "$prefix/include") header count=0
    for header in "$prefix"/include/ferry/{,plugin/}*.h; do
        printf '#include <%s>\n' "${header#"$prefix/include/"}"{,} > "alone-$((++count)).c"
    done
    echo '#include <ferry/ferry.hpp>' > wrapper.cpp
    echo '#include <ferry/cpp/assets.hpp>' > assets.cpp
    gcc -std=c11 "${strict[@]}" alone-*.c
    clang -std=c11 "${strict[@]}" alone-*.c
    g++ -std=c++20 "${strict[@]}" -x c++ alone-*.c
    clang++ -std=c++20 "${strict[@]}" -x c++ alone-*.c
    g++ -std=c++20 "${strict[@]}" wrapper.cpp assets.cpp
    clang++ -std=c++20 "${strict[@]}" wrapper.cpp assets.cpp
}

# What was built for 1.0 runs on today's host.
frozen_headers() {
    install_and_move
    cc -std=c11 -I "$frozen/include" "$frozen/application.c" -o application \
        -L "$prefix/$libdir" -lferry -Wl,-rpath,"$prefix/$libdir"
    runs_with_plugins_of "$prefix" ./application
    mkdir old
    cc -std=gnu11 -O1 -shared -fPIC -pthread -fvisibility=hidden -I "$frozen/include" "$frozen"/example/*.c \
        -o old/example.so
    FERRY_PLUGIN_PATH=$work/old runs_with_plugins_of "$work/old" ./application example
    quietly "$prefix/bin/ferry" conform "$work/old/example.so"
}

# The Vulkan plugins of 1.0, built from that release's sources, pass today's checks on today's host.
released_plugins() {
    local release=8c1b2ad pair
    # These checks catch faults that the release has, and which lie in its plugins.
    local faults='!upload/read-only-pages,!fence/reset'
    if ! git -C "$source" cat-file -e "$release^{commit}" 2> /dev/null; then
        echo "Skipped: this copy of the sources has no Git history to take the release from."
        exit 77
    fi
    install_and_move
    mkdir old
    git -C "$source" archive "$release" | tar -x -C old
    quietly cmake -S old -B built -G Ninja -DCMAKE_BUILD_TYPE=None -DCMAKE_UNITY_BUILD=ON -DFERRY_BUILD_TESTS=OFF \
        -DFERRY_BUILD_BENCH=OFF -DFERRY_BUILD_TOOLS=OFF
    quietly cmake --build built --target discrete-path uma-path coherent-uma-path
    for pair in discrete-path:discrete-small-bar uma-path:mali coherent-uma-path:apple; do
        quietly "$prefix/bin/ferry" conform "$(find "$work/built" -name "${pair%:*}.so")" --simulate "${pair#*:}" \
            --filter "!*-large,$faults"
        contains "$(< output)" "no parts interface"
    done
}

"$scenario"
