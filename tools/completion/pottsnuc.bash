# shellcheck shell=bash
# Bash completion for pottsnuc and pottsnuc-analyze. The commands, the options and their choices
# are read from --help, so that they cannot fall behind the program.

_pottsnuc() {
  local program=${1/#\~/$HOME} current=$2 previous=$3 help words=
  if ((COMP_CWORD == 1)); then
    help=$("$program" --help 2>/dev/null)
  else
    help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null)
  fi
  # The first column of the lines that describe an option, such as "-o,--output FILE".
  local options
  options=$(sed -nE 's/^ {1,10}(-([^ ]| [^ ]|  -)*).*/\1/p' <<<"$help")

  # Bash splits --rule=glauber into three words.
  [[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}
  [[ $current != = ]] || current=

  if [[ $current == -* ]]; then
    words=$(grep -oE -- '--[a-z][a-z0-9-]*' <<<"$options")
  elif ((COMP_CWORD == 1)); then
    words=$(sed -nE '/^(subcommands|commands|positional arguments):/I,/^$/s/^ {2,4}([a-z]+)  .*/\1/p' \
      <<<"$help")
  elif [[ $previous == --* ]]; then
    words=$(grep -F -- "$previous " <<<"$options" |
      grep -oE '[a-z][a-z0-9-]*([|,][a-z][a-z0-9-]*)+' | tr '|,' '  ')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _pottsnuc pottsnuc pottsnuc-analyze
