#!/usr/bin/env bash
# Debian 13 with GIMP 3, in a folder, for the plug-in's tests on a system that has only GIMP 2. It needs root and 1 GB.
set -euo pipefail
root=${GIMP3_ROOT:-/var/tmp/cms-affine-gimp3}
[ -e "$root/complete" ] && exit 0
[ -e "$root/etc/debian_version" ] || debootstrap --variant=minbase trixie "$root" >/dev/null
DEBIAN_FRONTEND=noninteractive chroot "$root" sh -ec \
    'apt-get update -qq; apt-get install -y -qq --no-install-recommends gimp python3-gi gir1.2-gimp-3.0' >/dev/null
touch "$root/complete"
