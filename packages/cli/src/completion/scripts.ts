// The script of each shell. None knows a command: it hands the line to `completion SHELL --line`, and reads back the kind
// of answer, then a word on each line, with its description after a tab.
// Each starts Cadastre by its path, since a script cannot rely on the user's alias.

export const SHELLS: readonly ['bash', 'zsh', 'fish'] = ['bash', 'zsh', 'fish'];
export type Shell = (typeof SHELLS)[number];

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
const quotedForFish = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;

/** For bash 3.2, which macOS has, and without the bash-completion package. `compgen -W` would expand the words. */
const bash = (entry: string): string => `# Completion for cadastre. Load it with: eval "$(cadastre completion bash)"
_cadastre() {
  local kind word rest action=file flag=
  COMPREPLY=()
  # The flag is part of the word only where "=" has been taken out of COMP_WORDBREAKS.
  case $2 in --*=*) flag=\${2%%=*}= ;; esac
  {
    read -r kind
    while read -r word rest; do COMPREPLY[\${#COMPREPLY[@]}]=$flag$word; done
  } < <(command node ${quoted(entry)} completion bash --line="\${COMP_LINE:0:COMP_POINT}" 2>/dev/null </dev/null)
  case $kind in files) ;; folders) action=directory ;; *) return 0 ;; esac
  # Has bash quote the names. Before version 4 there is no compopt, and a compgen in this shell has that effect.
  compopt -o filenames 2>/dev/null || compgen -f /dev/null/ >/dev/null
  while IFS= read -r word; do COMPREPLY[\${#COMPREPLY[@]}]=$word; done < <(compgen -A "$action" -- "$2")
}
complete -F _cadastre cadastre
`;

const zsh = (
  entry: string,
): string => `# Completion for cadastre. Load it, after compinit, with: eval "$(cadastre completion zsh)"
_cadastre() {
  local line="\${(j: :)words[1,CURRENT-1]} $PREFIX"
  local -a answer candidates
  answer=("\${(@f)$(command node ${quoted(entry)} completion zsh --line="$line" 2>/dev/null </dev/null)}")
  candidates=("\${(@)\${(@)answer[2,-1]}/$'\\t'/:}")
  compset -P 1 '--[^=]##='
  case $answer[1] in
    files) _files ;;
    folders) _files -/ ;;
    words) _describe cadastre candidates ;;
    *) return 1 ;;
  esac
}
# Zsh expands an alias before it completes, and so sees "node .../cadastre.cjs". Any other use of node is left alone.
_cadastre_through_node() {
  [[ CURRENT -gt 2 && \${(Q)words[2]} == (|*/)cadastre.cjs ]] || return 1
  shift words
  (( CURRENT-- ))
  _cadastre
  local result=$?
  _compskip=all
  return result
}
(( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i -D }
compdef _cadastre cadastre
compdef _cadastre_through_node -p node
`;

const fish = (entry: string): string => `# Completion for cadastre. Load it with: cadastre completion fish | source
function __cadastre_complete
    set -l line (commandline --current-process --cut-at-cursor | string collect)
    set -l token (commandline --current-token --cut-at-cursor)
    set -l answer (command node ${quotedForFish(entry)} completion fish --line="$line" 2>/dev/null </dev/null)
    switch "$answer[1]"
        case words
            set -l flag (string match --regex -- '^--[^=]+=' "$token")
            string join \\n -- "$flag"$answer[2..-1]
        # Fish completes paths for a command that it does not know.
        case files
            complete --do-complete "__cadastre_path $token"
        case folders
            complete --do-complete "__cadastre_path $token" | string match -- '*/'
    end
end
# An alias takes over the completions of node, whose flags are of no use here.
for wrapped in (complete --command cadastre | string replace --filter --regex -- '^complete .*?(-w|--wraps) ' '')
    complete --command cadastre --erase --wraps (string unescape -- $wrapped)
end
complete --command cadastre --erase
complete --command cadastre --no-files --arguments '(__cadastre_complete)'
`;

/** `entry` is the path of bin/complete.cjs. */
export function scriptFor(shell: Shell, entry: string): string {
  return { bash, zsh, fish }[shell](entry);
}
