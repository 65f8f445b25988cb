#!/bin/bash
# Makes today's headers, example plugin and test application the frozen release. Run it only for a new major version.
set -euo pipefail
cd "$(dirname "$0")"
rm -rf frozen
mkdir -p frozen/include frozen/example
cp -r ../../abi/ferry frozen/include
cp ../../plugins/example/*.[ch] frozen/example
cp application/main.c frozen/application.c
echo 'DisableFormat: true' > frozen/.clang-format
./abi_check.py frozen/include --write-baseline
