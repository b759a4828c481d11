#!/usr/bin/env bash
# Usage: scripts/with-engine.sh COMMAND...
# Runs COMMAND with a private Docker engine that holds the test images, and then removes the engine and all its data.
# It needs root, and Debian's docker.io, busybox-static and sqlite3. The engine makes no bridge and no firewall rule.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
home=$(mktemp -d)
engine=

stop() {
  [ -z "$engine" ] || { kill "$engine" && wait "$engine"; } 2>/dev/null || true
  # The engine leaves its network namespace mounted.
  awk -v home="$home/" 'index($2, home) == 1 { print $2 }' /proc/mounts | sort -r | xargs -r umount -l
  rm -rf "$home"
}
trap stop EXIT

export DOCKER_HOST=unix://$home/socket MDRUN_TEST_ENGINE=unix://$home/socket MDRUN_TEST_ENGINE_PID
echo '{}' >"$home/daemon.json"
dockerd --config-file "$home/daemon.json" --host "$DOCKER_HOST" --pidfile "$home/pid" \
  --data-root "$home/data" --exec-root "$home/run" \
  --bridge none --iptables=false --ip6tables=false --ip-forward=false --ip-masq=false </dev/null >"$home/log" 2>&1 &
engine=$!
MDRUN_TEST_ENGINE_PID=$engine

until docker version >/dev/null 2>&1; do
  if ! kill -0 "$engine" 2>/dev/null || ((SECONDS > 60)); then
    cat "$home/log" >&2
    exit 1
  fi
  sleep 0.2
done

"$here/make-image.sh" mdrun-test:sh
"$here/make-image.sh" mdrun-test:dash sh
"$here/make-image.sh" mdrun-test:bash bash sqlite3
"$@"
