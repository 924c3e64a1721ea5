// A transcript is the text of a `console` block: each `$ command`, followed by what it prints.

export function commandsOf(transcript) {
  return transcript
    .split(/^\$ /m)
    .slice(1)
    .map((entry) => {
      const [command, ...lines] = entry.split('\n');
      return { command, shown: lines.join('\n') };
    });
}

export const tidy = (output) => output.replace(/[ \t]+$/gm, '').replace(/^\n+|\n+$/g, '');

const escapeRegExp = (text) => text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');

/** In `shown`, a line that is only `…` stands for any lines, and `…` within a line for any text on that line. */
export function showsOutput(shown, output) {
  const patternOf = (line) => (line.trim() === '…' ? '(?:.*\n)*?' : `${escapeRegExp(line).replaceAll('…', '.*')}\n`);
  const pattern = tidy(shown).split('\n').map(patternOf).join('');
  return new RegExp(`^${pattern}$`).test(`${tidy(output)}\n`);
}
