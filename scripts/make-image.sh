#!/usr/bin/env bash
# Usage: scripts/make-image.sh TAG [PROGRAM | FOLDER=PATH]...
# Makes an image without a registry: busybox, these programs of this machine with their libraries, and each FOLDER at PATH.
set -euo pipefail
tag=$1
shift
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT

chmod 755 "$root"
install -d "$root"/{bin,etc,root,usr/bin}
install -d -m 1777 "$root/tmp"
echo "$tag" >"$root/etc/image-name"
install "$(command -v busybox)" "$root/bin/busybox"
busybox --list | while read -r applet; do [ -e "$root/bin/$applet" ] || ln -s busybox "$root/bin/$applet"; done
ln -s /bin/env "$root/usr/bin/env"

for item; do
  if [[ $item == *=* ]]; then
    mkdir -p "$root${item#*=}"
    cp -a "${item%%=*}/." "$root${item#*=}"
    continue
  fi
  program=$(command -v "$item")
  install "$program" "$root/usr/bin/${item##*/}"
  ldd "$program" | awk '{ for (i = 1; i <= NF; i++) if ($i ~ /^\//) print $i }' |
    while read -r library; do install -D "$library" "$root$library"; done
done

tar -C "$root" -cf - . | docker import - "$tag" >/dev/null
