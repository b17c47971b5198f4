# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# A minimal Debian that takes our packages and boots, for check-packages and check-upgrade.

# shellcheck source=tools/packaging/clean-root.bash
source "$(dirname "${BASH_SOURCE[0]}")/clean-root.bash"
cd "$checkout" || exit

# emulate_arm64: makes the root one for arm64. The script starts again, able to run its programs.
emulate_arm64() {
    ((EUID == 0)) || fail "this makes and enters a root file system; run it with sudo"
    [[ $release == trixie ]] || fail "arm64 is checked on Debian 13 alone; set RELEASE=trixie"
    if [[ -z ${SSIMOD_EMULATING-} ]]; then
        tools/packaging/install-missing clean-root demo check-arm64
        SSIMOD_EMULATING=1 exec tools/vm/with-arm64 "tools/packaging/${0##*/}" arm64
    fi
    foreign=arm64
    # Emulated, pointer authentication, an initramfs and depmod on all of Debian's modules would
    # each take minutes. The guest has those modules from tools/vm.
    environment=(QEMU_CPU=cortex-a53 INITRD=No)
    export "${environment[@]}"
    # mmdebstrap cannot mount /proc and /sys anew in the namespace. It says so, and binds them.
    bootstrap_options=(--skip=check/qemu --dpkgopt='path-exclude=/usr/lib/modules/*/kernel/*')
}

# Sets $packages to those of `make deb` for this version and this release of Debian.
find_packages() {
    local version directory=build/$release remedy="make deb RELEASE=$release"
    version=$(sed -n 's/^project(ssimod VERSION \([0-9.]*\).*/\1/p' CMakeLists.txt)
    [[ $release != "$host_release" ]] || directory=build remedy="make deb"
    remedy+=${foreign:+ ARCH=$foreign}
    packages=("$directory"/*_"$version"_{"${foreign:-amd64}",all}.deb)
    [[ -f ${packages[0]} ]] || fail "there are no packages in $directory/; run '$remedy' first"
}

purge() {
    local ours
    mapfile -t ours < <(enter dpkg-query --show | cut -f 1 | grep ssimod)
    ((${#ours[@]} == 0)) || enter apt-get -qq purge "${ours[@]}"
}

# make_package_root PACKAGE...: a kept root loses what an earlier run left of ours.
make_package_root() {
    local name
    make_root "linux-headers-${foreign:-amd64}" mount python3 systemd udev "$@"
    tools/packaging/install-missing demo
    enter apt-get -qq update
    purge
    rm -rf "$root"/{etc,var/lib,var/lib/private}/ssimod "$root"/var/lib/machine.* \
        "$root"/etc/systemd/system/*/ssimodd.service
    for name in member outsider ssimod; do
        ! grep -q "^$name:" "$root/etc/passwd" || enter userdel "$name"
    done
    ! grep -q ^ssimod: "$root/etc/group" || enter groupdel ssimod
}

# stage FILE...: makes these the root's /opt/packages. A boot would empty /tmp.
stage() {
    rm -rf "$root/opt/packages"
    install -D -m 644 --target-directory "$root/opt/packages" "$@"
}

# apt_install [OPTION...]: of what is staged.
# shellcheck disable=SC2120
apt_install() {
    enter sh -c 'apt-get -qq install --no-install-recommends "$@" /opt/packages/*.deb' apt "$@"
}

# boot [OPTION...] -- COMMAND...: with that release's kernel, and the modules that DKMS built.
boot() {
    local kernel=debian
    [[ $release == "$host_release" ]] || kernel=debian-13
    [[ -z $foreign ]] || kernel=$foreign-13
    tools/vm/run --kernel $kernel --root "$root" --systemd --timeout 1200 "$@"
}
