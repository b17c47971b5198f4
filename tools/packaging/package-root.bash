# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# A minimal Debian that takes our packages and boots, for check-packages and check-upgrade.

# shellcheck source=tools/packaging/clean-root.bash
source "$(dirname "${BASH_SOURCE[0]}")/clean-root.bash"
cd "$checkout" || exit

# Sets $packages to those of `make deb` for this version and this release of Debian.
find_packages() {
    local version directory=build/$release remedy="make deb RELEASE=$release"
    version=$(sed -n 's/^project(ssimod VERSION \([0-9.]*\).*/\1/p' CMakeLists.txt)
    [[ $release != "$host_release" ]] || directory=build remedy="make deb"
    packages=("$directory"/*_"$version"_{amd64,all}.deb)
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
    make_root linux-headers-amd64 mount python3 systemd udev "$@"
    tools/packaging/install-missing demo
    enter apt-get -qq update
    purge
    rm -rf "$root"/{etc,var/lib,var/lib/private}/ssimod "$root"/var/lib/machine.state* \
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
    tools/vm/run --kernel $kernel --root "$root" --systemd --timeout 1200 "$@"
}
