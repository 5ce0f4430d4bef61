import { option, wholeNumber, type Spec } from '../spec';

const commands = () => import('../commands/bot');
const stage = (): ReturnType<typeof option> => option('--env <name>', 'the stage').makeOptionMandatory();

export const BOT_SPECS: readonly Spec[] = [
  {
    usage: 'holds',
    summary: 'List the blocks that unmerged changes hold',
    options: [option('--release <name>', "drop this holder's blocks")],
    examples: ['holds', 'holds --release my-branch'],
    keys: ['holds'],
    load: async () => (await import('../commands/holds')).holds,
  },
  {
    usage: 'bot',
    summary: 'In GitHub Actions: review the pull request or queue commit, or sweep the holds, as the event calls for',
    options: [
      option(
        '--idle-days <n>',
        'release the holds of a pull request that has been idle this long',
        wholeNumber(1),
      ).default(14),
      option('--map <file>', "write the address map here, with the pull request's changes marked"),
      option('--rebuild', 'rebuild the holds from the open pull requests'),
    ],
    examples: ['bot', 'bot --rebuild'],
    load: async () => (await commands()).event,
  },
  {
    usage: 'bot plan',
    summary: "Show a stage's live plan to its approvers, or record the stage if there is nothing to approve",
    options: [stage()],
    examples: ['bot plan --env dev'],
    keys: ['changes'],
    load: async () => (await commands()).plan,
  },
  {
    usage: 'bot apply',
    summary: 'Apply the approved plan in CADASTRE_PLAN, and report on the merged pull request',
    options: [stage()],
    examples: ['bot apply --env dev'],
    keys: ['changes', 'stages'],
    load: async () => (await commands()).apply,
  },
  {
    usage: 'bot drift',
    summary: 'Keep the drift issue up to date',
    examples: ['bot drift'],
    keys: ['changes'],
    load: async () => (await commands()).drift,
  },
  {
    usage: 'bot promote',
    summary: 'Open a pull request for each module version that a stage has run and the next one lacks',
    options: [stage()],
    examples: ['bot promote --env dev'],
    keys: ['opened'],
    load: async () => (await commands()).promote,
  },
  {
    usage: 'bot publish',
    summary: 'Publish the map and the JSON export to the branch cadastre/site',
    examples: ['bot publish'],
    load: async () => (await commands()).publish,
  },
  {
    usage: 'bot tag',
    summary: "Tag the Terraform modules' versions on origin",
    examples: ['bot tag'],
    keys: ['tags'],
    load: async () => (await commands()).tag,
  },
];
