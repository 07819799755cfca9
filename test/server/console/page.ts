// The console as a user drives it: by roles and labels.
import type { Page } from 'playwright-core';

export function panel(page: Page, name: string) {
  return page.getByRole('region', { name, exact: true });
}

export function press(within, name: string | RegExp) {
  return within.getByRole('button', { name, exact: true }).click();
}

/** Waits until the text is in view. */
export function sees(within, text: string | RegExp) {
  return within.getByText(text).filter({ visible: true }).first().waitFor();
}

export function field(page: Page, path: string) {
  return page.locator(`[name="${path}"]`);
}

export async function pick(page: Page, call: string) {
  await page.getByRole('combobox', { name: 'Find a call' }).fill(call);
  await page.keyboard.press('Enter');
  await page.getByRole('form', { name: call, exact: true }).waitFor();
}

/** Fills in the form and sends it. Gives what the form then says. */
export async function call(page: Page, name: string, texts = {}, process?) {
  await pick(page, name);
  for (const [path, text] of Object.entries<string>(texts)) {
    await field(page, path).fill(text);
  }
  if (process) {
    await page.getByRole('combobox', { name: 'process', exact: true }).selectOption(process);
  }
  return send(page, name);
}

export async function send(page: Page, name: string) {
  await press(page, `Call ${name}`);
  return page.locator('.call-form :is(.outcome, .problem)').innerText();
}
