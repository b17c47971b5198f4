# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# Completion for ssimodd(8).

_ssimodd() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local -a choices
    case $previous in
    --config | --serial) choices=(-f) ;;
    --state-dir) choices=(-d) ;;
    --can) choices=(-W "$(ls /sys/class/net)") ;;
    --source) choices=(-W 'iio: sim: file:') ;;
    --bind) return ;;
    *) choices=(-W '--config --check --describe --bind --can --serial --state-dir --source
        --help --version') ;;
    esac
    case $previous in
    --config | --serial | --state-dir) compopt -o filenames 2>/dev/null ;;
    --source) compopt -o nospace 2>/dev/null ;;
    esac
    mapfile -t COMPREPLY < <(compgen "${choices[@]}" -- "$current")
}

complete -F _ssimodd ssimodd
