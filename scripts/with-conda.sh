#!/usr/bin/env bash
# Usage: scripts/with-conda.sh PROGRAM[=VERSION] COMMAND...
# Runs COMMAND with conda-forge's build of a program first on PATH, for those that Debian lacks. It needs micromamba.
set -euo pipefail
home=$(mktemp -d)
trap 'rm -rf "$home"' EXIT

micromamba create --quiet --yes --prefix "$home/env" --channel conda-forge "$1" >/dev/null
program=${1%%=*}
program=${program%-nocgo}
shift
if [ "$program" = rust ]; then
  # It is several programs, and brings its own linker.
  program=rustc
  PATH=$home/env/bin:$PATH
else
  # The tools of its libraries stay off PATH.
  mkdir "$home/bin"
  ln -s "$home/env/bin/$program" "$home/bin/"
  if [ "$program" = python ]; then ln -s "$home/env/bin/python3" "$home/bin/"; fi
  PATH=$home/bin:$PATH
fi
if [ "$program" = go ]; then go version; else "$program" --version | sed 1q; fi
"$@"
