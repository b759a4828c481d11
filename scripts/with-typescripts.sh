#!/usr/bin/env bash
# Usage: scripts/with-typescripts.sh COMMAND...
# Runs COMMAND so that the tests of the type check find TypeScript 5 and 7, each in an early and a late version.
set -euo pipefail
export MDRUN_TEST_TYPESCRIPTS
MDRUN_TEST_TYPESCRIPTS=$(mktemp -d)
trap 'rm -rf "$MDRUN_TEST_TYPESCRIPTS"' EXIT

for version in 5.0.4 5.9.3 7.0.2 7.1.2; do
  npm install --prefix "$MDRUN_TEST_TYPESCRIPTS/$version" --no-save --no-audit --no-fund --loglevel error \
    "typescript@$version" >/dev/null
done
"$@"
