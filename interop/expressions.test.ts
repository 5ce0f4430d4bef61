// Holds the evaluator behind `bump` against Terraform's own, on seeded expressions: values, types and failures.
import { exec, Scratch } from '@testing';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { outcomeOf } from '../testing/modules/evaluation';

const TEXTS = ['"a"', '"b-C_d"', '""', '"2"', '"true"', '" a,b "'];
const NUMBERS = ['0', '1', '2', '3', '-1', '1.5'];
const LISTS = ['[]', '["b", "a", "b"]', '["a", ""]', '[2, 10]', '[1, "a"]', '[["a"], ["b", "c"]]', '[true, false]'];
const TYPED = ['tolist(["b", "a"])', 'toset(["b", "a"])', 'toset([10, 2])', 'tolist([{ a = 1 }, { a = 2 }])'];
const MAPS = ['{}', '{ b = 1, a = 2 }', '{ a = "x", c = null }', 'tomap({ a = "x", b = "y" })', '{ a = { b = [1] } }'];
const POOLS = {
  T: TEXTS,
  // A null has no type here, so it stands only where that makes no difference.
  Z: [...TEXTS, 'tostring(null)'],
  N: NUMBERS,
  L: [...LISTS, ...TYPED],
  M: MAPS,
  B: ['true', 'false'],
  C: ['"10.0.0.0/16"', '"10.1.2.3/30"', '"fd00:1::/56"'],
  P: ['"[a-z]"', '"^(\\\\w)-(.*)$"', '"(?P<x>a)"', '"(?i)c|A"', '"[[:space:]]*"'],
};
const ANY = [...TEXTS, ...NUMBERS, ...LISTS, ...TYPED, ...MAPS, 'true', 'null'];

// A capital stands for a value of that pool, and X for any.
const FORMS = `
  abs(N); ceil(N); floor(N); max(N, N); min(L...); parseint(T, 16); pow(2, N); range(N); range(N, N); range(N, 9, 2)
  signum(2); sum(L); tobool(X); tonumber(X); tostring(X); tolist(X); toset(X); tomap(X)
  cidrhost(C, N); cidrnetmask(C); cidrsubnet(C, 2, N); cidrsubnet(C, 8, 255); cidrsubnets(C, 2, 1, 4)
  alltrue(L); anytrue(L); chunklist(L, 2); coalesce(Z, Z); coalesce(null, N, T); coalescelist(L, L); compact(L)
  concat(L, L); contains(L, Z); distinct(L); element(L, 4); flatten([L, L]); index(L, T); keys(M); length(X)
  lookup(M, T, "z"); lookup(M, "c", "z"); merge(M, M); merge(M, null); one(L); reverse(L); slice(L, N, N); sort(L)
  setunion(L, ["a"]); setsubtract(["a", "b"], L); setintersection(["a", "b"], L); setproduct(["a", "b"], L)
  values(M); zipmap(["x", "y"], L); chomp(T); endswith(T, T); startswith(T, T); strcontains(T, T); lower(Z); upper(T)
  title(T); format("%s/%d", Z, N); format("%03d%%%v", N, T); formatlist("%s-%s", L, T); join(Z, L); split(",", T)
  base64encode(T); md5(Z); sha1(T); sha256(T); sha512(T)
  jsonencode(X); jsondecode(T); yamldecode(T); yamldecode(jsonencode(M))
  csvdecode("a,b\\n1,\${N}"); regex(P, Z); regexall(P, T); replace(T, "a", "$1"); replace(T, "/([a-z])/", "<$1>")
  substr(T, N, N); trim(T, " a"); trimprefix(T, T); trimsuffix(T, T); trimspace(T); try(M.a, X); can(L[N])
  X == X; L == L; L != []; N < N; N + N * N; N - N; N / 2; N % N; !B; B && B; B || B; -(N); B ? N : T; B ? L : L; B ? M : M; B ? L : []; B ? X : X
  L[N]; M[Z]; M.a; L[*]; L[*].a; L.*.a[0]; (L[*].a)[0]; X[*]; "x\${X}"; "\${T}\${N}"; "%{ if B }y%{ else }\${N}%{ endif }"
  "%{ for k, v in M ~} \${k} %{~ endfor }"; [for k, v in L : k]; [for k, v in M : [k, v] if k != "a"]
  { for v in L : v => 1 }; { for v in L : v => 1... }; { (T) = N, b = B }
`;

function expressions() {
  const forms = FORMS.split(/[;\n]/).flatMap((form) => form.trim() || []);
  const picks = fc.sample(fc.array(fc.noBias(fc.nat(9999)), { minLength: 4, maxLength: 4 }), { seed: 1, numRuns: 60 });
  const filled = (form, [...numbers]) =>
    form.replace(/\b[TZNLMBCPX]\b/g, (letter) => {
      const pool = POOLS[letter] ?? ANY;
      return `(${pool[numbers.pop() % pool.length]})`;
    });
  return [...new Set(forms.flatMap((form) => picks.map((numbers) => filled(form, numbers))))];
}

async function inTerraform(all) {
  const scratch = new Scratch({
    'main.tf': `output "all" {\n value = [\n${all.map((each) => `try([${each}], [])`).join(',\n')}\n]\n}\n`,
  });
  const options = { cwd: scratch.dir, env: { ...process.env, TF_CLI_CONFIG_FILE: '/dev/null' } };
  expect(await exec('terraform', ['apply', '-auto-approve', '-no-color'], options)).toMatchObject({ code: 0 });
  const { value, type } = JSON.parse((await exec('terraform', ['output', '-json'], options)).out).all;
  return value.map(([result], i) => {
    const [kind] = type[1][i][1];
    return result === undefined ? 'fails' : { value: result, is: Array.isArray(kind) && result ? kind[0] : undefined };
  });
}

it('gives what Terraform gives, or says that it does not know', async () => {
  const all = expressions();
  const theirs = await inTerraform(all);
  const compared = all.map((text, i) => ({ text, ours: outcomeOf(text), theirs: theirs[i] }));
  const known = compared.filter(({ ours }) => ours !== 'unknown');
  const differing = known.filter(({ ours, theirs }) => JSON.stringify(ours) !== JSON.stringify(theirs));
  expect(differing.map((each) => JSON.stringify(each))).toEqual([]);
  expect(known.length).toBeGreaterThan(all.length * 0.95);
  expect(known.filter(({ ours }) => ours === 'fails').length).toBeGreaterThan(100);
});
