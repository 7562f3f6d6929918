# shellcheck shell=bash
# Bash completion for ooddl-query. The command itself tells its options and strategies.

# Adds those lines of standard input that start with $1.
_ooddl_query_offer() {
    local line
    while IFS= read -r line; do
        [[ $line != "$1"* ]] || COMPREPLY+=("$line")
    done
}

# Adds the folders that start with $1, and the files whose names match the expression $2 too.
_ooddl_query_paths() {
    local path
    compopt -o filenames 2>/dev/null
    while IFS= read -r path; do
        if [[ -d ${path/#\~\//$HOME/} || $path =~ $2 ]]; then COMPREPLY+=("$path"); fi
    done < <(compgen -f -- "$1")
}

# Adds the values that start with $3, for an option of the command $1 that --help shows as $2.
_ooddl_query_values() {
    case $2 in
    --strategy=*) _ooddl_query_offer "$3" < <("$1" --list-strategies 2>/dev/null | grep -o '^[^ ]*') ;;
    *=*\|*) _ooddl_query_offer "$3" < <(tr '|' '\n' <<<"${2#*=}") ;;
    *=DIR) _ooddl_query_paths "$3" '^$' ;;
    *=FILE.so) _ooddl_query_paths "$3" '\.so$' ;;
    *=FILE) _ooddl_query_paths "$3" . ;;
    esac
}

_ooddl_query() {
    local command=${1/#\~\//$HOME/} word=$2 previous=$3 line
    local -a names=()
    local -A takes_value=()
    COMPREPLY=()

    while IFS= read -r line; do
        [[ $line =~ ^\ \ ((-.),\ )?((--[a-z-]+)(=?)[^ ]*) ]] || continue
        names+=("${BASH_REMATCH[4]}${BASH_REMATCH[5]}")
        [[ ${BASH_REMATCH[5]} ]] || continue
        takes_value[${BASH_REMATCH[4]}]=${BASH_REMATCH[3]}
        [[ -z ${BASH_REMATCH[2]} ]] || takes_value[${BASH_REMATCH[2]}]=${BASH_REMATCH[3]}
    done < <("$command" --help 2>/dev/null)

    # Bash makes a word of the = between an option and its value.
    [[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}

    if [[ $previous == -* && ${takes_value[$previous]-} ]]; then
        _ooddl_query_values "$command" "${takes_value[$previous]}" "$word"
    elif [[ $word == -* ]]; then
        _ooddl_query_offer "$word" < <(printf '%s\n' "${names[@]}")
        [[ ${COMPREPLY[*]} != *= ]] || compopt -o nospace 2>/dev/null
    else
        _ooddl_query_paths "$word" .
    fi
    return 0
}

complete -F _ooddl_query ooddl-query
