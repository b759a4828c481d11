#!/usr/bin/env bash
# Usage: scripts/with-package-managers.sh COMMAND...
# Runs COMMAND so that its tests find npm 12, the Node that it needs, pnpm 10 and 12, bun and both yarns; and from
# conda-forge uv, a Python with two build backends, and a git that makes reftables. It needs micromamba.
set -euo pipefail
export MDRUN_TEST_MANAGERS
MDRUN_TEST_MANAGERS=$(mktemp -d)
trap 'rm -rf "$MDRUN_TEST_MANAGERS"' EXIT

install() { npm install --prefix "$MDRUN_TEST_MANAGERS/$1" --no-save --no-audit --no-fund --loglevel error "${@:2}" >/dev/null; }
install . node@26 npm@12 pnpm@12 bun@1 yarn@1
# Their commands are also called yarn and pnpm.
install berry @yarnpkg/cli-dist@4
install pnpm-10 pnpm@10
micromamba create --quiet --yes --prefix "$MDRUN_TEST_MANAGERS/conda" --channel conda-forge \
  uv 'git>=2.45' python pip setuptools hatchling editables >/dev/null
"$@"
