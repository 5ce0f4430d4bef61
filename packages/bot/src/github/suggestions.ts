import { isReadable, normalText, type Files, type Writes } from '@cadastre/ground';
import { digest } from '@cadastre/validator';
import { diffArrays } from 'diff';
import { GitHubFailure, type GitHub } from './client';

interface Suggestion {
  path: string;
  first: number;
  last: number;
  lines: string[];
}

/** A suggestion replaces lines, so an insertion repeats the line before it. */
function suggestionsFor(path: string, before: string, after: string): Suggestion[] {
  const old = before.split('\n');
  const suggestions: Suggestion[] = [];
  let line = 0;
  for (const { added, removed, value } of diffArrays(old, after.split('\n'))) {
    const open = suggestions.at(-1);
    if (removed) suggestions.push({ path, first: line + 1, last: line + value.length, lines: [] });
    else if (added && open?.last === line) open.lines.push(...value);
    else if (added) suggestions.push({ path, first: line, last: line, lines: [old[line - 1] ?? '', ...value] });
    if (!added) line += value.length;
  }
  return suggestions;
}

function isInPatch({ first, last }: Suggestion, patch = ''): boolean {
  return [...patch.matchAll(/^@@ -\S+ \+(\d+)(?:,(\d+))? @@/gm)].some(
    ([, start, count = '1']) => first >= Number(start) && last < Number(start) + Number(count),
  );
}

function commentOf({ path, first, last, lines }: Suggestion): {
  path: string;
  body: string;
  line: number;
  side: string;
} {
  const text = lines.join('\n');
  const fence = '`'.repeat(Math.max(2, ...Array.from(text.matchAll(/`+/g), ([run]) => run.length)) + 1);
  return {
    path,
    body: `${fence}suggestion\n${text}\n${fence}`,
    line: last,
    side: 'RIGHT',
    ...(first < last && { start_line: first, start_side: 'RIGHT' }),
  };
}

/** Offers the pins as one review. False if GitHub would not take them: one line outside the diff refuses them all. */
export async function suggestPins(
  github: GitHub,
  pull_number: number,
  commit_id: string,
  prefix: string,
  own: Files,
  writes: Writes,
): Promise<boolean> {
  const { api, repo } = github;
  const suggestions = [...writes].flatMap(([path, after]) => {
    const before = own.get(path);
    return after && isReadable(before) ? suggestionsFor(prefix + path, normalText(before), normalText(after)) : [];
  });
  const patches = new Map(
    (await api.paginate(api.rest.pulls.listFiles, { ...repo, pull_number, per_page: 100 })).map(
      ({ filename, patch }) => [filename, patch],
    ),
  );
  if (
    suggestions.length > 50 ||
    !suggestions.every((suggestion) => isInPatch(suggestion, patches.get(suggestion.path)))
  )
    return false;

  const comments = suggestions.map(commentOf);
  const marker = `<!-- cadastre:pins ${commit_id} ${digest(JSON.stringify(comments)).slice(0, 12)} -->`;
  const find = async () =>
    (
      await github.ownedBy(
        marker,
        await api.paginate(api.rest.pulls.listReviews, { ...repo, pull_number, per_page: 100 }),
      )
    )[0];
  const body = `${marker}\nCommit these suggestions to pin your blocks.`;
  return github
    .findOrCreate(
      find,
      async () =>
        (await api.rest.pulls.createReview({ ...repo, pull_number, commit_id, event: 'COMMENT', body, comments })).data,
    )
    .then(
      () => true,
      (error: unknown) =>
        error instanceof GitHubFailure && (error.status === 422 || error.status === 403)
          ? false
          : Promise.reject(error),
    );
}
