import type { Item } from './item';

/** What a spreadsheet makes of a long number. The digits that it has dropped cannot be told. */
export const EXPONENT_FORM: RegExp = /^\d([.,]\d+)?e\+?\d+$/i;

/** Spreadsheets drop an id's leading zeros, group its digits, and give it decimals. */
export function readAccountId(text: string | undefined): Pick<Item, 'accountId' | 'typedAccountId'> {
  if (!text) return {};
  const ungrouped = text.replace(/[.,]0{1,2}$/, '').replace(/(?<=\d)[-,.' ](?=\d{3,4}(\D|$))/g, '');
  const isId = /^(\d{12}|(?!0+$)\d{1,11})$/.test(ungrouped);
  return { accountId: isId ? ungrouped.padStart(12, '0') : undefined, typedAccountId: text };
}

export function whatIsWrong(damagedId: string): string {
  return EXPONENT_FORM.test(damagedId)
    ? `its account id "${damagedId}" is damaged, as a spreadsheet has rounded it; format the column as text, and enter the id of twelve digits again`
    : `its account id "${damagedId.slice(0, 40)}" is damaged; give the id of twelve digits`;
}
