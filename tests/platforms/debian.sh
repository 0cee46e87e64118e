#!/bin/sh
# Install the named Debian packages, unless they are all there.
set -eu
dpkg-query --show --showformat '${Status}\n' "$@" 2>&1 | grep -qv ' ok installed$' || exit 0
apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
    -o DPkg::Lock::Timeout=300 "$@" > /dev/null
