# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# A minimal Debian 12 in a temporary directory, for the checks that source this file.

checkout=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")

# enter COMMAND...: runs it as root in there. Its mounts and its processes end with it.
enter() {
    # shellcheck disable=SC2016
    unshare --mount --pid --fork --kill-child --mount-proc="$root/proc" sh -ec '
        mount --rbind /dev "$0/dev"
        exec chroot "$0" "$@"' "$root" \
        env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root DEBIAN_FRONTEND=noninteractive "$@"
}

# make_root PACKAGE...: sets $root, which has these and the essential packages, and no others.
make_root() {
    if ((EUID != 0)); then
        echo "$0 makes and enters a root file system; run it with sudo" >&2
        exit 1
    fi
    "$checkout/tools/packaging/install-missing" clean-root
    root=$(mktemp -d /var/tmp/ssimod-root.XXXXXX)
    trap 'rm -rf --one-file-system "$root"' EXIT
    chmod 755 "$root"

    # It reaches Debian the way this machine does.
    local file sources=()
    for file in /etc/apt/sources.list /etc/apt/sources.list.d/debian.sources; do
        [[ ! -s $file ]] || sources+=("$file")
    done
    apt-config dump | grep -E '^Acquire::(https?::|Check-)' >"$root.conf" || true
    mmdebstrap --quiet --variant=apt --include="$*" --aptopt="$root.conf" bookworm "$root" \
        "${sources[@]}" </dev/null
    rm "$root.conf"
    cp --dereference /etc/hosts /etc/resolv.conf "$root/etc"
    [[ ! -d /usr/local/share/ca-certificates ]] ||
        cp -r /usr/local/share/ca-certificates "$root/usr/local/share"
    # No service starts in there.
    printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$root/usr/sbin/policy-rc.d"
}
