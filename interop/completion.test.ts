import { desk, expectCompletion, inShell, WAYS } from '@testing';
import { expect, it } from 'vitest';

// Both shells edit lines only on a terminal. Zsh's zpty module gives them one, and waits for the prompt before each line.
const ON_A_TERMINAL = `
zmodload zsh/zpty
zpty shell "$1"
while IFS= read -r keys; do
  zpty -r shell shown '*READY>*' && print -r -- $shown
  zpty -w -n shell $keys$'\\r'
  [[ $keys == exit ]] || { zpty -r shell shown '*DONE*' && print -r -- $shown }
done
zpty -d shell
`;

const typeIn = (shell, { options, keys }) => inShell('zsh', ['-f', '-c', ON_A_TERMINAL, 'zsh', shell], options, keys);

function typeInZsh(session) {
  const { home, setUp, word } = session;
  const prompt = "PROMPT='READY>'; bindkey -e; preexec() { print DONE }";
  home.write({ '.zshrc': `${prompt}\n${setUp}\neval "$(${word} completion zsh)"\n` });
  return typeIn('zsh --no-globalrcs -i', session);
}

function typeInFish(session) {
  const { home, setUp, word } = session;
  const prompt = "function fish_prompt; echo 'READY>'; end; function done --on-event fish_preexec; echo DONE; end";
  home.write({
    '.config/fish/config.fish': `${prompt}\nset fish_autosuggestion_enabled 0\n${setUp}\n${word} completion fish | source\n`,
    // Without this folder, fish starts to read every manual page in the background.
    '.local/share/fish/generated_completions/none': '',
    '.cache/fish/generated_completions/none': '',
  });
  return typeIn('fish -i', session);
}

it.each(Object.keys(WAYS))('completes in zsh, with %s', (way) => expectCompletion(way, typeInZsh));

it.each(Object.keys(WAYS))('completes in fish, with %s', (way) => expectCompletion(way, typeInFish));

it("leaves zsh's completion of other uses of node alone", async () => {
  const { home, options } = desk('an alias');
  const keys = 'node script.js my.c\t\x01echo > recorded \nexit\n';
  const output = await typeInZsh({ home, options, ...WAYS['an alias'], keys });
  expect(home.read('recorded'), output).toBe('node script.js my.csv\n');
});

it("offers flags with their descriptions in fish, and none of node's through the alias", async () => {
  const { options } = desk('an alias');
  const script = `${WAYS['an alias'].setUp}; cadastre completion fish | source; complete -C 'cadastre check --v'`;
  expect(await inShell('fish', ['-c', script], options)).toBe('--version\toutput the version number\n');
});
