# Bash completion for first. It learns the commands, options and choices from `first --help`.

# The words that a --help text lists at an indent: commands, or the kinds of plot.
_first_items() {
    awk '/^  [a-z]+  / { print $1 }'
}

_first_options() {
    sed '/^Example/,$d' | grep -oE -- '(^|[[ ])(--[a-z][a-z-]*|-[a-z]\b)' | tr -d '[ '
    echo --help
}

# What a --help text puts after an option: NAME, a|b|c, or WHERE spelled out as a|b|c.
_first_values() {
    awk -v option="$1" '
        /^Example/ { exit }
        $1 == option && $2 == "WHERE" { $1 = $2 = ""; gsub(/,| or /, "|"); gsub(/ /, ""); print; next }
        {
            gsub(/[][]/, "")
            gsub(/  +/, " ; ")
            for (i = 1; i < NF; i++)
                if ($i == option && $(i + 1) ~ /^[A-Z]+([^a-z]|$)|\|/)
                    print $(i + 1)
        }'
}

_first_offer() {
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$*" -- "$cur")
}

# The bundled protocols, rules or rigs, whose copies are installed beside this file, and files.
_first_screens() {
    local file
    _filedir fs
    for file in "${BASH_SOURCE[0]%/*}/../../first/screens/$1"/*.fs; do
        file=${file##*/}
        [[ $file == '*.fs' ]] || _first_offer "${file%.fs}"
    done
}

_first_parameters() {
    compopt -o nospace
    _first_offer "$("$program" run --list |
        awk -v wanted="$1" '/^[a-z]/ { name = $1 } name == wanted && $2 ~ /^-?[0-9]/ { print $1 "=" }')"
}

_first_stations() {
    _first_offer "$("$program" status 2>/dev/null | awk 'NR > 1 { print $1 }')"
}

_first_value() {
    case $1 in
    --rig) _first_screens rigs ;;
    --rule) _first_screens rules ;;
    --set) _first_parameters "${arguments[0]-}" ;;
    *)
        case $2 in
        *FILE* | *LIBRARY* | *PATH*) _filedir ;;
        *) _first_offer "$(tr '|' '\n' <<<"$2" | grep -x '[a-z]*')" ;;
        esac
        ;;
    esac
}

_first_argument() {
    case $command,${#arguments[@]} in
    ,0) _filedir fs; _first_offer "$(_first_items <<<"$help")" ;;
    plot,0 | rig,0) _first_offer "$(_first_items <<<"$help")" ;;
    run,0 | check,0) _first_screens protocols ;;
    attach,0) _first_stations ;;
    rig,1) _first_screens rigs ;;
    run,* | check,* | attach,* | serve,* | status,*) ;;
    *) _filedir ;;
    esac
}

_first() {
    local cur prev words cword split
    _init_completion -s || return

    local program=${words[0]/#\~\//$HOME/} command='' help values arguments=() i=1
    help=$("$program" --help 2>/dev/null) || return
    if ((cword > 1)) && _first_items <<<"$help" | grep -qxF -- "${words[1]}"; then
        command=${words[i++]}
        help=$("$program" "$command" --help)
    fi
    for (( ; i < cword; i++)); do
        if [[ ${words[i]} != -* ]]; then
            arguments+=("${words[i]}")
        elif [[ $(_first_values "${words[i]}" <<<"$help") ]]; then
            ((i++))
        fi
    done

    if [[ $prev == -* ]] && values=$(_first_values "$prev" <<<"$help") && [[ $values ]]; then
        _first_value "$prev" "$values"
    elif [[ $cur == -* ]]; then
        _first_offer "$(_first_options <<<"$help")"
    else
        _first_argument
    fi
}

complete -F _first first
