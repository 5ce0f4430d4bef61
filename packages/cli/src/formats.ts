import { plainText, type Finding } from '@cadastre/ground';

/** SARIF 2.1.0, for code scanning. */
export function toSarif(findings: readonly Finding[], prefix: string): string {
  const rules = [...new Set(findings.map(({ rule }) => rule))].map((id) => ({ id }));
  const results = findings.map(({ rule, severity, message, subject, file, line, column }) => ({
    ruleId: rule,
    level: severity,
    // Brackets would be read as a link, and braces as placeholders.
    message: { text: plainText(message).replace(/[[\]]/g, '\\$&').replace(/[{}]/g, '$&$&') },
    locations: [
      {
        physicalLocation: {
          artifactLocation: { uri: (prefix + file).split('/').map(encodeURIComponent).join('/') },
          region: { startLine: line, startColumn: column },
        },
        logicalLocations: [{ fullyQualifiedName: subject }],
      },
    ],
  }));
  return `${JSON.stringify({ version: '2.1.0', runs: [{ tool: { driver: { name: 'Cadastre', rules } }, results }] }, null, 2)}\n`;
}

/** Workflow commands, which GitHub Actions shows on the lines. */
export function toAnnotations(findings: readonly Finding[], prefix: string): string {
  const data = (text: string): string => plainText(text).replaceAll('%', '%25');
  const property = (text: string): string => data(text).replaceAll(':', '%3A').replaceAll(',', '%2C');
  return findings
    .map(
      ({ rule, severity, message, file, line, column }) =>
        `::${severity} file=${property(prefix + file)},line=${line},col=${column},title=${property(rule)}::${data(message)}\n`,
    )
    .join('');
}
